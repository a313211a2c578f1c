"""The design-vehicle test, first at a few seconds of the cycle and then at all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from cosim.core.words import counted
from cosim.judging.verdict import rules_broken
from cosim.results.runs.trains import SimulatedTrain, trapped_a_vehicle
from cosim.results.studies.sweep import DesignVehicleResult
from cosim.scenario.case import Case
from cosim.study.supply import RunSupply
from cosim.study.sweep.design_vehicle import design_vehicle_result, untested_cases
from cosim.study.sweep.plan import plan_sweep
from cosim.study.sweep.rows import Swept, branched_rows
from cosim.workers.jobs import run_all

FIRST_EVERY_S = 6
_SECONDS_A_JOB = 30


class DesignVehicleTest:
    """The design-vehicle test of one design, which is run in stages.

    Once complete, it has the trains of `sweep --design-vehicle` with a seed for each movement.
    """

    def __init__(self, case: Case, seen: Sequence[SimulatedTrain]) -> None:
        """Plan the test with the service that gave the least time among the trains `seen`."""
        site = case.site
        self._plan = plan_sweep(*_with_shortest_lead(case, seen), None, 1, design_vehicle=True)
        self._seeds = self._plan.least_seeds
        self._swept: dict[tuple[int, int], Swept] = {}
        self.separation_s = site.worksheet.separation_ms / 1000
        leads = self._plan.for_seed(1).leads(0)
        self._leads_s = [
            (c.approach, min((lead.arrival_ms - lead.call_ms) / 1000, c.guaranteed_lead_s))
            for c in case.calculations()
            if (lead := leads.get(c.name))
        ]
        self.allowed_s = 0.0
        """The time taken off the margin if a train in traffic called later than the test's."""

    def allow_for(self, seen: Sequence[SimulatedTrain]) -> None:
        later_s = [
            tested_s - lead_s
            for approach, tested_s in self._leads_s
            for train in seen
            if approach.is_of(train) and (lead_s := train["call_to_arrival_s"])
        ]
        self.allowed_s = math.floor(10 * max([0, *later_s])) / 10

    def begin(self, supply: RunSupply) -> None:
        """Test every sixth second, which finds most shortfalls at a sixth of the cost."""
        seconds = {
            seed: range(
                (seed - 1) * FIRST_EVERY_S // self._seeds, self._plan.seconds, FIRST_EVERY_S
            )
            for seed in range(1, self._seeds + 1)
        }
        self._send(supply, seconds, "at some seconds")

    def look_closer(self, supply: RunSupply) -> None:
        """If the design fell short, test every second near its worst one.

        The next timing is tuned from the shortfall, so the worst second must not be missed.
        """
        if self.margin_s < self.separation_s:
            seed, worst = self._worst["seed"], self._worst["cycle_second"]
        elif self.longest_under_gate_s:
            row = max(
                (t.row for t in self.trains), key=lambda r: r["gate_on_design_vehicle_s"] or 0
            )
            seed, worst = row["seed"], row["cycle_second"]
        else:
            return
        around = range(worst - FIRST_EVERY_S, worst + FIRST_EVERY_S)
        seconds = sorted({second % self._plan.seconds for second in around})
        self._send(supply, {seed: seconds}, "near its worst second")

    def finish(self, supply: RunSupply) -> None:
        every = dict.fromkeys(range(1, self._seeds + 1), range(self._plan.seconds))
        self._send(supply, every, "at every second")

    @property
    def trains(self) -> list[Swept]:
        return [self._swept[key] for key in sorted(self._swept)]

    @property
    def is_complete(self) -> bool:
        return len(self._swept) == self.size

    @property
    def vehicle(self) -> str:
        return design_vehicle_result(self._plan.case, self.trains)["vehicle"].replace("_", " ")

    @property
    def _worst(self) -> DesignVehicleResult:
        """The result for the worst train. One for which the design vehicle failed to stand on the
        tracks has no margin, and counts as not tested."""
        stood = [train for train in self.trains if train.stood_at]
        return design_vehicle_result(self._plan.case, stood or self.trains)

    @property
    def margin_s(self) -> float:
        return self._worst["margin_s"] - self.allowed_s

    @property
    def needs_a_violator(self) -> bool:
        return self._worst["needs_a_violator"]

    @property
    def longest_under_gate_s(self) -> float:
        return design_vehicle_result(self._plan.case, self.trains)["longest_under_gate_s"]

    @property
    def others_trapped(self) -> int:
        return sum(trapped_a_vehicle(train.row) for train in self.trains)

    @property
    def is_blocked(self) -> bool:
        """Whether the queue's way out was blocked for a train that trapped a vehicle."""
        return any("blocked-exit" in p["causes"] for train in self.trains for p in train.passages)

    @property
    def size(self) -> int:
        return self._seeds * self._plan.seconds

    @property
    def rules(self) -> dict[str, int]:
        return rules_broken(each for train in self.trains for each in train.violations)

    @property
    def not_tested(self) -> list[str]:
        return list(untested_cases(self._plan, self.trains, self._seeds))

    def _send(self, supply: RunSupply, seconds: Mapping[int, Sequence[int]], when: str) -> None:
        jobs, plan, trains = [], self._plan, 0
        for seed, own in seconds.items():
            left = [second for second in own if (seed, second) not in self._swept]
            parts, trains = math.ceil(len(left) / _SECONDS_A_JOB), trains + len(left)
            jobs += [
                partial(branched_rows, plan.for_seed(seed), left[part::parts])
                for part in range(parts)
            ]
        supply.on_stage(
            f"{plan.case.strategy}, the design-vehicle test {when}: {counted(trains, 'train')}"
        )
        for part in run_all(supply.runner, jobs, supply.progress):
            self._swept |= {(each.row["seed"], each.row["cycle_second"]): each for each in part}


def _with_shortest_lead(case: Case, seen: Sequence[SimulatedTrain]) -> tuple[Case, str | None]:
    """The case and the service that send the train which had the least time after its call.

    With listed trains, the case keeps only that train and the service is None.
    """
    by_lead = sorted(seen, key=lambda train: train["call_to_arrival_s"] or train["warning_s"])
    if case.listed_trains:
        number = int(by_lead[0]["train"].partition(".")[0][1:]) if by_lead else 1
        return replace(case, listed_trains=case.listed_trains[number - 1 : number]), None
    services = (train["service"] for train in by_lead)
    return case, next((name for name in services if name in case.site.trains.services), None)
