"""The share of trains at each of the four levels of danger, and how strategies differ in it."""

import math
from collections.abc import Sequence

from cosim.measures.coverage import trials_in
from cosim.model.network.track_approaches import TrackApproach
from cosim.results.results import rows_of
from cosim.results.runs.trains import LEVELS, TRAINS, Level, reached
from cosim.results.studies.risk import Levels, SampledRow
from cosim.scenario.case import Case
from cosim.study.cells import Cell
from cosim.study.statistics.intervals import (
    Estimate,
    TrainCount,
    assumed_trials,
    difference_between,
    nested,
    pairing,
    rate_estimate,
)
from cosim.study.statistics.weighted import (
    RunSamples,
    Sample,
    effective_sample_size,
    weighted_estimate,
)

_SPREAD_OVER_TENTHS = 9


class LevelRates:
    """The share of a cell's trains that reach each level of danger.

    It is estimated from the sampled trains, or by a plain count if none was added to the runs.
    """

    def __init__(self, cell: Cell, only: TrackApproach | None = None) -> None:
        self.strategy, sampled = cell.case.strategy, cell.sampled()
        if only:
            sampled = {
                seed: [_on_approach(row, only) for row in own] for seed, own in sampled.items()
            }
        self._samples: dict[Level, dict[int, RunSamples]] = {level: {} for level in LEVELS}
        self._counts: dict[Level, dict[int, TrainCount]] = {level: {} for level in LEVELS}
        self._is_plain_count = not any(row["branched"] for own in sampled.values() for row in own)
        for seed, run in (cell.sampled_replications or cell.replications).items():
            if self._is_plain_count:
                summary, trains = run.summary, rows_of(run, TRAINS)
                trains = list(filter(only.is_of, trains)) if only else trains
                for level in LEVELS:
                    # A train has a row for each crossing and direction.
                    hits = len({train["train"] for train in trains if reached(train, level)})
                    self._counts[level][seed] = TrainCount(
                        hits, summary["trains"], summary["trials"]
                    )
            else:
                for level, samples in samples_by_level(cell.case, sampled[seed]).items():
                    self._samples[level][seed] = samples
        self.estimates = dict(zip(LEVELS, nested(map(self._estimate, LEVELS)), strict=True))

    @property
    def effective_sample_size(self) -> float:
        """The number of independent trains that the runs are worth, if none trapped a vehicle."""
        if self._is_plain_count:
            return assumed_trials(list(self._counts["trapped"].values()))
        return effective_sample_size(list(self._samples["trapped"].values()))

    def difference_from(self, other: "LevelRates", level: Level) -> Estimate:
        """This cell's share at a level less the other's, paired over the seeds that both have."""
        if self.estimates[level].value is None or other.estimates[level].value is None:
            return Estimate(None)
        own, others = self._residuals(level), other._residuals(level)
        seeds = sorted(own.keys() & others.keys())
        shared = len(seeds) / math.sqrt(len(own) * len(others))
        paired = pairing([own[seed] for seed in seeds], [others[seed] for seed in seeds])
        return difference_between(self.estimates[level], other.estimates[level], shared * paired)

    def against(self, rivals: Sequence["LevelRates"]) -> Levels:
        """Each level's share and interval, with the rivals whose share is significantly higher."""
        return {
            level: {
                "per_train": stored(estimate.value or 0),
                "low": stored(estimate.low or 0),
                "high": stored(estimate.high or 0),
                "safer_than": [
                    r.strategy for r in rivals if (self.difference_from(r, level).high or 0) < 0
                ],
            }
            for level, estimate in self.estimates.items()
        }

    def _estimate(self, level: Level) -> Estimate:
        if self._is_plain_count:
            return rate_estimate(list(self._counts[level].values()))
        return weighted_estimate(list(self._samples[level].values()))

    def _residuals(self, level: Level) -> dict[int, float]:
        """How many more trains reached the level than the overall share predicts, by seed."""
        rate = self.estimates[level].value or 0
        if self._is_plain_count:
            return {seed: c.hits - rate * c.trains for seed, c in self._counts[level].items()}
        return {seed: samples.residual(rate) for seed, samples in self._samples[level].items()}


def _on_approach(row: SampledRow, approach: TrackApproach) -> SampledRow:
    """With the level that the vehicles of one track approach reached."""
    entries = f"; {row['levels']};"
    own = (
        level
        for level in LEVELS
        if f"; {approach.crossing} {approach.direction} {level};" in entries
    )
    return {**row, "level": next(own, "")}


def samples_by_level(case: Case, rows: Sequence[SampledRow]) -> dict[Level, RunSamples]:
    """One run's sampled trains as weighted hits and misses, for each level of danger."""
    locked = []
    for service in dict.fromkeys(row["service"] for row in rows):
        own = [row for row in rows if row["service"] == service]
        if (tenths := trials_in(case, own, len(own))) < min(len(own), _SPREAD_OVER_TENTHS):
            locked.append((math.fsum(row["weight"] for row in own), tenths))

    def samples_at(level: Level) -> RunSamples:
        samples = [Sample(row["arrival_s"], row["weight"], reached(row, level)) for row in rows]
        return RunSamples(samples, locked)

    return {level: samples_at(level) for level in LEVELS}


def stored(value: float, digits: int = 6) -> float:
    """A value rounded to the significant digits that the result files keep."""
    return float(f"{value:.{digits}g}")
