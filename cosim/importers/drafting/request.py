"""What the user asked `new` for."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from cosim.core.errors import InputError
from cosim.importers.drafting.compass import direction_named
from cosim.importers.drafting.layouts import IN_JUNCTION, SLIPS, AskedLayouts, LayoutKind
from cosim.model.quantities import FLOW, LENGTH, STEEPEST_GRADE, in_seconds
from cosim.model.street import MAX_SKEW_DEG

T = TypeVar("T")


@dataclass(frozen=True)
class Request:
    source: Path | None = None
    crossing: str | None = None
    routes: Sequence[Path] = ()
    utdf: Path | None = None
    intid: str | None = None
    counts: Path | None = None
    site: str | None = None
    period: str | None = None
    date: str | None = None
    gtfs: Path | None = None
    at: str | None = None
    day_first: bool | None = None
    match: Mapping[str, str] = field(default_factory=dict)
    layout: AskedLayouts = field(default_factory=AskedLayouts)
    approach: str | None = None
    storage: str | None = None
    tracks: int | None = None
    skew_deg: float | None = None
    legs: Sequence[str] = ()
    one_way: Sequence[str] = ()
    lanes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    bays: Mapping[str, str] = field(default_factory=dict)
    volumes: Mapping[str, float] = field(default_factory=dict)
    cycle_s: float | None = None
    walk_s: float | None = None
    ped_clearance_s: float | None = None
    warning_s: float | None = None
    advance_s: float | None = None
    grade: str | None = None
    design_vehicle: str | None = None
    trains_per_day: float | None = None
    train_speed: str | None = None
    train_length: str | None = None
    units: str | None = None
    settings: Mapping[str, object] = field(default_factory=dict)

    @property
    def track_count(self) -> int:
        """Where no map gives it. A timetable's trains go both ways, and may pass anywhere."""
        return self.tracks or (2 if self.gtfs else 1)

    def with_no_storage_as_a_layout(self) -> "Request":
        """A storage of 0 means that traffic stops before the tracks: by default, at the edge."""
        if not self.storage or self.source:
            return self
        if self.storage.strip() != "0" and parsed("--storage", LENGTH.parse, self.storage):
            return self
        edge = {} if self.layout.of(*IN_JUNCTION) else {LayoutKind.EDGE: None}
        return replace(self, storage=None, layout=AskedLayouts({**edge, **self.layout.distances}))

    def _check_layout(self) -> None:
        self.layout.check()
        if self.layout and self.source:
            raise InputError(
                "--layout: a map gives its own layout, and only one signal with one crossing is "
                "read from it; leave out --from and any --routes, and give the dimensions"
            )
        if self.storage and (kind := self.layout.of(*IN_JUNCTION)):
            raise InputError(
                f"--storage: with --layout {kind}, traffic stops before the tracks and there is "
                "no storage; leave out one of them"
            )
        if self.utdf and (kind := self.layout.of(*SLIPS, LayoutKind.ONE_CONTROLLER)):
            raise InputError(
                f"--layout {kind}: Synchro's lanes and phases are read as those of one plain "
                "intersection; leave out --utdf, and give --lanes and --counts"
            )

    def check(self) -> None:
        self._check_layout()
        needs = (
            (self.crossing, "--crossing", self.source, "--from"),
            (self.routes, "--routes", self.source, "--from"),
            (self.intid, "--intid", self.utdf, "--utdf"),
            (self.site, "--site", self.counts, "--counts"),
            (self.period, "--period", self.counts, "--counts"),
            (self.date, "--date", self.counts or self.gtfs, "--counts or --gtfs"),
            (self.gtfs, "--gtfs", self.date, "--date"),
            (self.at, "--at", self.gtfs, "--gtfs"),
            (self.match, "--match", self.counts or self.utdf, "--counts or --utdf"),
        )
        for given, option, needed, other in needs:
            if given and not needed:
                raise InputError(f"{option}: needs {other}; add that, or leave it out")
        clashes = (
            (self.legs or self.one_way, "--legs or --one-way", self.source or self.utdf),
            (self.skew_deg is not None, "--skew", self.source),
            (self.counts or self.volumes, "--counts or --volume", self.routes),
            (
                self.trains_per_day or self.train_speed,
                "--trains-per-day or --train-speed",
                self.gtfs,
            ),
        )
        for unwanted, option, other_source in clashes:
            if unwanted and other_source:
                raise InputError(
                    f"{option}: another of the files already gives this; leave one out"
                )
        is_placed = self.approach and (self.storage or self.layout.of(*IN_JUNCTION))
        if self.utdf and not self.source and not is_placed:
            raise InputError(
                f"{self.utdf}: does not say where the tracks are; add --from with a map, "
                'or both --approach and --storage, like --approach SB --storage "120 ft"'
            )
        if self.tracks is not None and not 1 <= self.tracks <= 12:
            raise InputError(f"--tracks: {self.tracks} will not do; give 1 to 12")
        if self.skew_deg is not None and not abs(self.skew_deg) <= MAX_SKEW_DEG:
            raise InputError(
                f"--skew: is the degrees from square; give -{MAX_SKEW_DEG} to {MAX_SKEW_DEG}"
            )
        if self.trains_per_day is not None and not 0 < self.trains_per_day <= 1000:
            raise InputError("--trains-per-day: give a number above 0, and 1,000 at most")
        if self.units not in (None, "us", "metric"):
            raise InputError(f'--units: there is no "{self.units}"; use us or metric')


def movement_named(written: str, option: str) -> str:
    text = written.strip().upper()
    if len(text) < 2 or text[-1] not in "LTR":
        raise InputError(f'{option}: "{written}" is not a movement; write it like SBL, SBT or SBR')
    return direction_named(text[:-1], option) + text[-1]


def volume_vph(written: float | str) -> float:
    text = str(written).strip()
    return parsed("--volume", FLOW.parse, f"{text} veh/h" if text[-1:].isdigit() else text)


def time_s(option: str, written: float | str | None) -> float | None:
    return None if written is None else parsed(option, in_seconds, written)


_LEAST_DOUBTFUL_GRADE = 0.1


def grade_text(written: float | str | None) -> str | None:
    """Nobody means a slope of 3 in 1 by 3, so a bare number over the steepest share is percent."""
    if written is None:
        return None
    text = str(written).strip()
    with suppress(ValueError):
        number = float(text)
        if _LEAST_DOUBTFUL_GRADE <= abs(number) <= STEEPEST_GRADE:
            raise InputError(f"--grade: write {number:g}% or {100 * number:g}%, whichever you mean")
        return f"{number if abs(number) > STEEPEST_GRADE else 100 * number:g}%"
    return text


def parsed(option: str, parse: Callable[[object], T], written: object) -> T:
    try:
        return parse(written)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
