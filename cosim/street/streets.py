"""The street side of one run: SUMO's files, and everything that watches the traffic."""

import shutil
from pathlib import Path
from xml.etree.ElementTree import Element

from cosim.core.observations import Standstill, SurveyedCrossing, VehicleState
from cosim.scenario.case import Case
from cosim.street.build.demand import draw_vehicles
from cosim.street.build.network import NETWORK_FILE, build_network
from cosim.street.build.staging import with_staged_queues
from cosim.street.build.vehicles_file import VEHICLES_FILE, write_vehicles
from cosim.street.lights import Lights
from cosim.street.saved_states import SAVING_ARGUMENTS, SavedState, SavedStates
from cosim.street.session import Sumo, start_again
from cosim.street.watch.carried_over import CarriedOver
from cosim.street.watch.crossing_loops import CrossingLoops
from cosim.street.watch.detectors import DETECTORS_FILE, Detectors
from cosim.street.watch.queues import QueueWatch
from cosim.street.watch.trips import TripWatch, output_arguments
from cosim.street.watch.zone import ZoneWatch
from cosim.street.xml_files import element, write_xml

_CONFIG_FILE = "run.sumocfg"
_SIGNALS_FILE = "signals.add.xml"
REPLAY_FILES = (NETWORK_FILE, VEHICLES_FILE, _SIGNALS_FILE, _CONFIG_FILE)


class Streets:
    def __init__(self, case: Case, seed: int, folder: Path, logs_detectors: bool = False) -> None:
        site = case.site
        self._site = site
        self._seed = seed
        self.folder = folder
        self.survey = build_network(site, folder, case.attachments)
        drawn = draw_vehicles(site, seed, case.attachments)
        self.vehicles = with_staged_queues(case, self.survey, seed, drawn)
        self.released_ms: dict[int, int] = {}
        """When each staged vehicle was let go."""
        self.states = SavedStates(folder)
        self.lights = Lights(site, self.survey, self.vehicles)
        self.detectors = Detectors(site, self.survey, logs_detectors)
        self.loops = CrossingLoops(site, self.survey)
        self.trips = TripWatch(site, self.survey, self.vehicles)
        loops = (each.attrib for each in (*self.detectors.elements, *self.loops.elements))
        self.carried_over = CarriedOver({loop["id"]: float(loop["length"]) for loop in loops})
        self.queues = QueueWatch(site, self.survey, self.vehicles)
        self.zones = {
            name: ZoneWatch(case.deciding_site(name), approach, self.survey, self.vehicles)
            for name, approach in site.network.approaches.items()
        }
        """By track approach."""

    def write_inputs(self) -> list[str]:
        """Write what SUMO needs, and return its arguments."""
        write_vehicles(self._site, self.survey, self.vehicles, self.folder)
        write_xml(
            self.folder / DETECTORS_FILE,
            "additional",
            self.detectors.elements + self.loops.elements + self.trips.elements,
        )
        write_xml(self.folder / _CONFIG_FILE, "configuration", self._options(DETECTORS_FILE))
        return self._arguments

    def saved(self, sumo: Sumo, now_ms: int) -> SavedState:
        return self.states.save(sumo, now_ms, self.carried_over.on_loops(sumo))

    def arguments_to_load(self, state: SavedState) -> list[str]:
        return [*self._arguments, *self.states.arguments_to_load(state)]

    def reload(self, sumo: Sumo, now_ms: int) -> None:
        """Go on from a saved state of the present moment."""
        state = self.saved(sumo, now_ms)
        start_again(sumo, self.arguments_to_load(state), self.folder)
        self.resume(sumo, state)

    def resume(self, sumo: Sumo, state: SavedState) -> None:
        """Put back what SUMO does not, once it has loaded the state."""
        self.lights.show_again(sumo)
        self.carried_over.vehicles = state.on_loops

    @property
    def _arguments(self) -> list[str]:
        folder = self.folder
        return ["-c", str(folder / _CONFIG_FILE), *output_arguments(folder), *SAVING_ARGUMENTS]

    def write_replay(self, target: Path) -> None:
        """A folder from which plain `sumo` repeats the run."""
        target.mkdir(parents=True)
        for name in (NETWORK_FILE, VEHICLES_FILE):
            shutil.copyfile(self.folder / name, target / name)
        if self.released_ms:
            write_vehicles(self._site, self.survey, self.vehicles, target, self.released_ms)
        write_xml(target / _SIGNALS_FILE, "additional", self.lights.programs(self._end_ms))
        checked = element("collision.check-junctions", value=True)
        write_xml(target / _CONFIG_FILE, "configuration", [*self._options(_SIGNALS_FILE), checked])

    def zones_at(self, crossing: str) -> list[ZoneWatch]:
        return [self.zones[approach.name] for approach in self._site.network.over(crossing)]

    def crossing_facts(self, name: str) -> SurveyedCrossing:
        """For the track approach of that name."""
        approach = self._site.network.approaches[name]
        placed, gate = (
            self._site.network.crossings[approach.crossing],
            self.survey.blueprint.gates_of(name)[0],
        )
        return SurveyedCrossing(
            placed.centre,
            placed.railroad_heading_deg,
            placed.zone,
            direction=approach.direction,
            heading_deg=approach.heading_deg + (0 if gate.toward_stop_line else 180),
            storage_m=self.survey.storage_m(approach),
            depth_m=approach.track_clearance_m if gate.movement else self.survey.depth_m(gate),
        )

    def longest_standstill(self, sumo: Sumo, now_ms: int) -> Standstill | None:
        """The vehicle that has stood longest, if that is long enough to suggest gridlock."""
        names = sumo.vehicle.getIDList()
        waited_s, name = max(
            zip(map(sumo.vehicle.getWaitingTime, names), names, strict=True), default=(0, "")
        )
        if waited_s * 1000 < self._site.simulation.gridlock_after_ms:
            return None
        return Standstill(self.trips.movement_of(name), now_ms - round(waited_s * 1000), now_ms)

    def positions(self, sumo: Sumo, now_ms: int) -> list[VehicleState]:
        query = sumo.vehicle
        states = []
        for name in query.getIDList():
            x_m, y_m = query.getPosition(name)
            heading_deg = query.getAngle(name)
            states.append(
                VehicleState(now_ms, int(name), x_m, y_m, heading_deg, query.getSpeed(name))
            )
        return states

    @property
    def _end_ms(self) -> int:
        """SUMO's end is exclusive."""
        return self._site.simulation.end_ms + self._site.simulation.step_ms

    def _options(self, additional: str) -> list[Element]:
        options = {
            "net-file": NETWORK_FILE,
            "route-files": VEHICLES_FILE,
            "additional-files": additional,
            "end": self._end_ms / 1000,
            "step-length": self._site.simulation.step_ms / 1000,
            # Second-order positions stay true at a step twice as long.
            "step-method.ballistic": True,
            "seed": self._seed % 2**31,
            "precision": 3,
            "xml-validation": "never",
            # Nobody is ever moved or removed to get out of a jam or a collision.
            "time-to-teleport": -1,
            "collision.action": "warn",
            "collision.mingap-factor": 0,
        }
        return [element(name, value=value) for name, value in options.items()]
