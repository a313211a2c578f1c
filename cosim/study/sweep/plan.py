"""Which train a sweep sends, and when."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from statistics import fmean
from typing import Any, NamedTuple

from cosim.core.errors import InputError
from cosim.core.events import NEVER, Kind, Span, spans
from cosim.core.key_problems import choices
from cosim.core.options import Backend
from cosim.core.randomness import stream
from cosim.core.units import FOOT, MPH
from cosim.equipment.assembly import Equipment
from cosim.equipment.rail.timetable import timetable
from cosim.measures.passages import passages
from cosim.measures.preemption import first_call_ms
from cosim.model.rail import CrossingContact, Detection
from cosim.model.signals import Phase
from cosim.model.site import Site
from cosim.model.traffic import Demand
from cosim.model.train_plan import TrainPlan
from cosim.model.trains import Move, Working
from cosim.scenario.case import Case, naming_keys
from cosim.scenario.demand_levels import DemandLevels, levels_by_approach
from cosim.scenario.plugins import advisers_of
from cosim.simulation.staged_vehicles import TURNS_BEFORE_CALL_MS
from cosim.street.build.staging import staged_on, stagings, to_pass_a_signal_ms
from cosim.timing.hand_calculation import HandCalculation
from cosim.workers.branching import can_fork

DEFAULT_WINDOW_S = 120
MAX_WINDOW_S = 3600
MAX_TRAINS = 200_000
LEAST_WARMUP_MS = 300_000
"""The least warm-up, whatever the scenario's: a train that finds an empty street traps nobody."""
_DESIGN_VEHICLE_NOTE = (
    "This is the design-vehicle test: its vehicles are staged, the traffic ahead of them is "
    "removed and every crosswalk is served, so the counts and delays are not the site's"
)
_LEAST_ADVANCE_DIFFERENCE_MS = 1000
_PEDESTRIANS_VPH = 120
"""A flow of pedestrians that is enough for nearly every walk to be used."""
_FOLLOWED_FOR_MS = 600_000
"""How long a run lasts after the train should have passed, in case a vehicle is slow to leave."""


class Lead(NamedTuple):
    """The times of one train's call, flashers and arrival at one crossing."""

    call_ms: int
    """When the traffic signals first know of the train."""
    flashers_ms: int
    arrival_ms: int


@dataclass(frozen=True)
class SweepPlan:
    case: Case
    service: str | None
    """The service whose train is sent; None for the first train of a trains file."""
    seconds: int
    cycle_ms: int | None
    offset_ms: int
    warm_ms: int
    """The end of the warm-up, before which no train is noticed."""
    original_demand: Demand
    """The scenario's demand with its profiles, before the sweep held it at its peak."""
    under_their_peak: list[str]
    """The movements over the tracks that are held at far less than their own peak volume."""
    design_vehicle: bool
    """Whether this is the design-vehicle test, which places that vehicle for every train."""
    speed_mps: float | None = None
    """The train's speed; None leaves each seed to draw one."""
    with_least_advance: "SweepPlan | None" = None
    """The plan for the train that gets the least advance preemption time, if that is not the train
    with the least time in all. The seeds are then shared between the two plans."""

    def sustained_vph(self, lasting_s: float) -> dict[str, float]:
        """The highest mean demand over `lasting_s` seconds, for each movement with a profile."""
        demand, found = self.original_demand, {}
        count = math.ceil(1000 * lasting_s / demand.profile_interval_ms)
        for place, profiles in demand.profiles.items():
            for name, weights in profiles.items():
                flows = [demand.volume_vph(place, name, n) for n in range(len(weights) + count)]
                most_vph = max(fmean(flows[n : n + count]) for n in range(len(weights)))
                found[self.case.site.movement_label(place, name)] = demand.scale * most_vph
        return found

    @cached_property
    def levels(self) -> dict[str, DemandLevels]:
        return levels_by_approach(self.case)

    @cached_property
    def calculations(self) -> list[HandCalculation]:
        return self.case.calculations()

    @cached_property
    def early_ms(self) -> int:
        """How much sooner a train arrives without buffer time, since its call is not moved."""
        nominal, equipped = self.case.site.crossings, self.case.equipped_site.crossings
        return max(nominal[n].warning_time_ms - equipped[n].warning_time_ms for n in nominal)

    def branches_with(self, backend: Backend) -> bool:
        """Whether this backend can branch a run. Otherwise each train is run from the start."""
        return backend is Backend.LIBSUMO

    def for_seed(self, seed: int) -> "SeedPlan":
        if self.with_least_advance and (seed - 1) // self._queues % 2:
            return SeedPlan(self.with_least_advance, seed)
        return SeedPlan(self, seed)

    @property
    def least_seeds(self) -> int:
        """The seeds that a design-vehicle test needs to try each train with each staged queue."""
        return self._queues * (2 if self.with_least_advance else 1)

    @property
    def _queues(self) -> int:
        return max(map(len, stagings(self.calculations)), default=1)


