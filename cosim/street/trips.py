"""Reading SUMO's own account of every vehicle, once the run is over."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import parse
from xml.parsers import expat

from cosim.errors import RunError
from cosim.observations import Mishaps, Trip
from cosim.street.demand import Vehicle

_TRIPS_FILE = "trips.xml"
_STATISTICS_FILE = "statistics.xml"


def output_arguments(folder: Path) -> list[str]:
    return [
        *("--tripinfo-output", str(folder / _TRIPS_FILE)),
        *("--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"),
        *("--statistic-output", str(folder / _STATISTICS_FILE)),
    ]


def read_trips(folder: Path, vehicles: Sequence[Vehicle]) -> list[Trip]:
    trips: list[Trip] = []

    def note(tag: str, trip: dict[str, str]) -> None:
        if tag == "tripinfo":
            vehicle, arrival_s = vehicles[int(trip["id"])], float(trip["arrival"])
            trips.append(
                Trip(
                    vehicle.movement,
                    vehicle.depart_ms,
                    entered=float(trip["depart"]) >= 0,
                    finish_ms=round(arrival_s * 1000) if arrival_s >= 0 else None,
                    delay_s=float(trip["timeLoss"]) + float(trip["departDelay"]),
                )
            )

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    try:
        with (folder / _TRIPS_FILE).open("rb") as file:
            parser.ParseFile(file)
    except expat.ExpatError as error:
        raise RunError(
            f"SUMO's trip output in {folder} is cut short ({error}); is the disk full?"
        ) from None
    if len(trips) != len(vehicles):
        raise RunError(
            f"SUMO accounted for {len(trips)} of {len(vehicles)} vehicles; the run is void"
        )
    return trips


def read_mishaps(folder: Path) -> Mishaps:
    counts = {part.tag: part.attrib for part in parse(folder / _STATISTICS_FILE).getroot()}
    return Mishaps(
        teleports=int(counts["teleports"]["total"]),
        collisions=int(counts["safety"]["collisions"]),
        impossible_stops=int(counts["safety"]["emergencyStops"]),
    )
