"""One design, and what its runs have shown so far."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from cosim.judging.verdict import BLIND
from cosim.results.runs.judgement import Reason
from cosim.results.runs.trains import SimulatedTrain
from cosim.results.studies.many_runs import Totals
from cosim.study.assess.congestion import with_a_train_in_every_run
from cosim.study.assess.design_vehicle import DesignVehicleTest
from cosim.study.assess.designs import Design
from cosim.study.cells import Cell
from cosim.study.risk.effort import USUAL_EVERY_MS
from cosim.timing.hand_calculation import HandCalculation

_TOLERANCE_S = 0.1


class LeastTimes(NamedTuple):
    warning_s: float
    lead_s: float
    """The time from the call until the train arrives."""


@dataclass(eq=False)
class DesignEvidence:
    design: Design
    has_close_trains: bool = False
    """Whether a train has been seen to call before the last had gone, under any design."""
    sampled: Cell = field(init=False)
    """The runs with sampled trains, on the first few of the seeds that every design shares."""
    plain: Cell = field(init=False)
    """The runs without sampled trains, on the rest of the shared seeds, for their delays."""
    with_a_train: Cell | None = field(init=False)
    """Runs that are each given a train, if the design's ordinary runs may have none."""
    confirmation: Cell = field(init=False)
    """The runs that confirm the design, on seeds that had no part in choosing or tuning it."""
    screened: Totals | None = None
    confirmed: Totals | None = None
    pooled: Totals | None = None
    """The totals of the screening and confirmation runs together, so that a vehicle trapped in the
    screening still counts."""
    of_runs_with_a_train: Totals | None = None
    design_vehicle: DesignVehicleTest | None = None
    oversaturated: list[str] = field(default_factory=list)
    added_congestion_vph: dict[str, float] = field(default_factory=dict)
    """How much faster each movement's queue grows than under existing conditions."""
    is_finished: bool = False
    """Whether the design got all the runs that a confirmation takes."""
    is_given_up: bool = False
    """Whether the design's confirmation has ended without a pass."""

    def __post_init__(self) -> None:
        case = self.design.case
        self.sampled, self.plain = Cell(case, {}, every_ms=USUAL_EVERY_MS), Cell(case, {})
        self.confirmation = Cell(case, {}, every_ms=USUAL_EVERY_MS, follows_trains=False)
        busier = with_a_train_in_every_run(case)
        self.with_a_train = Cell(busier, {}) if busier else None

    @property
    def name(self) -> str:
        return self.design.case.strategy

    @property
    def on_shared_seeds(self) -> Cell:
        return replace(self.sampled, runs=self.plain.runs | self.sampled.runs)

    @property
    def totals(self) -> list[Totals]:
        """The totals of each set of runs made so far, from the most runs to the fewest."""
        every = (self.pooled, self.confirmed, self.screened, self.of_runs_with_a_train)
        return [each for each in every if each]

    def failure_texts(self, *kinds: str) -> list[str]:
        """The text of each failed check of these kinds, from the most runs that show it."""
        found: dict[str, str] = {}
        for totals in self.totals:
            for failure in totals["judgement"]["faults"]:
                found.setdefault(failure["kind"], failure["text"])
        return [found[kind] for kind in kinds if kind in found]

    @property
    def blind_spots(self) -> list[Reason]:
        """The reasons why the runs could not show the danger, other than that they are few."""
        reasons = self.totals[0]["judgement"]["gaps"] if self.totals else []
        return [
            reason
            for reason in reasons
            if reason["kind"] in BLIND and reason["kind"] != "too-few-trains"
        ]

    @property
    def under_gate_s(self) -> float:
        """The longest that the design vehicle was under the gate's arm."""
        return self.design_vehicle.longest_under_gate_s if self.design_vehicle else 0

    def trains(self) -> list[SimulatedTrain]:
        return [*self.sampled.every_train(), *self.confirmation.every_train()]

    def broken_rules(self) -> set[str]:
        rules = set(self.design_vehicle.rules if self.design_vehicle else ())
        for totals in self.totals:
            rules |= {*totals["violations_by_rule"], *(totals["risk"] or {"rules": ()})["rules"]}
        return rules

    def leaves_a_second_train_uncleared(self) -> bool:
        """Whether the gates can rise on a second train's call, leaving it no track clearance.

        That is too rare to leave to the sample, so trains on two tracks are enough to show it.
        """
        exposed = [c for c in self.design.calculations if c.lets_gates_rise_on_a_call]
        if not exposed or any(c.has_trains_on_two_tracks for c in exposed):
            return bool(exposed)
        # Look for a train whose only track clearance green began for the train before it.
        return self.has_close_trains or any(
            "no-track-clearance" in row["rules"] and (row["green_before_arrival_s"] or 0) > 0
            for cell in (self.sampled, self.confirmation)
            for rows in cell.sampled().values()
            for row in rows
        )

    def least_times(self, c: HandCalculation) -> LeastTimes:
        """The least warning and lead times at a crossing, whether guaranteed or simulated.

        The scenario only states the guaranteed times, and its trains may not get them.
        """
        own = [train for train in self.trains() if c.approach.is_of(train)]
        warning_s = min([c.guaranteed_warning_s, *(train["warning_s"] for train in own)])
        leads_s = [lead_s for train in own if (lead_s := train["call_to_arrival_s"])]
        return LeastTimes(warning_s, min([c.guaranteed_lead_s, *leads_s]))

    def lead_shortfall_s(self) -> float:
        called = (c for c in self.design.calculations if c.is_called)
        return _worst([c.deciding.max_preemption_s - self.least_times(c).lead_s for c in called])

    def warning_shortfall_s(self) -> float:
        every = self.design.calculations
        return _worst([c.min_warning_s - self.least_times(c).warning_s for c in every])


def _worst(shortfalls_s: list[float]) -> float:
    return max((short_s for short_s in shortfalls_s if short_s > _TOLERANCE_S), default=0)
