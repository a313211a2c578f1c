"""One sampled train in its copy of the run, followed only until its outcome is certain."""

from collections.abc import Mapping, Sequence

from cosim.core.events import EventLog, GateState, Kind, PreemptState, TrainState
from cosim.core.options import Progress
from cosim.measures.audit.rules import audit
from cosim.measures.encounters import Encounters
from cosim.model.checks.rail import equations
from cosim.model.signals import red_contact
from cosim.model.site import Site
from cosim.model.train_plan import TrainPlan
from cosim.results.runs.trains import LEVELS, SimulatedTrain, SweptTrainRow, trapped_a_vehicle
from cosim.results.studies.risk import SampledRow
from cosim.results.table import part_as
from cosim.scenario.demand_levels import DemandLevels
from cosim.simulation.loop import Simulation
from cosim.street.session import Sumo

_LOOK_EVERY_MS = 1000
_TRAPPED_FOLLOWED_MS = 60_000
_AUDITED_MS, _EXIT_MS = 30_000, 30_000
"""How long before the branch, and how long after the train, the audit reads the signals."""
_OF_ITS_PREEMPTION = ("preempt-trap", "wrong-track-phases", "early-exit")
"""The rules that can be broken for a train before it is noticed, during the preemption for the
train before it."""
_MEASURED: tuple[Kind, ...] = (Kind.TRAIN, Kind.FLASHERS, Kind.GATES, Kind.PREEMPT, Kind.SIGNAL)


def railroad_depends_on_traffic(site: Site) -> bool:
    """Whether what the railroad does could depend on the traffic."""
    contacts = set(map(red_contact, site.active_pre_signals()))
    return any(
        equation.names() & contacts
        for key, equation in equations(site)
        if not key.startswith("controllers.")
    )


