"""Watching a run in sumo-gui, which knows nothing of the trains and gates unless they are drawn."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from cosim.core.events import EventLog, GateState, Kind, exit_gates_name
from cosim.core.geometry import Point, band, beside
from cosim.core.observations import Observations
from cosim.core.options import Progress
from cosim.core.plan_shapes import Extent, Shape
from cosim.model.street import GAUGE_M
from cosim.scenario.case import Case
from cosim.simulation.loop import Simulation, prepared
from cosim.simulation.scenery import Scenery
from cosim.street.session import Sumo, gui_session, require_screen, sumo_version
from cosim.street.view.framing import crossing_frame
from cosim.street.view.overlay import Colour, Overlay, gui_arguments
from cosim.street.watch.trips import junction_check_arguments

Polygon = tuple[Sequence[Point], Colour, int]
_ZONE, _BALLAST, _TRAIN = (230, 160, 100, 255), (150, 135, 120, 255), (20, 60, 160, 220)
_RAIL = (40, 40, 40, 255)
_ARM, _LIT, _UNLIT = (255, 255, 255, 255), (255, 30, 30, 255), (70, 70, 70, 255)
_OVER_ROADS, _OVER_VEHICLES = 10, 200
_FLASH_MS = 750
_BALLAST_M = 4.6


def simulate_in_view(
    case: Case, seed: int, replay_folder: Path | None, progress: Progress | None
) -> tuple[EventLog, Observations]:
    """The same run as without the window."""
    require_screen()
    with prepared(case, seed, in_full=True) as simulation:
        folder = simulation.streets.folder
        arguments = simulation.streets.write_inputs() + junction_check_arguments(folder)
        with gui_session(arguments + gui_arguments(folder), folder) as sumo:
            version = sumo_version(sumo)
            _watch(simulation, sumo, progress)
        return simulation.finish(version, replay_folder)


def _watch(simulation: Simulation, sumo: Sumo, progress: Progress | None) -> None:
    """Run to the end, drawing after every step."""
    site, overlay = simulation.site, Overlay(sumo)
    scenery = Scenery(simulation, next(iter(site.network.crossings)))
    shapes = list(scenery.drawing.shapes())
    frames = (crossing_frame(site, name) for name in site.crossings)
    overlay.look_at(Extent.around(corner for frame in frames for corner in frame.corners))
    fixed = list(_ground(shapes))
    arms = [
        _Arm(simulation, name, shape)
        for name in site.crossings
        for shape in shapes
        if shape.kind == "gate" and shape.name in (name, exit_gates_name(name))
    ]
    for now_ms in range(0, site.simulation.end_ms + 1, site.simulation.step_ms):
        simulation.run_until(sumo, now_ms, progress)
        polygons = [*fixed, *(polygon for arm in arms for polygon in arm.step())]
        named = {f"fixed{number}": polygon for number, polygon in enumerate(polygons)}
        for number, train in enumerate(scenery.trains()):
            named[f"train{number}"] = (band(train.points, 3.1), _TRAIN, _OVER_VEHICLES)
        overlay.show(named)


def _ground(shapes: Sequence[Shape]) -> Iterator[Polygon]:
    for shape in shapes:
        if shape.kind == "zone":
            yield shape.points, _ZONE, _OVER_ROADS + 1
        elif shape.kind == "track":
            yield band(shape.points, _BALLAST_M), _BALLAST, _OVER_ROADS
            for side in (-1, 1):
                yield band(beside(shape.points, side * GAUGE_M / 2), 0.25), _RAIL, _OVER_ROADS + 2


class _Arm:
    def __init__(self, simulation: Simulation, crossing: str, shape: Shape) -> None:
        self._simulation, self._crossing, self._shape = simulation, crossing, shape
        self._state, self._lowered, self._events_seen = GateState.UP.value, 0.0, 0

    def step(self) -> Iterator[Polygon]:
        """The arm as seen from above, and its flasher."""
        simulation, log = self._simulation, self._simulation.equipment.log
        for event in log[self._events_seen :]:
            if (event.kind, event.name) == (Kind.GATES, self._shape.name):
                self._state = event.state
        self._events_seen, timing = len(log), simulation.site.crossings[self._crossing]
        falling = self._state in (GateState.LOWERING, GateState.DOWN)
        travel_ms = timing.gate_lowering_ms if falling else -timing.gate_rising_ms
        self._lowered = max(
            0.0, min(1.0, self._lowered + simulation.site.simulation.step_ms / travel_ms)
        )
        length_m = math.dist(*self._shape.points)
        reach_m = max(0.3, length_m * math.sin(self._lowered * math.pi / 2))
        yield band([self._along(0), self._along(reach_m)], 0.9), _ARM, _OVER_VEHICLES
        flashing = (
            simulation.equipment.railroad.devices[self._crossing].flashing_since_ms is not None
        )
        for lamp in (0, 1):
            lit = flashing and simulation.now_ms // _FLASH_MS % 2 == lamp
            ends = [self._along(-1.5 * lamp - 0.2), self._along(-1.5 * lamp - 1.5)]
            yield band(ends, 1.3), _LIT if lit else _UNLIT, _OVER_VEHICLES

    def _along(self, from_mast_m: float) -> Point:
        (mast_x, mast_y), (tip_x, tip_y) = self._shape.points
        share = from_mast_m / math.dist(*self._shape.points)
        return mast_x + (tip_x - mast_x) * share, mast_y + (tip_y - mast_y) * share