@dataclass(frozen=True)
class SeedPlan:
    """The sweep of one seed. Its train is the same at every second, but for its arrival time."""

    sweep: SweepPlan
    seed: int
    _leads: dict[int, dict[str, Lead]] = field(default_factory=dict, compare=False)

    def case_at(self, second: int) -> Case:
        """The case for an ordinary run whose only train is that second's."""
        return self._with_staged_vehicles(self._base_case_at(second), second, self.calls_ms(second))

    def trunks(self, seconds: Iterable[int]) -> Iterator[tuple[Case, list[int]]]:
        """The cases for runs with no train, each with the seconds that are branched from it."""
        for _, shared in groupby(sorted(seconds), self._laid_out_for):
            own = list(shared)
            never = dict.fromkeys(self.calls_ms(own[0]), NEVER)
            yield self._with_staged_vehicles(self._base_case_at(None), own[0], never), own

    def calls_ms(self, second: int) -> dict[str, int]:
        """When the signals first know of that second's train, by staged track approach."""
        leads = self.leads(second) if self.sweep.design_vehicle else {}
        staged = {c.name for c, _ in staged_on(self.sweep.calculations, self.seed)}
        return {name: lead.call_ms for name, lead in leads.items() if name in staged}

    def _laid_out_for(self, second: int) -> int:
        """The second for whose call the staged queue is placed, when testing `second`.

        One layout serves many seconds. If it were placed anew for each, the queue's own call would
        set an actuated signal's sequence going, and every train would find the same phase.
        """
        return second - second % DEFAULT_WINDOW_S if self.sweep.design_vehicle else 0

    def _with_staged_vehicles(self, case: Case, second: int, calls_ms: dict[str, int]) -> Case:
        if not self.sweep.design_vehicle:
            return case
        ready_ms = self.calls_ms(self._laid_out_for(second))
        staged = {name: Span(ready_ms[name], call_ms) for name, call_ms in calls_ms.items()}
        return replace(case, staged=staged, notes=(*case.notes, _DESIGN_VEHICLE_NOTE))

    def _base_case_at(self, second: int | None) -> Case:
        case = self._case_with(None if second is None else self.due_ms(second))
        end_ms = self.due_ms(self.sweep.seconds) + self._train_due(0).passing_ms + _FOLLOWED_FOR_MS
        timing = case.site.simulation
        timing = timing.model_copy(update={"duration_ms": end_ms - timing.warmup_ms})
        return case.with_tables(simulation=timing)

    def leads(self, second: int) -> dict[str, Lead]:
        """That second's train's times on each track approach, from the equipment alone."""
        if second in self._leads:
            return self._leads[second]
        case, trains = self._base_case_at(second), [self.train_at(second)]
        with naming_keys(case):
            equipment = Equipment(case.equipped_site, trains, self.seed, advisers_of(case))
            equipment.advance(case.site.simulation.end_ms)
        log, leads = equipment.log, self._leads.setdefault(second, {})
        first = {passage.crossing: passage for passage in reversed(passages(log))}
        for c in (c for c in self.sweep.calculations if c.crossing in first):
            call_ms = first_call_ms(log, first[c.crossing], c.controller_name)
            # A queue cutter hears the crossing's call, though the intersection may not.
            picked = spans(log, Kind.RELAY, CrossingContact.CALL.of(c.crossing), "up")
            if c.cutter and picked:
                call_ms = picked[0].start_ms
            leads[c.name] = Lead(call_ms, first[c.crossing].warned_ms, first[c.crossing].arrival_ms)
        return leads

    def train_at(self, second: int) -> TrainPlan:
        return self._train_due(self.due_ms(second))

    def branches_ms(self, seconds: Iterable[int]) -> dict[int, int]:
        """The time at which the run with no train is copied to get each second's train."""
        equipment = self._equipment

        def first_effect_ms(second: int) -> int:
            turns_ms = (ms - TURNS_BEFORE_CALL_MS for ms in self.calls_ms(second).values())
            return min([equipment.noticed_ms(self.train_at(second)), *turns_ms])

        return {second: first_effect_ms(second) - 1 for second in seconds}

    def as_branched(self, second: int, backend: Backend) -> Case:
        """The case for an ordinary run that gives exactly that second's row on this system."""
        if can_fork() or not self.sweep.branches_with(backend):
            return self.case_at(second)
        return self.case_at(second).reloading(*self.branches_ms([second]).values())

    def due_ms(self, second: int) -> int:
        """When the front of that second's train would reach the first crossing if not slowed."""
        return self._first_due_ms + 1000 * second - self.sweep.early_ms

    @property
    def _equipment(self) -> Equipment:
        case = self.sweep.case
        with naming_keys(case):
            return Equipment(case.equipped_site, [], self.seed, advisers_of(case))

    @cached_property
    def _first_due_ms(self) -> int:
        sweep, plan = self.sweep, self._train_due(0)
        lead_ms = max(0, plan.passes_ms - self._equipment.enters_ms(plan))
        earliest_ms = sweep.warm_ms + lead_ms + sweep.early_ms
        return earliest_ms + (sweep.offset_ms - earliest_ms) % (sweep.cycle_ms or 1000)

    def _train_due(self, due_ms: int) -> TrainPlan:
        case = self._case_with(due_ms)
        (train,) = timetable(case.site, self.seed, case.listed_trains)
        return train

    def _case_with(self, due_ms: int | None) -> Case:
        case, name = self.sweep.case, self.sweep.service
        if due_ms is None:
            return replace(case, listed_trains=())
        if name is None:
            assert case.listed_trains
            return replace(case, listed_trains=(replace(case.listed_trains[0], arrival_ms=due_ms),))
        # As a move, it keeps the service's stops, switches and handling.
        move = self._move.model_copy(update={"arrival_ms": due_ms})
        trains = case.site.trains.model_copy(update={"services": {}, "moves": {name: move}})
        return replace(case.with_tables(trains=trains), listed_trains=None)

    @cached_property
    def _move(self) -> Move:
        name = self.sweep.service
        assert name is not None
        service, draw = self.sweep.case.site.trains.services[name], stream(self.seed, "sweep", name)
        # These are rounded as a person would write them in a trains file.
        speed_mps = round(draw.uniform(*service.speed_mps) / MPH, 1) * MPH
        length_m = round(draw.uniform(*service.length_m) / FOOT) * FOOT
        dwell_ms = round(draw.uniform(*(service.dwell_ms or (0, 0))))
        if self.sweep.speed_mps:
            speed_mps, dwell_ms = self.sweep.speed_mps, min(service.dwell_ms or (0,))
        fields: dict[str, Any] = {name: getattr(service, name) for name in Working.model_fields}
        fields["speed_mps"] = (speed_mps, speed_mps)
        fields["length_m"] = (length_m, length_m)
        fields["dwell_ms"] = (dwell_ms, dwell_ms)
        return Move.model_construct(**fields)


