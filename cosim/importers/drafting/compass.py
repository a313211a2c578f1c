"""Naming legs by direction, and matching one file's legs to another's by bearing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from cosim.core.errors import InputError
from cosim.files.sheets import squeezed
from cosim.model.intersection import HEADINGS_DEG, Approach, Intersection, turn_deg

Headings = dict[str, float]
"""By leg, the compass heading of the traffic that approaches on it."""
COMPASS_WORDS = dict(
    zip(
        HEADINGS_DEG,
        ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"),
        strict=True,
    )
)
_MATCH_WITHIN_DEG = 60
_CLEARLY_BETTER_DEG = 10
_CARDINAL_BIAS_DEG = 15


class FileLegs(NamedTuple):
    """The legs that a timing file gives, for a map's to be named after."""

    headings: Headings
    label: str
    """The file and its intersection, for notes."""
    error: Callable[[str], InputError]
    """Makes a refusal that names them."""


def apart_deg(first: float, second: float) -> float:
    return abs(turn_deg(first, second))


def nearest_name(heading_deg: float) -> str:
    return min(HEADINGS_DEG, key=lambda name: apart_deg(HEADINGS_DEG[name], heading_deg))


def direction_named(written: str, option: str) -> str:
    """SB for "sb", "S", "south" or "Southbound"."""
    text = squeezed(written).removesuffix("bound")
    for name, word in COMPASS_WORDS.items():
        if text in (word, name.lower(), name.lower().removesuffix("b"), f"{name.lower()}b"):
            return name
    raise InputError(f'{option}: "{written}" is not a direction; use {", ".join(HEADINGS_DEG)}')


def names_for(headings_deg: Sequence[float]) -> list[str]:
    """A different name for each; NB, EB, SB and WB where they fit tolerably."""

    def cost(names: Iterable[str]) -> float:
        return sum(
            apart_deg(HEADINGS_DEG[name], heading) + (0 if name[1] == "B" else _CARDINAL_BIAS_DEG)
            for name, heading in zip(names, headings_deg, strict=True)
        )

    return list(min(permutations(HEADINGS_DEG, len(headings_deg)), key=cost))


def exits(headings: Headings, approach: str) -> dict[str, str]:
    """The leg that each turn leads to, were every leg two-way."""
    legs = {
        name: Approach.model_construct(lanes=(), exit_lanes=1, heading_deg=heading)
        for name, heading in headings.items()
    }
    return Intersection.model_construct(approaches=legs).exits(approach)


def matched(
    theirs: Headings, ours: Headings, fixed: Mapping[str, str], what: str
) -> dict[str, str]:
    """Our leg for each of theirs that has one. `fixed` are pairs that the user has stated."""
    stated = {a: b for a, b in fixed.items() if a in theirs and b in ours}
    turned_deg = next((turn_deg(theirs[a], ours[b]) for a, b in stated.items()), 0.0)
    costs = {}
    no_leg = [""] * len(theirs)  # any of theirs may be left without a partner
    for order in permutations([*ours, *no_leg], len(theirs)):
        pairs = {a: b for a, b in zip(theirs, order, strict=True) if b}
        if stated.items() <= pairs.items():
            costs[tuple(pairs.items())] = _MATCH_WITHIN_DEG * (len(theirs) - len(pairs)) + sum(
                apart_deg(theirs[a] + turned_deg, ours[b]) for a, b in pairs.items()
            )
    if not costs:
        raise InputError("--match: names the same leg twice; give each once")
    best, *others = sorted(costs, key=costs.__getitem__)
    rivals = [other for other in others if not set(other) <= set(best)]
    if rivals and costs[rivals[0]] - costs[best] < _CLEARLY_BETTER_DEG * len(best) and not stated:
        other = next(pair for pair in rivals[0] if pair not in best)
        first = next((pair for pair in best if pair[0] == other[0]), best[0] if best else other)
        raise InputError(
            f"{what}: its legs ({', '.join(theirs)}) fit the site's ({', '.join(ours)}) in two "
            f"ways; say which with --match {'='.join(first)} or --match {'='.join(other)}"
        )
    return dict(best)
