"""Small turns of phrase that every layer's messages use."""

import math
from collections.abc import Mapping, Sequence

_MOST_LISTED = 7


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rule_tally(by_rule: Mapping[str, int]) -> str:
    return ", ".join(f"{rule} ({number})" for rule, number in by_rule.items()) or "none"


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_LISTED:
        names = [*names[: _MOST_LISTED - 1], f"{len(names) - _MOST_LISTED + 1} others"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def two_figures(value: float) -> str:
    """With a decimal or more under 100, and as many as show two figures of a small number."""
    decimals = max(1, 1 - math.floor(math.log10(abs(value)))) if value else 1
    return f"{value:,.{decimals if abs(value) < 100 else 0}f}"


def percent(share: float) -> str:
    return f"{two_figures(100 * share)}%"


def tenths_down(time_s: float) -> str:
    """So that a margin just short of what is wanted does not read as equal to it."""
    return f"{math.floor(round(10 * time_s, 6)) / 10:.1f}"


_ESTIMATE_AFTER_S = 2.0


def time_left(elapsed_s: float, share: float) -> str:
    if share <= 0 or elapsed_s < _ESTIMATE_AFTER_S:
        return ""
    left_s = elapsed_s * (1 - share) / share
    if left_s < 100:
        return f"about {left_s:.0f} s left"
    return (
        f"about {left_s / 60:.0f} min left"
        if left_s < 6000
        else f"about {left_s / 3600:.1f} h left"
    )
