"""The layouts that `--layout` names, and which of them go together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import combinations, product

from cosim.core.errors import InputError
from cosim.core.key_problems import choices
from cosim.model.quantities import LENGTH


class LayoutKind(StrEnum):
    TWO_SIGNALS = "two-signals"
    ONE_CONTROLLER = "one-controller"
    TWO_LEGS = "two-legs"
    THROUGH = "through"
    MEDIAN = "median"
    EDGE = "edge"
    SLIP_YIELD = "slip-yield"
    SLIP_SIGNAL = "slip-signal"
    STOP = "stop"
    ALL_WAY_STOP = "all-way-stop"
    YIELD = "yield"
    SIDE_STREET = "side-street"
    DRIVEWAY = "driveway"
    CORRIDOR = "corridor"
    CORRIDOR_CROSSINGS = "corridor-crossings"


EACH_SIDE = (LayoutKind.TWO_SIGNALS, LayoutKind.ONE_CONTROLLER)
IN_JUNCTION = (LayoutKind.THROUGH, LayoutKind.MEDIAN, LayoutKind.EDGE)
SLIPS = (LayoutKind.SLIP_YIELD, LayoutKind.SLIP_SIGNAL)
SIGNS = (LayoutKind.STOP, LayoutKind.ALL_WAY_STOP, LayoutKind.YIELD)
IN_STORAGE = (LayoutKind.SIDE_STREET, LayoutKind.DRIVEWAY)
CORRIDORS = (LayoutKind.CORRIDOR, LayoutKind.CORRIDOR_CROSSINGS)

_CLASHES = (
    *(
        (combinations(family, 2), "are two forms of one layout; keep one")
        for family in (EACH_SIDE, IN_JUNCTION, SLIPS, SIGNS, IN_STORAGE, CORRIDORS)
    ),
    (
        product(IN_JUNCTION, (*SLIPS, *IN_STORAGE)),
        "do not go together: tracks in the intersection leave no storage for the second to be in",
    ),
    (
        product(SIGNS, (LayoutKind.ONE_CONTROLLER, LayoutKind.SLIP_SIGNAL, *CORRIDORS)),
        "do not go together: the second needs a signal where the first puts a sign",
    ),
    (
        product(SLIPS, IN_STORAGE),
        "do not go together: the slip road would cut across the second",
    ),
    (
        product(IN_JUNCTION, [LayoutKind.ALL_WAY_STOP]),
        "do not go together: tracks in the intersection need a signal or a major street",
    ),
    (
        product([LayoutKind.MEDIAN], [LayoutKind.TWO_LEGS]),
        "do not go together: tracks in a median run along the second street, not over it",
    ),
    (
        product([LayoutKind.MEDIAN], [LayoutKind.CORRIDOR]),
        "do not go together: tracks in a median cross every intersection; use corridor-crossings",
    ),
    (
        product([LayoutKind.THROUGH, LayoutKind.TWO_LEGS], [LayoutKind.CORRIDOR_CROSSINGS]),
        "do not go together: those tracks do not run beside the corridor; use corridor",
    ),
)
_CAUSES = {frozenset(pair): (pair, cause) for pairs, cause in _CLASHES for pair in pairs}
_LEFT_OUT = {
    ("roundabout", "traffic-circle", "rotary"): (
        "a roundabout cannot be built, since the model has no circulating roadway"
    ),
    ("left-hand", "lefthand", "keep-left", "drive-on-left"): (
        "traffic always keeps right; for a site where it keeps left, give its mirror image"
    ),
    ("tram", "streetcar", "street-running", "no-gates", "ungated", "passive"): (
        "every crossing in the model has flashers and gates, so a crossing without them, or a "
        "tram that obeys the traffic signal, cannot be built"
    ),
}


@dataclass(frozen=True)
class AskedLayouts:
    """The layouts that were asked for, each with its one distance if that was given."""

    distances: Mapping[LayoutKind, str | None] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.distances)

    def of(self, *kinds: LayoutKind) -> LayoutKind | None:
        """Whichever of these was asked for."""
        return next((kind for kind in kinds if kind in self.distances), None)

    def distance_m(self, kind: LayoutKind) -> float | None:
        written = self.distances[kind]
        return None if written is None else LENGTH.parse(written)

    def check(self) -> None:
        for both in combinations(self.distances, 2):
            if frozenset(both) in _CAUSES:
                (first, second), cause = _CAUSES[frozenset(both)]
                raise InputError(f"--layout: {first} and {second} {cause}")


def layout_named(written: Iterable[str]) -> AskedLayouts:
    """From texts like "stop" and "two-signals=100 ft"."""
    distances: dict[LayoutKind, str | None] = {}
    for text in written:
        name, equals, distance = (part.strip() for part in text.partition("="))
        kind = _kind_named(name)
        if kind in distances:
            raise InputError(f"--layout {kind}: is given twice; keep one")
        if equals:
            _check_distance(kind, distance)
        distances[kind] = distance or None
    return AskedLayouts(distances)


def _kind_named(written: str) -> LayoutKind:
    name = "-".join(written.lower().replace("_", " ").split())
    for names, cause in _LEFT_OUT.items():
        if name in names:
            raise InputError(f"--layout {name}: {cause}")
    try:
        return LayoutKind(name)
    except ValueError:
        raise InputError(
            f'--layout: there is no "{written}"; {choices(name, LayoutKind)}'
        ) from None


def _check_distance(kind: LayoutKind, written: str) -> None:
    if kind in SIGNS:
        raise InputError(f"--layout {kind}: takes no distance; give that to the sign as --storage")
    try:
        distance_m = LENGTH.parse(written)
    except ValueError as error:
        raise InputError(f"--layout {kind}: {error}") from None
    if not distance_m and kind in EACH_SIDE:
        raise InputError(
            f"--layout {kind}: needs a storage above 0. If one direction has none, give that one "
            "as --approach with --storage 0, and the other's storage here"
        )
    if not distance_m and kind is not LayoutKind.THROUGH:
        raise InputError(f"--layout {kind}: give a distance above 0, or leave it out")
