"""95% intervals. The run is the independent unit: trains of one run are not."""

import math
from collections.abc import Sequence
from statistics import StatisticsError, correlation, fmean, stdev
from typing import NamedTuple

from scipy.special import betaincinv, stdtrit

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2


class Estimate(NamedTuple):
    """An end is None where the runs cannot bound it."""

    value: float | None
    low: float | None = None
    high: float | None = None


class Count(NamedTuple):
    """One run's trains. Those that share a gate closure are one trial at best."""

    hits: int
    trains: int
    closures: int


def _t(degrees: float) -> float:
    return float(stdtrit(degrees, 1 - _TAIL))


def mean_estimate(values: Sequence[float]) -> Estimate:
    if len(values) < 2:
        return Estimate(values[0] if values else None)
    mean, half = fmean(values), _t(len(values) - 1) * stdev(values) / math.sqrt(len(values))
    return Estimate(mean, mean - half, mean + half)


def zero_bound(trials: float) -> float:
    """The one-sided 95% upper bound on a rate that was never seen: about 3 / trials."""
    return float(1 - (1 - CONFIDENCE) ** (1 / trials))


def _residuals(runs: Sequence[Count]) -> list[float]:
    rate = sum(run.hits for run in runs) / sum(run.trains for run in runs)
    return [run.hits - rate * run.trains for run in runs]


def rate_estimate(runs: Sequence[Count]) -> Estimate:
    """Clopper-Pearson on the effective number of trials (Korn and Graubard)."""
    hits, trains, closures = (sum(column) for column in zip(*runs, strict=True))
    if not trains:
        return Estimate(None)
    rate, trials = hits / trains, float(closures)
    if hits == 0:
        return Estimate(0.0, 0.0, zero_bound(trials))
    if hits == trains:
        return Estimate(1.0, 1 - zero_bound(trials), 1.0)
    if len(runs) > 1:
        variance = sum(r * r for r in _residuals(runs)) * len(runs) / (len(runs) - 1) / trains**2
        if variance > 0:
            few_runs = (_t(max(1, trains - 1)) / _t(len(runs) - 1)) ** 2
            trials = min(trials, rate * (1 - rate) / variance * few_runs)
    low = betaincinv(rate * trials, (1 - rate) * trials + 1, _TAIL)
    high = betaincinv(rate * trials + 1, (1 - rate) * trials, 1 - _TAIL)
    return Estimate(rate, float(low), float(high))


def rate_difference(runs: Sequence[Count], baseline: Sequence[Count]) -> Estimate:
    """Built from the two rates' own intervals (Newcombe), so two zeros are not "surely equal"."""
    (own, own_low, own_high), (base, base_low, base_high) = (
        rate_estimate(runs),
        rate_estimate(baseline),
    )
    if (
        own is None
        or own_low is None
        or own_high is None
        or base is None
        or base_low is None
        or base_high is None
    ):
        return Estimate(None)
    try:
        # Shrunk, because a few runs often correlate perfectly by chance.
        paired = correlation(_residuals(runs), _residuals(baseline)) * max(0, 1 - 3 / len(runs))
    except StatisticsError:
        paired = 0.0

    def reach(first: float, second: float) -> float:
        return math.sqrt(max(0.0, first**2 + second**2 - 2 * paired * first * second))

    difference = own - base
    return Estimate(
        difference,
        difference - reach(own - own_low, base_high - base),
        difference + reach(own_high - own, base - base_low),
    )
