"""The one loop that joins the railroad, the signals and SUMO."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from cosim.core.events import EventLog, GateState, Permission, TrainState
from cosim.core.observations import Observations, Standstill
from cosim.core.options import Backend, Progress
from cosim.equipment.assembly import Equipment
from cosim.equipment.exit_gates import vehicle_in_zone
from cosim.equipment.signals.queue_cutter import queue_detector
from cosim.model.intersection import Movement
from cosim.scenario.case import Case, naming_keys
from cosim.scenario.case_trains import planned_trains
from cosim.scenario.plugins import advisers_of
from cosim.simulation.driver_response import obstacle_at, permissions
from cosim.simulation.pedestrians import walkers_of
from cosim.simulation.staged_vehicles import StagedVehicles
from cosim.street.build.bays import street_warnings
from cosim.street.session import Sumo, sumo_session, sumo_version
from cosim.street.streets import Streets
from cosim.street.watch.holdup import holdups_of
from cosim.street.watch.queues import SAMPLE_EVERY_MS
from cosim.street.watch.trips import junction_check_arguments, read_mishaps

_LOOK_ROUND_EVERY_MS = 20_000
_HOLDUPS_EVERY_MS = 1000


class Simulation:
    """As in SUMO's own outputs, the state at a time results from the signals at that time."""

    def __init__(
        self, case: Case, seed: int, folder: Path, keeps_views: bool = False, in_full: bool = False
    ) -> None:
        """`keeps_views` lets a user's strategy be put back as it was; `in_full` logs detectors."""
        self.site = case.site
        self.strategies = advisers_of(case)
        if keeps_views:
            for strategy in self.strategies.values():
                strategy.seen = []
        trains = planned_trains(case, seed)
        self.equipment = Equipment(case.equipped_site, trains, seed, self.strategies)
        self.streets = Streets(case, seed, folder, in_full)
        self.staged = StagedVehicles(case, self.streets, self.equipment)
        self._walkers = walkers_of(case.site, self.equipment, seed)
        self.now_ms = -case.site.simulation.step_ms
        self.standstills: list[Standstill] = []
        self._events_seen = 0
        self._show_again_ms = 0
        self._descending: list[str] = []
        self._clearing: list[str] = []
        self.measures_traffic = True
        """False in a copy that only has to show what is on the tracks."""
        self._reloads_ms = sorted(case.reloads_ms)

    def run_until(self, sumo: Sumo, until_ms: int, progress: Progress | None = None) -> None:
        while self._reloads_ms and self._reloads_ms[0] < until_ms:
            self._step_until(sumo, self._reloads_ms.pop(0), progress)
            self.streets.reload(sumo, self.now_ms)
        self._step_until(sumo, until_ms, progress)

    def is_shut(self, crossing: str) -> bool:
        """Whether nobody is past the gates, and nobody can get past for now."""
        return (
            all(zone.is_left_alone for zone in self.streets.zones_at(crossing))
            and self.streets.lights.is_red_at_gates(crossing)
            and obstacle_at(self.equipment, crossing, self.now_ms)[0] is Permission.STOP
        )

    def _step_until(self, sumo: Sumo, until_ms: int, progress: Progress | None) -> None:
        equipment, streets, timing = self.equipment, self.streets, self.site.simulation
        lights = streets.lights
        log, zones = equipment.log, list(streets.zones.values())
        has_crossing_detectors = bool(equipment.exit_gates or self.site.active_queue_cutters())
        step = sumo.simulationStep
        cameras = {place: c for place, c in equipment.cabinets.items() if c.measures_queues}
        last_ms = timing.end_ms - timing.end_ms % timing.step_ms
        for now_ms in range(self.now_ms + timing.step_ms, until_ms + 1, timing.step_ms):
            equipment.advance(now_ms)
            news = log[self._events_seen :]
            if self.staged.waiting and self.staged.release(sumo, now_ms):
                self._show_again_ms = now_ms
            if lights.holds_drivers and lights.holds_have_changed(sumo):
                self._show_again_ms = now_ms
            if news or now_ms >= self._show_again_ms or lights.drivers_have_changed(sumo):
                self._events_seen = len(log)
                self._show(sumo, now_ms)
                self._note_arrivals(sumo, [event for event in news if event.time_ms < now_ms])
            step()
            if self.measures_traffic:
                self._measure_traffic(sumo, now_ms, now_ms == last_ms)
            for zone in zones:
                zone.observe(sumo, now_ms)
            if news:
                self._note_arrivals(sumo, [event for event in news if event.time_ms == now_ms])
            on_loop = streets.carried_over.occupancy(sumo)
            for loops in streets.detectors.changes(now_ms, on_loop):
                equipment.detect(now_ms, loops.place, loops.phase, loops.present, loops.extended)
            if has_crossing_detectors:
                self._read_crossing_detectors(on_loop, now_ms)
            for name in self._descending:
                streets.zones[name].note_under_arms(streets.loops.under_arms(sumo, name), now_ms)
            if self._clearing and now_ms % _HOLDUPS_EVERY_MS == 0:
                for name in self._clearing:
                    self._note_holdups(sumo, name, now_ms)
            if now_ms % SAMPLE_EVERY_MS == 0 and (self.measures_traffic or cameras):
                streets.queues.sample(sumo, now_ms)
                for name, cabinet in cameras.items():
                    queues_m = streets.queues.latest_m(self.site.places_of(name))
                    cabinet.see_queues({self.site.written(*m): own for m, own in queues_m.items()})
            if progress and now_ms % _LOOK_ROUND_EVERY_MS == 0:
                progress(now_ms / timing.end_ms)
            self.now_ms = now_ms

    def finish(
        self, version: str, replay_folder: Path | None = None
    ) -> tuple[EventLog, Observations]:
        """Once the run is at its end and the SUMO session has closed."""
        streets = self.streets
        if replay_folder is not None:
            streets.write_replay(replay_folder)
        return self.equipment.log, Observations(
            sumo_version=version,
            zones={name: zone.finish() for name, zone in streets.zones.items()},
            crossings={name: streets.crossing_facts(name) for name in streets.zones},
            queues=streets.queues.record,
            trips=streets.trips.every_trip(),
            pedestrians=[(w.controller, span) for w in self._walkers for span in w.in_the_road],
            standstills=self.standstills,
            mishaps=read_mishaps(streets.folder),
            train_delays_ms=self.equipment.railroad.fleet.delays_ms(self.site.simulation.end_ms),
            train_services=self.equipment.railroad.fleet.services,
            street_warnings=street_warnings(self.site),
            detectors=streets.detectors.channels,
        )

    def _measure_traffic(self, sumo: Sumo, now_ms: int, is_last: bool) -> None:
        streets = self.streets
        if streets.trips.marks:
            streets.trips.follow_links(sumo, now_ms)
        if names := sumo.simulation.getArrivedIDList():
            streets.trips.note(sumo, names, now_ms)
        if streets.trips.stopping:
            streets.trips.follow_buses(sumo)
        if now_ms % _LOOK_ROUND_EVERY_MS == 0 and (
            standstill := streets.longest_standstill(sumo, now_ms)
        ):
            self.standstills.append(standstill)
        if is_last:
            streets.trips.close(sumo, now_ms + self.site.simulation.step_ms)

    def _note_arrivals(self, sumo: Sumo, events: EventLog) -> None:
        for event in events:
            for zone in (
                self.streets.zones_at(event.place) if event.state is TrainState.ARRIVES else ()
            ):
                zone.record.at_arrival[event.time_ms] = zone.bodies
                self._note_holdups(sumo, zone.approach.name, event.time_ms)

    def _note_holdups(self, sumo: Sumo, approach: str, time_ms: int) -> None:
        streets, zone = self.streets, self.streets.zones[approach]
        if not zone.bodies:
            return
        place, blueprint, red = zone.approach.place, streets.survey.blueprint, set()
        if controller := self.site.controller_of(place):
            shown = self.equipment.cabinets[controller].permissions()
            for name in self.site.street.intersections[place].signalled():
                if shown.get(self.site.written(place, name), Permission.STOP) < Permission.YIELD:
                    movement = Movement(place, name)
                    signal_id = blueprint.slip_signal_ids.get(movement, blueprint.signal_ids[place])
                    red |= {
                        (signal_id, k.index_in_signal)
                        for k in streets.survey.movement_links(movement)
                    }
        zone.record.holdups[time_ms] = holdups_of(sumo, zone.bodies, streets.vehicles, red)

    def _show(self, sumo: Sumo, now_ms: int) -> None:
        streets, devices = self.streets, self.equipment.railroad.devices
        shown, until_ms = permissions(self.site, streets.survey.blueprint, self.equipment, now_ms)
        for walkers in self._walkers:
            held, changes_ms = walkers.held(now_ms)
            shown |= dict.fromkeys(held, Permission.STOP)
            until_ms = min(until_ms, changes_ms)
        shown |= self.staged.kept_green.items()
        streets.lights.show(sumo, now_ms, shown)
        self._show_again_ms = min(until_ms, streets.lights.due_ms)
        self._descending = [
            name
            for name, zone in streets.zones.items()
            if devices[zone.approach.crossing].gates in (GateState.LOWERING, GateState.DOWN)
        ]
        clearing = (
            n for n, cabinet in self.equipment.cabinets.items() if cabinet.clears_the_tracks
        )
        self._clearing = [each.name for name in clearing for each in self.site.approaches_of(name)]

    def _read_crossing_detectors(self, on_loop: Callable[[str], int], now_ms: int) -> None:
        for name, occupied in self.streets.loops.queue_detectors(on_loop).items():
            self.equipment.sense(now_ms, queue_detector(name), occupied)
        for name in self.equipment.exit_gates:
            self.equipment.sense(
                now_ms,
                vehicle_in_zone(name),
                any(zone.bodies for zone in self.streets.zones_at(name)),
            )


@contextmanager
def prepared(
    case: Case, seed: int, keeps_views: bool = False, in_full: bool = False
) -> Iterator[Simulation]:
    """A simulation with its scratch folder. Faults found only now still name their key."""
    with TemporaryDirectory(prefix="cosim-") as folder, naming_keys(case):
        yield Simulation(case, seed, Path(folder), keeps_views, in_full)


def simulate(
    case: Case,
    seed: int,
    backend: Backend = Backend.LIBSUMO,
    replay_folder: Path | None = None,
    progress: Progress | None = None,
    in_full: bool = False,
) -> tuple[EventLog, Observations]:
    """`in_full` looks for collisions inside junctions and logs the detectors, which takes time."""
    with prepared(case, seed, in_full=in_full) as simulation:
        streets = simulation.streets
        arguments = streets.write_inputs()
        if in_full:
            arguments += junction_check_arguments(streets.folder)
        with sumo_session(arguments, streets.folder, backend) as sumo:
            version = sumo_version(sumo)
            simulation.run_until(sumo, case.site.simulation.end_ms, progress)
        return simulation.finish(version, replay_folder)