def plan_sweep(
    case: Case, service: str | None, window_s: int | None, seeds: int, design_vehicle: bool = False
) -> SweepPlan:
    if design_vehicle:
        case = replace(_with_every_walk(case), without_buffer=True)
    near = (case.site.controller_of(each.place) for each in case.site.network.approaches.values())
    controllers = [case.site.controllers[name] for name in dict.fromkeys(near) if name]
    cycles_ms = {controller.cycle_ms for controller in controllers}
    cycle_ms = cycles_ms.pop() if len(cycles_ms) == 1 else None
    if window_s is None:
        longest_ms = max((c.longest_cycle_ms for c in controllers if c.has_fixed_cycle), default=0)
        window_s = math.ceil((cycle_ms or max(longest_ms, 1000 * DEFAULT_WINDOW_S)) / 1000)
    if window_s * seeds > MAX_TRAINS:
        raise InputError(
            f"seeds: {seeds:,} seeds at each of {window_s:,} seconds are over the limit of "
            f"{MAX_TRAINS:,} trains; use fewer"
        )
    offset_ms = controllers[0].offset_ms - case.site.simulation.signal_lead_ms if cycle_ms else 0
    held, peak_ms = _at_the_peak(case)
    passing_ms = max(map(to_pass_a_signal_ms, case.calculations()), default=0)
    plan = SweepPlan(
        held if service is None else replace(held, listed_trains=None),
        _service(case, service),
        window_s,
        cycle_ms,
        offset_ms,
        warm_ms=max(peak_ms, LEAST_WARMUP_MS) + (passing_ms if design_vehicle else 0),
        original_demand=case.site.demand,
        under_their_peak=list(_under_their_peak(case.site, held.site.demand)),
        design_vehicle=design_vehicle,
    )
    return _with_the_worst_trains(plan) if design_vehicle else plan


