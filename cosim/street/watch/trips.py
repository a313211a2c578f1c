"""SUMO's own account of every vehicle.

Its trip output holds the same figures, but the device that gathers them slows every step by 8%.
"""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError, parse

from cosim.core.errors import RunError
from cosim.core.observations import Mishaps, Trip
from cosim.model.site import Site
from cosim.street.build.demand import Vehicle, stops_before_tracks
from cosim.street.session import Sumo

_STATISTICS_FILE = "statistics.xml"
_COLLISIONS_FILE = "collisions.xml"
_KEPT_S = 10
"""How long SUMO can still be asked about a vehicle that has finished: longer than any step."""


def output_arguments(folder: Path) -> list[str]:
    return [
        *("--keep-after-arrival", str(_KEPT_S)),
        *("--statistic-output", str(folder / _STATISTICS_FILE)),
    ]


def junction_check_arguments(folder: Path) -> list[str]:
    """Looking inside junctions alters no trip, but is too slow for studies of many runs."""
    return ["--collision.check-junctions", "--collision-output", str(folder / _COLLISIONS_FILE)]


class TripWatch:
    def __init__(self, site: Site, vehicles: Sequence[Vehicle]) -> None:
        self._step_s = site.simulation.step_ms / 1000
        self.stopping = {str(n) for n, v in enumerate(vehicles) if stops_before_tracks(site, v)}
        """School buses, whose lost time must be followed: SUMO leaves out a planned stop, and
        most of the braking and starting round it."""
        self._lost_s: dict[str, float] = {}
        self._vehicles = vehicles
        self.record: list[Trip] = []

    def follow_buses(self, sumo: Sumo) -> None:
        """After each step, once those that finished in it are noted."""
        query = sumo.vehicle
        for name in self._lost_s:
            share = query.getSpeed(name) / query.getAllowedSpeed(name)
            self._lost_s[name] += self._step_s * max(0, 1 - share)
        entered = self.stopping.intersection(sumo.simulation.getDepartedIDList())
        self._lost_s = dict.fromkeys(entered, 0) | self._lost_s

    def note(self, sumo: Sumo, names: Sequence[str], finish_ms: int | None) -> None:
        """Those that finished in the last step; with None, those still travelling at the end."""
        query = sumo.vehicle
        for name in names:
            vehicle = self._vehicles[int(name)]
            lost_s = self._lost_s.pop(name) if name in self._lost_s else query.getTimeLoss(name)
            delay_s = int(lost_s * 1000 + 0.5) / 1000 + query.getDepartDelay(name)
            self.record.append(Trip(vehicle.movement, vehicle.depart_ms, True, finish_ms, delay_s))

    def close(self, sumo: Sumo, end_ms: int) -> None:
        """Add those still travelling, and those still waiting to enter."""
        self.note(sumo, sumo.vehicle.getIDList(), None)
        for name in sumo.simulation.getPendingVehicles():
            vehicle = self._vehicles[int(name)]
            waited_s = (end_ms - vehicle.depart_ms) / 1000
            self.record.append(Trip(vehicle.movement, vehicle.depart_ms, False, None, waited_s))

    def every_trip(self) -> list[Trip]:
        if len(self.record) != len(self._vehicles):
            raise RunError(
                f"SUMO accounted for {len(self.record)} of {len(self._vehicles)} vehicles; "
                "the run is void"
            )
        return self.record


def read_mishaps(folder: Path) -> Mishaps:
    try:
        counts = {part.tag: part.attrib for part in parse(folder / _STATISTICS_FILE).getroot()}
        in_junctions = _junction_collisions(folder / _COLLISIONS_FILE)
    except ParseError as error:
        raise RunError(
            f"SUMO's output in {folder} is cut short ({error}); is the disk full?"
        ) from None
    return Mishaps(
        teleports=int(counts["teleports"]["total"]),
        collisions=int(counts["safety"]["collisions"]) - (in_junctions or 0),
        impossible_stops=int(counts["safety"]["emergencyStops"]),
        hard_brakings=int(counts["safety"]["emergencyBraking"]),
        junction_collisions=in_junctions,
    )


def _junction_collisions(path: Path) -> int | None:
    if not path.exists():
        return None
    return sum(collision.get("type") == "junction" for collision in parse(path).getroot())
