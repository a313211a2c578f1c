"""One run, with trains sent into copies of it. The run itself is the same as without them."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from cosim.core.key_problems import KeyProblem
from cosim.core.options import Backend, Progress
from cosim.core.randomness import stream
from cosim.core.units import HOUR_MS
from cosim.measures.encounters import violations_by_train
from cosim.measures.run_results import run_results
from cosim.results.results import Results, rows_of, tables_of
from cosim.results.runs.run import RunSummary
from cosim.results.runs.trains import TRAINS
from cosim.results.studies.risk import FOLLOWED, REFUSED, SAMPLED, SampledRow
from cosim.scenario.case import Case
from cosim.scenario.case_trains import planned_trains, trains_an_hour
from cosim.scenario.demand_levels import levels_by_approach
from cosim.simulation.loop import Simulation, prepared
from cosim.simulation.single import briefly
from cosim.street.session import Sumo, sumo_session, sumo_version
from cosim.study.branches import Branches
from cosim.study.risk.arrival_times import arrival_windows
from cosim.study.risk.danger_score import DangerScore
from cosim.study.risk.schedule import BaselineBranch, BranchPoint, BranchSchedule, schedule_of
from cosim.study.risk.systematic_sampler import SystematicSampler
from cosim.study.risk.train_delay import Spent, delays_per_train_s, time_spent, trains_to_follow
from cosim.study.risk.trial import TrainTrial, railroad_depends_on_traffic, sampled_row


class _Refusal(NamedTuple):
    problem: str


_Found = SampledRow | _Refusal | Spent


def sampled_run(
    case: Case, seed: int, every_ms: int, progress: Progress, follows: bool = True
) -> Results[RunSummary]:
    """Simulate one brief run, with a sampled train for about each `every_ms` of measured time.

    With `follows`, a few trains are also run to measure the delay that one train causes.
    """
    branches = Branches[_Found](progress)
    with prepared(case, seed, keeps_views=not branches.forks) as trunk:
        schedule = schedule_of(
            trunk.equipment, planned_trains(case, seed), arrival_windows(case, seed)
        )
        followed = trains_to_follow(case, seed, schedule) if follows else set()
        runner = _BranchRunner(case, seed, every_ms, trunk, schedule, branches, followed)
        streets = trunk.streets
        with sumo_session(streets.write_inputs(), streets.folder, Backend.LIBSUMO) as sumo:
            version = sumo_version(sumo)
            runner.walk(schedule.steps, SystematicSampler(stream(seed, "choices")), trunk, sumo)
            trunk.run_until(sumo, case.site.simulation.end_ms, branches.still_going)
        results = briefly(run_results(case, seed, *trunk.finish(version)))
        found = branches.results()
    rows = [each for each in found if isinstance(each, dict)]
    rows += _own_rows(results, schedule.resampled_trains, runner.usual_weight)
    rows.sort(key=lambda row: (row["arrival_s"], row["train"]))
    refused = sorted(each.problem for each in found if isinstance(each, _Refusal))
    delays_s = delays_per_train_s(each for each in found if isinstance(each, Spent))
    tables_of(results).update(
        SAMPLED.holding(rows)
        | REFUSED.holding({"problem": problem} for problem in refused)
        | FOLLOWED.holding({"delay_s": delay_s} for delay_s in delays_s)
    )
    return results


def _own_rows(run: Results[RunSummary], resampled: set[str], weight: float) -> list[SampledRow]:
    """The rows of the run's own trains, which are samples too and cost nothing more.

    A train in `resampled` gets `weight`, since its other arrival times hold the rest; others get 1.
    """
    broken = violations_by_train(run.summary["violations"])
    trains = sorted(rows_of(run, TRAINS), key=lambda row: row["train"])
    return [
        sampled_row(
            list(own),
            weight if name in resampled else 1.0,
            {v["rule"] for v in broken[name]},
            branched=False,
        )
        for name, own in groupby(trains, key=lambda row: row["train"])
    ]


class _BranchRunner:
    """Steps a run through its schedule, and branches it at the arrival times that are selected."""

    def __init__(
        self,
        case: Case,
        seed: int,
        every_ms: int,
        trunk: Simulation,
        schedule: BranchSchedule,
        branches: Branches[_Found],
        followed: set[str],
    ) -> None:
        self._seed, self._branches = seed, branches
        self._timing, self._levels = case.site.simulation, levels_by_approach(case)
        self._score = DangerScore(case, trunk.streets.survey)
        self._may_look_ahead = not railroad_depends_on_traffic(case.site)
        self._followed = followed
        # Jitter can bring trains into a time that their service's hours do not reach.
        expected = trains_an_hour(case) * self._timing.duration_ms / HOUR_MS or sum(
            point.arrival.expected_trains for point in schedule.branch_points
        )
        self.usual_weight = min(1.0, expected * every_ms / self._timing.duration_ms) or 1.0
        """The weight of a typical sample, in trains. Each of the run's own trains gets this weight,
        and its other arrival times share the rest."""

    def walk(
        self,
        steps: Sequence[BranchPoint | BaselineBranch],
        sampler: SystematicSampler,
        simulation: Simulation,
        sumo: Sumo,
        baseline_probability: float = 1.0,
    ) -> None:
        """Advance the simulation through the steps, branching wherever the sampler selects one.

        Inside a baseline branch, `baseline_probability` is the probability that the branch was run.
        """
        for step in steps:
            simulation.run_until(sumo, step.time_ms, self._branches.still_going)
            self._branches.reached(step.time_ms / self._timing.end_ms)
            if isinstance(step, BaselineBranch):
                self._branch_baseline(step, sampler, simulation, sumo)
                continue
            plan, weight = step.arrival.plan, self._base_weight(step) / baseline_probability
            danger = self._score.danger(simulation, sumo, plan)
            if inclusion_probability := sampler.select(weight / self.usual_weight, danger):
                attempt = partial(self._run_trial, step, weight / inclusion_probability)
                quick = [partial(attempt, True)] if self._may_look_ahead else []
                self._branches.branch(simulation, sumo, *quick, partial(attempt, False))
            if plan.name in self._followed:
                for comes in (True, False):
                    self._branches.branch(simulation, sumo, partial(self._follow, step, comes))

    def _base_weight(self, point: BranchPoint) -> float:
        """The weight of an arrival time before it is divided by its inclusion probability."""
        return (1 - self.usual_weight) * point.arrival.expected_trains

    def _branch_baseline(
        self,
        baseline: BaselineBranch,
        sampler: SystematicSampler,
        simulation: Simulation,
        sumo: Sumo,
    ) -> None:
        """Copy the run without one train, and sample that train's later arrival times there.

        A branch that is expected to yield less than one sample is run only with that probability.
        """
        draw = stream(self._seed, "carrier", baseline.without.name)
        samples = sum(map(self._base_weight, baseline.branch_points)) / self.usual_weight
        follows = any(point.arrival.plan.name in self._followed for point in baseline.branch_points)
        probability, branch_sampler = (
            1.0 if follows else min(1.0, samples),
            sampler.for_branch(draw),
        )

        def run_baseline(simulation: Simulation, sumo: Sumo) -> list[_Found]:
            simulation.equipment.withdraw_train(baseline.without)
            simulation.measures_traffic = follows
            branch_points = [point._replace(replaces=None) for point in baseline.branch_points]
            self.walk(branch_points, branch_sampler, simulation, sumo, probability)
            return []

        if draw.random() < probability:
            self._branches.branch(simulation, sumo, run_baseline)

    def _run_trial(
        self,
        point: BranchPoint,
        weight: float,
        looks_ahead: bool,
        simulation: Simulation,
        sumo: Sumo,
    ) -> list[_Found] | None:
        """Send one train into a copy of the run, and return its row; None if looking ahead stopped
        the traffic too soon."""
        simulation.measures_traffic = False
        trial = TrainTrial(simulation, point.arrival.plan)
        try:
            _swap_train(simulation, point, comes=True)
            if not trial.ran_to_its_outcome(sumo, looks_ahead, self._branches.still_going):
                return None
        except KeyProblem as problem:
            return [_Refusal(f"{problem.key}: {problem}")]
        return list(trial.rows(self._levels, weight))

    def _follow(
        self, point: BranchPoint, comes: bool, simulation: Simulation, sumo: Sumo
    ) -> list[_Found]:
        """Run a copy with or without the train, as one half of a measurement of its delay."""
        try:
            _swap_train(simulation, point, comes)
            return [
                time_spent(simulation, sumo, point.arrival.plan, comes, self._branches.still_going)
            ]
        except KeyProblem:
            return []


def _swap_train(simulation: Simulation, point: BranchPoint, comes: bool) -> None:
    """Withdraw the timetable's train, if there is one, and add the sampled train if it `comes`."""
    if point.replaces:
        simulation.equipment.withdraw_train(point.replaces)
    if comes:
        simulation.equipment.add_train(point.arrival.plan, simulation.now_ms)
