"""The trains CSV: exact trains in place of a scenario's timetable."""

from pathlib import Path

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import DAY_MS, FOOT, MPH
from cosim.files.moments import clock_s
from cosim.files.tables import Record, read_table
from cosim.model.checks.trains import check_runs_as, require_stop
from cosim.model.intersection import turn_deg
from cosim.model.site import LONGEST_RUN_MS, Site
from cosim.model.trains import (
    FASTEST_MPH,
    LONGEST_FT,
    SHORTEST_FT,
    SLOWEST_MPH,
    ButtonPress,
    ListedTrain,
)
from cosim.results.inputs.timetable import ANY_TRACK

MAX_LISTED_TRAINS = 25_000
"""The most rows in a trains file: more than a train every 30 s through the longest run."""
_REQUIRED = ("arrival_s", "track", "direction", "speed_mph", "length_ft")
_OPTIONAL = (
    "dwell_s",
    "runs_as",
    "button_press",
    "station_ft",
    "heading_deg",
    "counted_from",
    "early_s",
    "late_s",
)
_ONLY_WORDS = ("time", "trip", "route", "station", "assumed")
"""The columns that `cosim timetable` adds for the reader, and that a run ignores."""
_CLEAR_WITHIN_DEG = 60
_LIMITS = {
    "arrival_s": (0, LONGEST_RUN_MS // 1000),
    "speed_mph": (SLOWEST_MPH, FASTEST_MPH),
    "length_ft": (SHORTEST_FT, LONGEST_FT),
    "dwell_s": (0, 86_400),
    "station_ft": (-30_000, 30_000),
    "heading_deg": (0, 360),
    "early_s": (0, 3600),
    "late_s": (0, 3600),
}


def read_trains(path: Path, site: Site, notes: list[str]) -> tuple[ListedTrain, ...]:
    trains, doubts = [], dict[str, None]()
    for row in read_table(path, _REQUIRED, (*_OPTIONAL, *_ONLY_WORDS), notes, MAX_LISTED_TRAINS):
        try:
            trains.append(_train(row, site, doubts))
        except KeyProblem as problem:
            raise row.error(problem.key, str(problem)) from None
    notes += (f"{path.name}: {doubt}" for doubt in doubts)
    return tuple(sorted(trains, key=lambda train: train.arrival_ms))


def _train(row: Record, site: Site, doubts: dict[str, None]) -> ListedTrain:
    direction = _direction(row, site, doubts)
    by_lower = {track.lower(): track for track in site.rail.tracks}
    written = row.cells["track"]
    track = (
        _usual_track(site, direction)
        if written.lower() == ANY_TRACK and ANY_TRACK not in by_lower
        else by_lower.get(written.lower(), written)
    )
    require("track", track, site.rail.tracks, "track")
    dwell_ms = _time_ms(row, "dwell_s")
    station_m = _within_limits(row, "station_ft") * FOOT if row.cells["station_ft"] else None
    if dwell_ms and station_m is None:
        require_stop(site, "dwell_s", track, direction)
    if press := row.cells["button_press"].lower():
        require("button_press", press, ButtonPress, "choice")
    train = ListedTrain(
        arrival_ms=_arrival_ms(row, site),
        track=track,
        direction=direction,
        speed_mps=_within_limits(row, "speed_mph") * MPH,
        length_m=_within_limits(row, "length_ft") * FOOT,
        dwell_ms=dwell_ms or None,
        runs_as=row.cells["runs_as"] or None,
        button_press=ButtonPress(press) if press else None,
        station_m=station_m if dwell_ms else None,
        off_time_ms=(_time_ms(row, "early_s"), _time_ms(row, "late_s")),
    )
    check_runs_as(site, train)
    return train


def _direction(row: Record, site: Site, doubts: dict[str, None]) -> int:
    """A train's direction along the railroad, as 1 or -1.

    A heading decides if there is one: a timetable knows the compass, and not what the railroad
    calls its directions.
    """
    if not row.cells["heading_deg"]:
        return site.rail.sign(row.cells["direction"])
    heading_deg = _within_limits(row, "heading_deg")
    off_deg = abs(turn_deg(site.street.railroad_heading_deg, heading_deg))
    sign = 1 if off_deg <= 90 else -1
    if min(off_deg, 180 - off_deg) > _CLEAR_WITHIN_DEG:
        doubts[
            f"its {row.cells['direction']} trains lie across street.railroad_heading, and were "
            f"taken for {site.rail.direction_name(sign)}; check that heading"
        ] = None
    return sign


def _usual_track(site: Site, direction: int) -> str:
    """The track of the scenario's first service in that direction, or else the one on the right."""
    services = site.trains.services.values()
    own = (each.track for each in services if site.rail.sign(each.direction) == direction)
    return next(own, site.rail.tracks[-1 if direction > 0 else 0])


def _arrival_ms(row: Record, site: Site) -> int:
    """A train's arrival on the run's clock. A time of day before the start means the next day."""
    arrival_ms = round(_within_limits(row, "arrival_s") * 1000)
    if not row.cells["counted_from"]:
        return arrival_ms
    if (from_s := clock_s(row.cells["counted_from"], bare=True)) is None:
        raise row.error("counted_from", "is not a time of day; write it like 00:00")
    return (arrival_ms + round(1000 * from_s) - site.simulation.start_ms) % DAY_MS


def _time_ms(row: Record, column: str) -> int:
    return round(_within_limits(row, column) * 1000) if row.cells[column] else 0


def _within_limits(row: Record, column: str) -> float:
    value, (low, high) = row.number(column), _LIMITS[column]
    if not low <= value <= high:
        raise row.error(column, f"{value:g} is out of range; give {low:,} to {high:,}")
    return value