def _with_the_worst_trains(plan: SweepPlan) -> SweepPlan:
    """The plan with the train speeds that give the least time and the least advance.

    On fixed approaches the fastest train has least time, one at their design speed has just what is
    guaranteed, and the slowest has least advance. On a predictor, a slow train that gains speed may
    have least of both.
    """
    if plan.service is None:
        return plan

    def lead_ms(each: SweepPlan) -> int:
        leads = each.for_seed(1).leads(0).values()
        return round(min((lead.arrival_ms - lead.call_ms for lead in leads), default=0), -2)

    def advance_ms(each: SweepPlan) -> int:
        leads = each.for_seed(1).leads(0).values()
        return min((lead.flashers_ms - lead.call_ms for lead in leads), default=0)

    site = plan.case.site
    own_mps = sorted(set(site.trains.services[plan.service].speed_mps), reverse=True)
    fixed = (each for each in site.crossings.values() if each.detection is Detection.FIXED_APPROACH)
    speeds_mps = own_mps + [each.design_speed_mps for each in fixed if each.design_speed_mps]
    first = min((replace(plan, speed_mps=speed_mps) for speed_mps in speeds_mps), key=lead_ms)
    # With their buffer the approaches are longer, and take more of a slow train's advance.
    as_built = replace(plan, case=replace(plan.case, without_buffer=False))
    other = min((replace(as_built, speed_mps=speed_mps) for speed_mps in own_mps), key=advance_ms)
    is_worse = advance_ms(first) - advance_ms(other) >= _LEAST_ADVANCE_DIFFERENCE_MS
    return replace(first, with_least_advance=other) if is_worse else first


def _with_every_walk(case: Case) -> Case:
    """The case with every crosswalk on recall, so that some second finds each just started."""
    if not case.calculations():
        raise InputError(
            f"{case.origins.path}: --design-vehicle: there is no signal or sign to queue at; "
            "leave the option out"
        )
    controllers = dict(case.site.controllers)
    for c in (c for c in case.calculations() if not c.is_signed):
        controller = controllers[c.controller_name]
        phases = {name: _walked(c, phase) for name, phase in controller.phases.items()}
        controllers[c.controller_name] = controller.model_copy(update={"phases": phases})
    return replace(case, site=case.site.model_copy(update={"controllers": controllers}))


def _walked(c: HandCalculation, phase: Phase) -> Phase:
    """The phase on pedestrian recall, and with pedestrians if its clearance can be truncated.

    A truncated clearance gains no time while somebody is still in the road.
    """
    pedestrians_vph = max(phase.pedestrians_vph, _PEDESTRIANS_VPH if c.truncated_s(phase) else 0)
    return phase.model_copy(
        update={"ped_recall": bool(phase.walk_ms), "pedestrians_vph": pedestrians_vph}
    )


def _under_their_peak(site: Site, held: Demand) -> Iterator[str]:
    for place, over in ((each.place, each.movements) for each in site.network.approaches.values()):
        for name, weights in site.demand.profiles.get(place, {}).items():
            peak_vph = max(site.demand.volume_vph(place, name, n) for n in range(len(weights)))
            if name in over and held.volume_vph(place, name, 0) < 2 / 3 * peak_vph:
                yield site.movement_label(place, name)


def _at_the_peak(case: Case) -> tuple[Case, int]:
    """The case with its demand held at the peak over the tracks, and when that peak begins."""
    site, demand = case.site, case.site.demand
    network = site.network
    peaks = {
        group: DemandLevels(case, network.over(group)[0]).peak_interval
        for group in map(network.group_of, site.crossings)
    }
    if demand.routes:
        # The user's own vehicles keep their times, so the sweep waits for them.
        (interval,) = peaks.values()
        return case, site.simulation.warmup_ms + interval * demand.profile_interval_ms
    volumes = {
        place: {
            name: demand.volume_vph(place, name, peaks[network.places[place].group]) for name in own
        }
        for place, own in demand.volumes.items()
    }
    held = demand.model_copy(update={"volumes": volumes, "profiles": {}})
    return case.with_tables(demand=held), site.simulation.warmup_ms


def _service(case: Case, name: str | None) -> str | None:
    services, path = case.site.trains.services, case.origins.path
    if name is not None and name not in services:
        raise InputError(f'{path}: --service: there is no "{name}"; {choices(name, services)}')
    if name is None and case.listed_trains:
        return None
    if name is None and (not services or case.listed_trains is not None):
        raise InputError(
            f"{path}: trains.services: there is no train to sweep; "
            "add a service, or give --trains a file with one row"
        )
    return name or next(iter(services))
