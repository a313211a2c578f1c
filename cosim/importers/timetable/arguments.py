"""The place and the day of a timetable, as people write them."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from cosim.core.errors import InputError
from cosim.core.units import FOOT
from cosim.files.moments import Calendar
from cosim.files.sheets import plain_digits
from cosim.importers.drafting.request import parsed
from cosim.model.quantities import LENGTH
from cosim.model.trains import LONGEST_FT, SHORTEST_FT

_DEGREES = r"([-+]?\d{1,3}(?:\.\d+)?)\s*°?\s*"
_PLACE = re.compile(rf"\(?\s*{_DEGREES}([NS]?)[,;\s]+{_DEGREES}([EW]?)\s*\)?", re.IGNORECASE)


def place_at(written: str | Sequence[float]) -> tuple[float, float]:
    text = written if isinstance(written, str) else ", ".join(f"{each:f}" for each in written)
    if found := _PLACE.fullmatch(plain_digits(text).strip()):
        latitude = -abs(float(found[1])) if found[2].upper() == "S" else float(found[1])
        longitude = -abs(float(found[3])) if found[4].upper() == "W" else float(found[3])
        if abs(latitude) <= 90 and abs(longitude) <= 180:
            return latitude, longitude
    raise InputError(f'--at: "{text}" is not a place; write LAT,LON, like 41.7214,-87.6502')


def service_day(written: str | date, day_first: bool | None, notes: list[str]) -> date:
    text = str(written)
    if (day := Calendar(Path("--date"), [text], day_first, notes).day(text)) is None:
        raise InputError(f'--date: "{text}" is not a date; write it like 2026-01-14')
    return day


def length_ft(written: str | None) -> float | None:
    if written is None:
        return None
    found_ft = round(parsed("--train-length", LENGTH.parse, written) / FOOT)
    if not SHORTEST_FT <= found_ft <= LONGEST_FT:
        raise InputError(f"--train-length: give {SHORTEST_FT} to {LONGEST_FT:,} ft")
    return found_ft
