"""Quantities as engineers write them."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

from cosim.core.units import DAY_MS, FOOT, KMH, MPH

_QUANTITY = re.compile(r"\s*([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_RANGE_TEXT = re.compile(
    r"\s*([\d.,]*\d)\s*((?![eE]-)[^\d]*?)\s*(?:[-\u2013\u2014]|to)\s*([\d.,]*\d)\s*(\D.*)"
)
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "ft": "' \u2032 \u2019 foot",
        "in": "inch inches",
        "mi": "mile miles",
        "m": "meter meters metre metres",
        "s": "secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "mph": "mi/h",
        "km/h": "kmh kmph",
        "veh/h": "veh/hr",
        "ped/h": "ped/hr peds/h peds/hr",
        "deg": "degree degrees",
    }.items()
    for spelling in spellings.split()
}
_LARGEST = 1e9
STEEPEST_GRADE = 0.15


@dataclass(frozen=True)
class Dimension:
    name: str
    example: str
    factors: dict[str, float]

    def parse(self, written: object) -> float:
        """The value of a text such as "150 ft", in the internal unit."""
        match = None if isinstance(written, bool) else _QUANTITY.fullmatch(str(written))
        if not match:
            raise ValueError(f'{written!r} is not {self.name}; write it like "{self.example}"')
        digits, unit = match.groups()
        if not unit:
            usual_unit = self.example.split()[1]
            raise ValueError(f'{digits} has no unit; write it like "{digits} {usual_unit}"')
        plain = unit.lower().replace("²", "2").replace("^", "").rstrip(".")
        factor = self.factors.get(_SPELLINGS.get(plain, plain))
        if factor is None:
            raise ValueError(
                f'"{unit}" is not a unit of {self.name}; use one of {", ".join(self.factors)}'
            )
        value = _number(digits) * factor
        if abs(value) > _LARGEST:
            raise ValueError(f'"{written}" is too large; write {self.name} like "{self.example}"')
        return value


def _number(digits: str) -> float:
    if _THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", "")
    elif "." not in digits:
        digits = digits.replace(",", ".")
    try:
        return float(digits)
    except ValueError:
        raise ValueError(
            f'"{digits}" is not a number; use a point for decimals and commas only for thousands'
        ) from None


LENGTH = Dimension(
    "a length",
    "150 ft",
    {"ft": FOOT, "feet": FOOT, "in": FOOT / 12, "mi": 5280 * FOOT, "m": 1, "km": 1000},
)
TIME = Dimension("a time", "10 s", {"ms": 1, "s": 1e3, "sec": 1e3, "min": 6e4, "h": 3.6e6})
SPEED = Dimension(
    "a speed", "30 mph", {"mph": MPH, "km/h": KMH, "kph": KMH, "ft/s": FOOT, "m/s": 1}
)
ACCELERATION = Dimension(
    "an acceleration", "2.5 mph/s", {"mph/s": MPH, "ft/s2": FOOT, "km/h/s": KMH, "m/s2": 1}
)
FLOW = Dimension("a flow", "600 veh/h", {"veh/h": 1, "vph": 1, "ped/h": 1, "/h": 1})
ANGLE = Dimension("an angle", "90 deg", {"deg": 1, "°": 1})


def _milliseconds(written: object) -> int:
    return round(TIME.parse(written))


def in_seconds(written: object) -> float:
    """A time on a command line, where a bare number is seconds."""
    text = str(written).strip()
    return TIME.parse(f"{text} s" if text[-1:].isdigit() else text) / 1000


def _time_of_day(written: object) -> int:
    match = re.fullmatch(r"\s*(\d{1,2}):([0-5]\d)(?::([0-5]\d))?\s*", str(written))
    clock_s = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else -1
    if not 0 <= clock_s * 1000 <= DAY_MS:
        raise ValueError(f'"{written}" is not a time of day; write it like "07:30" or "16:00"')
    return clock_s * 1000


def _percentage_or_number(written: object) -> float:
    if isinstance(written, str) and written.strip().endswith("%"):
        return _number(written.strip()[:-1].strip()) / 100
    return (
        written if isinstance(written, int | float) and not isinstance(written, bool) else math.nan
    )


def _share(written: object) -> float:
    share = _percentage_or_number(written)
    if not 0 <= share <= 1:
        raise ValueError(f'{written!r} is not a share; write 0 to 1, or a percentage like "15%"')
    return share


def _grade(written: object) -> float:
    grade = _percentage_or_number(written)
    if not abs(grade) <= STEEPEST_GRADE:
        raise ValueError(
            f'{written!r} is not a grade; write one from "-15%" to "15%", or 0.03 for 3%'
        )
    return grade


def _positive(value: float) -> float:
    if value <= 0:
        raise ValueError("is zero or negative; give a value above zero")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError("is negative; give zero or more")
    return value


def _as_range(written: Any) -> Any:
    if isinstance(written, str) and (ends := _RANGE_TEXT.fullmatch(written)):
        low, own_unit, high, unit = ends.groups()
        return [f"{low} {own_unit or unit}", f"{high} {unit}"]
    if isinstance(written, list) and len(written) != 2:
        raise ValueError("a range has two values; write [lowest, highest], or a single value")
    return written if isinstance(written, list) else [written, written]


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("the range runs backwards; write [lowest, highest]")
    return ends


_TEXT = WithJsonSchema({"type": "string"})
_POSITIVE = AfterValidator(_positive)
_NOT_NEGATIVE = AfterValidator(_not_negative)

Offset = Annotated[float, BeforeValidator(LENGTH.parse), _TEXT]
Length = Annotated[Offset, _NOT_NEGATIVE]
PositiveLength = Annotated[Offset, _POSITIVE]
Time = Annotated[int, BeforeValidator(_milliseconds), _TEXT, _NOT_NEGATIVE]
PositiveTime = Annotated[int, BeforeValidator(_milliseconds), _TEXT, _POSITIVE]
TimeOfDay = Annotated[int, BeforeValidator(_time_of_day), _TEXT]
Speed = Annotated[float, BeforeValidator(SPEED.parse), _TEXT, _POSITIVE]
Acceleration = Annotated[float, BeforeValidator(ACCELERATION.parse), _TEXT, _POSITIVE]
Flow = Annotated[float, BeforeValidator(FLOW.parse), _TEXT, _NOT_NEGATIVE]
Angle = Annotated[float, BeforeValidator(ANGLE.parse), _TEXT]
Grade = Annotated[float, BeforeValidator(_grade), WithJsonSchema({"type": ["number", "string"]})]
Share = Annotated[float, BeforeValidator(_share), WithJsonSchema({"type": ["number", "string"]})]

_RANGE = BeforeValidator(_as_range)
_ORDERED = AfterValidator(_ordered)
_TEXT_OR_PAIR = WithJsonSchema({"type": ["string", "array"], "items": {"type": "string"}})
SpeedRange = Annotated[tuple[Speed, Speed], _RANGE, _ORDERED, _TEXT_OR_PAIR]
TimeRange = Annotated[tuple[Time, Time], _RANGE, _ORDERED, _TEXT_OR_PAIR]
LengthRange = Annotated[tuple[PositiveLength, PositiveLength], _RANGE, _ORDERED, _TEXT_OR_PAIR]
