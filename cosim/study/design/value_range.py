"""The values that a design search tries: KEY=LOW:HIGH, with or without units."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from cosim.core.errors import InputError
from cosim.core.key_problems import choices
from cosim.model.overrides import plain_key
from cosim.model.site import Site
from cosim.scenario.case import Case

MAX_VALUES = 200
_COARSE_STEPS = 10
_END = re.compile(
    r"""\s*["']?\s*([-+]?(?:\d{1,9}\.?\d{0,6}|\.\d{1,6}))\s*([^\d"'.,][^"']*?)?\s*["']?\s*"""
)
_UNITS = {
    "ms": ("s", "s"),
    "m": ("ft", "m"),
    "mps": ("mph", "km/h"),
    "mps2": ("ft/s2", "m/s2"),
    "vph": ("veh/h", "veh/h"),
    "deg": ("deg", "deg"),
}
"""The unit of a bare number in a US and in a metric scenario, by the suffix of its field."""


@dataclass(frozen=True)
class DesignRange:
    key: str
    low: Decimal
    high: Decimal
    step: Decimal
    fine_step: Decimal
    unit: str

    def coarse(self) -> list[Decimal]:
        return [self.low, *_between(self.low, self.high, self.step), self.high]

    def just_below(self, value: Decimal) -> list[Decimal]:
        """The finer values between a coarse value and the one before it."""
        before = [other for other in self.coarse() if other < value]
        return _between(before[-1], value, self.fine_step) if before else []

    def written(self, value: Decimal) -> str | float:
        """A value in the form that a scenario file would give it, with its unit."""
        if self.unit:
            return f"{value.normalize():f} {self.unit}"
        return int(value) if value == int(value) else float(value)


def _between(low: Decimal, high: Decimal, step: Decimal) -> list[Decimal]:
    return [low + step * index for index in range(1, math.ceil((high - low) / step))]


def design_range(vary: str, site: Site) -> DesignRange:
    key, _, ends = vary.partition("=")
    matches = [_END.fullmatch(end) for end in ends.split(":")]
    found = [match for match in matches if match]
    if not key.strip() or len(found) != len(matches) or len(found) not in (2, 3):
        raise InputError(
            f"--vary {vary}: write KEY=LOW:HIGH or KEY=LOW:HIGH:STEP, "
            "like crossings.main.advance_time=0:30"
        )
    key, units = plain_key(key), {match[2] for match in found if match[2]}
    if len(units) > 1:
        raise InputError(f"--vary {vary}: mixes {' and '.join(sorted(units))}; use one unit")
    low, high, *given = (Decimal(match[1]) for match in found)
    if low >= high:
        raise InputError(f"--vary {vary}: LOW is not below HIGH; put the smaller first")
    if given and (given[0] <= 0 or (high - low) / given[0] >= MAX_VALUES):
        raise InputError(
            f"--vary {vary}: give a STEP above 0 that makes at most {MAX_VALUES} values"
        )
    step, fine_step = (given[0], given[0]) if given else _round_steps(high - low)
    return DesignRange(
        key, low, high, step, fine_step, units.pop() if units else _usual_unit(site, key)
    )


def _round_steps(span: Decimal) -> tuple[Decimal, Decimal]:
    least = span / _COARSE_STEPS
    power = Decimal(10) ** least.adjusted()
    coarse, fine = next(
        pair for pair in ((1, 1), (2, 1), (5, 1), (10, 2)) if pair[0] * power >= least
    )
    return coarse * power, fine * power


def _field(site: Site, key: str) -> tuple[str, Any]:
    """The name of the last model field on the way to `key`, and the value at `key`."""
    name = ""
    value: Any = site
    parts = key.split(".")
    for depth, part in enumerate(parts, 1):
        if isinstance(value, BaseModel):
            fields = type(value).model_fields.items()
            name = next((own for own, field in fields if (field.alias or own) == part), "")
            value = getattr(value, name, None)
        elif isinstance(value, dict) and part not in value and depth < len(parts):
            raise InputError(
                f'--vary {key}: under this --strategy there is no "{part}" in '
                f"{'.'.join(parts[: depth - 1])}; {choices(part, value)}"
            )
        else:
            value = value.get(part) if isinstance(value, dict) else None
    return name, value


def _usual_unit(site: Site, key: str) -> str:
    suffix = _field(site, key)[0].rpartition("_")[2]
    us, metric = _UNITS.get(suffix, ("", ""))
    return metric if site.units == "metric" else us


def buffer_held(existing: Case, varied: Case) -> dict[str, str]:
    """Settings that keep the buffer time as it is where the search adds warning time.

    The added time is then guaranteed. Without them it would all count as buffer.
    """
    before = {c.name: c for c in existing.calculations()}
    pairs = ((before[c.name], c) for c in varied.calculations() if c.name in before)
    return {
        f"crossings.{old.crossing}.buffer_time": f"{old.buffer_s:g} s"
        for old, new in pairs
        if new.buffer_s > old.buffer_s
        and new.railroad.warning_time_ms != old.railroad.warning_time_ms
    }


def seconds_at(site: Site, key: str) -> float | None:
    """The scenario's value at `key` in seconds, or None if it is not a single time."""
    name, value = _field(site, key)
    return value / 1000 if name.endswith("_ms") and isinstance(value, int) else None
