"""A scenario being put together, in which every value knows where it came from."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import tomlkit
from pydantic import ValidationError

from cosim.core.errors import InputError
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, KMH, MPH
from cosim.model.intersection import Intersection
from cosim.model.overrides import Raw, merged, nested
from cosim.model.problems import problems_in

PLACE = "main"
CROSSING = "tracks"
"""The intersection and the crossing that the user's files describe. A layout may add others."""
LAYOUT = f"street.crossings.{CROSSING}"
ROAD = f"street.roads.{PLACE}"
_ORDER = ("", "simulation", "street", "demand", "drivers", "controllers", "rail", "crossings")
_HEADINGS = {
    "street": "The streets. Each leg is named for the direction in which its traffic approaches.",
    "demand": "The traffic.",
    "drivers": "The results depend on this share more than on any other value.",
    "controllers": "The signal.",
    "rail": "The railroad.",
    "strategies": "as-built runs the settings above. The rest are standard strategies, which\n"
    "# time their own advance and track green from the worksheet.\n"
    "# cosim list names the others.",
}


def place_table(place: str) -> str:
    return f"street.intersections.{place}"


def leg_table(name: str, place: str = PLACE) -> str:
    return f"{place_table(place)}.approaches.{name}"


def crossing_table(crossing: str) -> str:
    return f"street.crossings.{crossing}"


def volumes_table(place: str) -> str:
    return f"demand.volumes.{place}"


def controller_table(controller: str) -> str:
    return f"controllers.{controller}"


def documented(source: Path | str) -> str:
    name = source.name if isinstance(source, Path) else source
    return f"documented: {''.join(c if c.isprintable() else '?' for c in name)}"


def assumed(why: str) -> str:
    return f"assumed: {why}"


USUAL = assumed("a usual value")


def time_text(seconds: float) -> str:
    return f"{round(seconds, 2):g} s"


def angle_text(degrees: float) -> str:
    return f"{round(degrees % 360, 1):g} deg"


def flow_text(vph: float) -> str:
    return f"{round(vph, 1):g} veh/h"


class Entry(NamedTuple):
    value: Any
    mark: str


class Reading(NamedTuple):
    """One thing that a file gives, to be set beside what is built from it."""

    source: str
    item: Literal["vehicles", "heavy vehicles", "lanes", "bay", "legs", "phases"]
    where: str
    """A movement, a leg, or a leg and a side; empty for the whole intersection."""
    amount: float


@dataclass
class Draft:
    units: str = "us"
    tables: dict[str, dict[str, Entry]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """The other files that go beside the scenario."""
    matched: set[str] = field(default_factory=set)
    """The legs of `--match` that some file has."""
    readings: list[Reading] = field(default_factory=list)

    def put(self, table: str, mark: str, /, **values: object) -> None:
        entries = self.tables.setdefault(table, {})
        entries |= {key: Entry(value, mark) for key, value in values.items() if value is not None}

    def fill(self, table: str, mark: str, /, **values: object) -> None:
        """Put those that nothing has given yet."""
        self.put(table, mark, **{k: v for k, v in values.items() if self.get(table, k) is None})

    def get(self, table: str, key: str) -> Any:
        entry = self.tables.get(table, {}).get(key)
        return entry.value if entry else None

    def is_assumed(self, table: str, key: str) -> bool:
        entry = self.tables.get(table, {}).get(key)
        return entry is not None and entry.mark.startswith(assumed(""))

    def drop(self, table: str, *keys: str) -> None:
        for key in keys:
            self.tables.get(table, {}).pop(key, None)

    def read(self, readings: Iterable[Reading]) -> None:
        """They take the place of an earlier file's of the same kind."""
        new = list(readings)
        items = {reading.item for reading in new}
        items |= {"bay"} if "lanes" in items else set()
        self.readings = [each for each in self.readings if each.item not in items] + new

    def length(self, metres: float, closely: bool = False) -> str:
        if self.units == "us":
            return f"{round(metres / FOOT, 0 if metres > 30 and not closely else 1):g} ft"
        return f"{round(metres, 1 if metres > 10 and not closely else 2):g} m"

    def speed(self, mps: float) -> str:
        return f"{mps / MPH:.0f} mph" if self.units == "us" else f"{mps / KMH:.0f} km/h"

    def raw(self, below: str = "") -> Raw:
        whole: Raw = {}
        for table, entries in self.tables.items():
            values = {key: entry.value for key, entry in entries.items()}
            whole = merged(whole, nested(table, values) if table else values)
        for name in filter(None, below.split(".")):
            whole = whole.get(name, {})
        return whole

    def intersection(self, place: str = PLACE) -> Intersection:
        try:
            return Intersection.model_validate(self.raw(place_table(place)))
        except ValidationError as error:
            raise refusal(error) from None

    def text(self, opening: str) -> str:
        def rank(table: str) -> int:
            first = table.split(".")[0]
            return _ORDER.index(first) if first in _ORDER else len(_ORDER)

        lines = [f"# {line}" for line in opening.splitlines()]
        headings = dict(_HEADINGS)
        for table in sorted(self.tables, key=rank):
            if table:
                heading = headings.pop(table.split(".")[0], None)
                lines += ["", f"# {heading}"] if heading else [""]
            lines += _table_lines(table, self.tables[table])
        return "\n".join(lines) + "\n"


def refusal(error: ValidationError | KeyProblem, below: str = "") -> InputError:
    problems = [error] if isinstance(error, KeyProblem) else problems_in(error)
    return InputError("\n".join(f"the site cannot be built: {below}{p.key}: {p}" for p in problems))


def _table_lines(table: str, entries: dict[str, Entry]) -> Iterator[str]:
    """The commonest mark goes on the heading, where it stands for every line without one."""
    marks = Counter(entry.mark for entry in entries.values())
    usual = marks.most_common(1)[0][0] if marks and table else ""
    if table:
        yield f"[{table}]" + (f"  # {usual}" if usual else "")
    for key, (value, mark) in entries.items():
        yield f"{key} = {_toml(value)}" + (f"  # {mark}" if mark != usual else "")


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return tomlkit.item(value).as_string()
