"""SUMO's saved state, cut down so that it loads fast.

A loaded state goes on as the run would have, but that a driver who was just moving off loses the
rest of the start-up delay. Two loads of one state are identical, if each is into a fresh SUMO.
"""

import re
from bisect import bisect_right
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from cosim.street.build.vehicles_file import VEHICLES_FILE
from cosim.street.session import Sumo, save_state
from cosim.street.watch.carried_over import OnLoop

SAVING_ARGUMENTS = ("--save-state.rng", "--save-state.precision", "20")
_STATE_FILE, _LATER_FILE = "state.xml", "later.rou.xml"
_VEHICLE = re.compile(r'<vehicle id="(\d+)" type="([^"]+)"')
_TYPE = re.compile(r'<vType id="([^"]+)"')
_DEPART = re.compile(r'depart="([^"]+)"')
_SUPPLIED_AGAIN = re.compile(r" *<(?:vType|tlLogic) .*/>\n")


class SavedState(NamedTuple):
    time_ms: int
    text: str
    """Without the drivers' types: an hour has over a thousand, and they are most of the cost."""
    on_loops: list[OnLoop]


class _Written(NamedTuple):
    depart_s: float
    number: str
    kind: str
    line: str


class SavedStates:
    """Those of one run."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def save(self, sumo: Sumo, now_ms: int, on_loops: list[OnLoop]) -> SavedState:
        path = self._folder / _STATE_FILE
        save_state(sumo, path)
        return SavedState(now_ms, _SUPPLIED_AGAIN.sub("", path.read_text("utf-8")), on_loops)

    def arguments_to_load(self, state: SavedState) -> list[str]:
        """Writes the state, and the vehicles that are still to come."""
        types, vehicles = self._written
        loaded = dict(_VEHICLE.findall(state.text))
        kinds = dict.fromkeys(loaded.values())
        start, mark, rest = state.text.partition("<delay ")
        text = start + "".join(types[kind] for kind in kinds) + mark + rest
        (self._folder / _STATE_FILE).write_text(text, "utf-8")
        later = []
        first = bisect_right(vehicles, state.time_ms / 1000, key=lambda each: each.depart_s)
        for _, number, kind, line in vehicles[first:]:
            if number not in loaded:
                # SUMO reads only as far as it needs, so each type comes with its first vehicle.
                later.append(line if kind in kinds else types[kind] + line)
                kinds[kind] = None
        (self._folder / _LATER_FILE).write_text(f"<routes>\n{''.join(later)}</routes>\n", "utf-8")
        return [
            *("--load-state", str(self._folder / _STATE_FILE)),
            *("--route-files", str(self._folder / _LATER_FILE)),
        ]

    @cached_property
    def _written(self) -> tuple[dict[str, str], list[_Written]]:
        types, vehicles = {}, []
        with (self._folder / VEHICLES_FILE).open(encoding="utf-8") as lines:
            for line in lines:
                if found := _TYPE.search(line):
                    types[found[1]] = line
                elif (found := _VEHICLE.search(line)) and (depart := _DEPART.search(line)):
                    vehicles.append(_Written(float(depart[1]), found[1], found[2], line))
        return types, vehicles
