"""Means of times, some of which the end of the run cut short."""

from collections.abc import Sequence
from statistics import fmean


def mean_at_least_s(whole_s: Sequence[float], cut_short_s: Sequence[float]) -> float | None:
    """One that was cut short counts as far as it got, and never as less than the others' mean.

    Left out, it would flatter the mean; and so it would if it had only just begun.
    """
    usual_s = fmean(whole_s) if whole_s else 0
    every_s = [*whole_s, *(max(usual_s, time_s) for time_s in cut_short_s)]
    return round(fmean(every_s), 2) if every_s else None


def share_of(part: float, whole: float) -> float | None:
    return round(part / whole, 5) if whole else None
