"""Gathering the evidence on a design, the cheapest first, until it has failed or passed."""

import math
from dataclasses import dataclass, field, replace

from cosim.results.many_runs import Totals
from cosim.study.assess.staging import Staging
from cosim.study.assess.trial import Trial
from cosim.study.cells import Cell, refuse_too_much
from cosim.study.gathering import cell_totals
from cosim.study.risk.day import follow_the_day
from cosim.study.risk.effort import USUAL_EVERY_MS
from cosim.study.risk.totals import Sampled
from cosim.study.statistics.intervals import runs_for_zero_bound
from cosim.study.supply import RunSupply

_PILOT_SEEDS = 2
_FIRST_FRESH_SEED = 1001
_RUNS_A_ROUND = 12
_FIRST_LOOK, _LAST_LOOK = 1.1, 2.75
"""The bound is read after so many times the trains that it takes if none meets a vehicle. With
only these two looks, a design at the target passes less than one time in twenty."""
_INCURABLE = ("no-train", "no-traffic", "careful-drivers", "off-peak", "untried-trains")
"""More runs of the same would leave these gaps."""


@dataclass
class Examiner:
    supply: RunSupply
    max_risk: float
    seeds: range
    _next_fresh_seed: int = field(init=False)

    def __post_init__(self) -> None:
        self._next_fresh_seed = max(_FIRST_FRESH_SEED, self.seeds.stop)

    def examine(self, trial: Trial) -> None:
        """It stops at the first failure."""
        steps = (self._pilot, self._stage_some, self.search, self._stage_all, self._confirm)
        for step in steps:
            if trial.fails or self.is_out_of_reach(trial):
                return
            step(trial)

    def examine_as_written(self, trial: Trial) -> None:
        """Every check gets its figures, whatever the others found."""
        timing = trial.design.case.site.simulation
        least = runs_for_zero_bound(self.max_risk, timing.duration_ms / USUAL_EVERY_MS / _LAST_LOOK)
        refuse_too_much("max-risk", [trial.fresh], least, "allow more risk")
        self.search(trial)
        if trial.trains():
            self._stage_some(trial)
            self.examine(trial)

    def search(self, trial: Trial, seeds: range | None = None) -> None:
        self.supply.fill([trial.search], seeds or self.seeds, f"{trial.name}, in traffic")
        trial.searched = self.totals(trial.search)

    def totals(self, cell: Cell) -> Totals:
        return cell_totals(cell, max_risk=self.max_risk)

    def cannot_show_the_danger(self, trial: Trial) -> bool:
        has_every_seed = len(trial.search.runs) == len(self.seeds)
        return has_every_seed and any(gap["kind"] in _INCURABLE for gap in trial.blind_spots)

    def is_out_of_reach(self, trial: Trial) -> bool:
        """Whether its bound would miss the target even if no further train met a vehicle."""
        totals = trial.pooled or trial.searched
        if self.cannot_show_the_danger(trial):
            return True
        if totals is None or (risk := totals["risk"]) is None or not risk["met"]:
            return False
        most = len(self.seeds) + self._runs_to(_LAST_LOOK, trial)
        return risk["high"] * risk["streams"] / most > self.max_risk

    def _pilot(self, trial: Trial) -> None:
        if trial.searched is None:
            self.search(trial, self.seeds[:_PILOT_SEEDS])

    def _stage_some(self, trial: Trial) -> None:
        if trial.staging is None:
            trial.staging = Staging(trial.design.case, trial.trains())
            trial.staging.begin(self.supply)

    def _stage_all(self, trial: Trial) -> None:
        assert trial.staging
        trial.staging.finish(self.supply)

    def _confirm(self, trial: Trial) -> None:
        if trial.with_outcome("not-shown").keys() != {"risk"}:
            return
        for look in (_FIRST_LOOK, _LAST_LOOK):
            while (wanted := self._runs_to(look, trial)) > len(trial.fresh.streams):
                self._add_fresh_runs(trial, wanted)
                if trial.fails or self.is_out_of_reach(trial):
                    return
            trial.is_finished = True
            if trial.passes:
                follow_the_day(self.supply, [trial.fresh])
                self._total_fresh_runs(trial)
                return
            trial.is_finished = False

    def _runs_to(self, look: float, trial: Trial) -> int:
        """From what its runs are worth so far, which does not depend on what their trains met."""
        cell = max(trial.search, trial.fresh, key=lambda each: len(each.streams))
        sampled = Sampled(cell)
        if not sampled.rows:
            return len(self.seeds)
        needed = runs_for_zero_bound(self.max_risk, sampled.trials / len(cell.streams) / look)
        return max(needed, math.ceil(len(self.seeds) * look / _FIRST_LOOK))

    def _add_fresh_runs(self, trial: Trial, wanted: int) -> None:
        done, first = len(trial.fresh.streams), self._next_fresh_seed
        self._next_fresh_seed += min(_RUNS_A_ROUND, wanted - done)
        runs = [(trial.fresh, seed) for seed in range(first, self._next_fresh_seed)]
        stage = f"{trial.name}, on fresh seeds ({done:,} of about {wanted:,} done)"
        # The other hours of a day get as many runs as a cell has of its own.
        self.supply.fetch(runs, stage, extra=done > 0)
        self._total_fresh_runs(trial)

    def _total_fresh_runs(self, trial: Trial) -> None:
        fresh = trial.fresh
        trial.confirmed = self.totals(replace(fresh, runs=fresh.streams, extra={}))
        trial.pooled = self.totals(replace(fresh, runs=trial.search.runs | fresh.streams, extra={}))