class TrainTrial:
    """Follows one train to its outcome, in a simulation that has just been given that train."""

    def __init__(self, simulation: Simulation, train: TrainPlan) -> None:
        self._simulation, self._train = simulation, train
        self._log, self._end_ms = simulation.equipment.log, simulation.site.simulation.end_ms
        self._seen, self._from_ms = len(self._log), simulation.now_ms
        self._crossings = set(simulation.site.crossings)
        self._comes_back = any(point.reverse for point in train.waypoints)
        self._arrived_ms: dict[str, int] = {}
        self._cleared_ms: dict[str, int] = {}
        self._has_left = False

    def ran_to_its_outcome(self, sumo: Sumo, looks_ahead: bool, progress: Progress) -> bool:
        """Run until the outcome is certain. Return False if the traffic was stopped too soon.

        With `looks_ahead`, the traffic is stopped once the gates have shut on an empty zone. That
        was too soon if they then rise before the train comes.
        """
        simulation = self._simulation
        while simulation.now_ms + simulation.site.simulation.step_ms <= self._end_ms:
            until_ms = min(simulation.now_ms + _LOOK_EVERY_MS, self._end_ms)
            simulation.run_until(sumo, until_ms, progress)
            self._read_log()
            if all(self._is_settled(name, looks_ahead) for name in self._crossings):
                break
        return self.ran_equipment_on()

    def is_shut_out(self) -> bool:
        """Whether the train has yet to come, and every zone is empty with its gates shut."""
        self._read_log()
        return not self._arrived_ms and all(self._is_settled(n, True) for n in self._crossings)

    def rows(self, levels: Mapping[str, DemandLevels], weight: float) -> list[SampledRow]:
        """The train's row, in a list that is empty if it had not come by the end of the run."""
        simulation, name = self._simulation, self._train.name
        kinds = _MEASURED
        if any(each.pedestrian_advance_time_ms for each in simulation.site.crossings.values()):
            kinds += (Kind.PEDESTRIAN, Kind.RELAY)
        elif simulation.site.active_queue_cutters():
            kinds += (Kind.RELAY,)
        log = [event for event in self._log if event.kind in kinds]
        zones = {approach: zone.finish() for approach, zone in simulation.streets.zones.items()}
        encounters = Encounters(simulation.site, levels, log, zones, simulation.now_ms)
        broken = [
            found
            for found in audit(simulation.site, _with_recent_signals(log, self._from_ms))
            if found["train"] == name
            and (found["time_s"] * 1000 >= self._from_ms or found["rule"] in _OF_ITS_PREEMPTION)
        ]
        rules = {found["rule"] for found in broken}
        own = [p for p in encounters.passages if p.train == name and p.arrival_ms <= self._end_ms]
        passages = [
            row for passage in own for row in encounters.rows(passage, self._train.label, broken)
        ]
        return [sampled_row(passages, weight, rules, branched=True)] if passages else []

    def _is_settled(self, crossing: str, looks_ahead: bool) -> bool:
        simulation, zones = self._simulation, self._simulation.streets.zones_at(crossing)
        if self._comes_back and not self._has_left:
            return False
        if crossing not in self._arrived_ms:
            # `is_shut` is not enough: rising gates still bar the way briefly, and so does another
            # train.
            gates = simulation.equipment.railroad.devices[crossing].gates
            is_held = gates in (GateState.LOWERING, GateState.DOWN)
            return self._has_left or (looks_ahead and is_held and simulation.is_shut(crossing))
        arrived_ms, cleared_ms = self._arrived_ms[crossing], self._cleared_ms.get(crossing)
        if any(zone.holds_one_from(cleared_ms or simulation.now_ms) for zone in zones):
            return simulation.now_ms >= arrived_ms + _TRAPPED_FOLLOWED_MS
        return cleared_ms is not None or simulation.is_shut(crossing)

    def ran_equipment_on(self) -> bool:
        """Run the equipment alone, for the audit, until the train is past and the signal resumes.

        Return False if the gates rose before the train came.
        """
        equipment = self._simulation.equipment
        awaited = self._crossings - self._arrived_ms.keys()
        while not self._is_past and equipment.due_ms <= self._end_ms:
            equipment.advance(equipment.due_ms)
            for event in self._read_log():
                rising = event.kind is Kind.GATES and event.state is GateState.RAISING
                if rising and event.name in awaited:
                    return False
                if event.state is TrainState.ARRIVES and event.name == self._train.name:
                    awaited.discard(event.place)
                    for zone in self._simulation.streets.zones_at(event.place):
                        zone.record.at_arrival[event.time_ms] = []
        equipment.advance(min(self._end_ms, max(self._cleared_ms.values(), default=0) + _EXIT_MS))
        return True

    @property
    def _is_past(self) -> bool:
        return self._has_left or (
            not self._comes_back and self._cleared_ms.keys() == self._crossings
        )

    def _read_log(self) -> EventLog:
        news, self._seen = self._log[self._seen :], len(self._log)
        for time_ms, kind, name, state, place, _ in news:
            if kind is Kind.TRAIN and name == self._train.name:
                self._has_left |= state is TrainState.LEAVES
                if state is TrainState.ARRIVES:
                    self._arrived_ms[place] = time_ms
                elif state is TrainState.CLEARS:
                    self._cleared_ms[place] = time_ms
        return news


def _with_recent_signals(log: EventLog, branch_ms: int) -> EventLog:
    """The log with only the last of each signal's earlier events, since all are slow to audit."""
    begun_ms: dict[str, int] = {}
    for event in log:
        if event.kind is Kind.PREEMPT and event.time_ms <= branch_ms:
            begun_ms.setdefault(event.name, event.time_ms)
            if event.state is PreemptState.NORMAL:
                del begun_ms[event.name]
    from_ms = min([branch_ms - _AUDITED_MS, *begun_ms.values()])
    earlier = (e for e in log if e.kind is Kind.SIGNAL and e.time_ms < from_ms)
    latest = {(event.place, event.name): event for event in earlier}
    return [
        event
        for event in log
        if event.kind is not Kind.SIGNAL
        or event.time_ms >= from_ms
        or event is latest[event.place, event.name]
    ]


def sampled_row(
    passages: Sequence[SimulatedTrain], weight: float, rules: set[str], branched: bool
) -> SampledRow:
    worst = min(passages, key=lambda row: (not trapped_a_vehicle(row), row["clearance_margin_s"]))
    gravest = min((row["level"] for row in passages), key=[*LEVELS, ""].index)
    row: SampledRow = {
        "weight": weight,
        "met_a_vehicle": trapped_a_vehicle(worst),
        "branched": branched,
        "rules": " ".join(sorted(rules)),
        **part_as(SweptTrainRow, worst),
        "levels": "; ".join(
            f"{row['crossing']} {row['approach']} {row['level']}"
            for row in passages
            if row["level"]
        ),
    }
    row["level"] = gravest
    return row
