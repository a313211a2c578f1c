"""Writing a signal plan's duties to give way into the built network.

A SUMO driver on a yielding green, or turning on red, gives way only where the junction's
`response` bit says so. netconvert sets those for a plan of its own, not for the site's.
"""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, tostring

from cosim.core.errors import RunError
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.street.build.give_way import Duty, duties, yielding_together
from cosim.street.build.survey import Survey, TurnPath

_JUNCTION = re.compile(r'<junction id="([^"]+)"[^>]*?(/>|>.*?</junction>)', re.DOTALL)


class RightOfWay:
    """The network is edited as text, since one that comes from a map can be large."""

    def __init__(self, site: Site, survey: Survey, path: Path) -> None:
        self._site, self._survey, self._path = site, survey, path
        self._text = path.read_text("utf-8")
        self._junctions = {found[1]: found[0] for found in _JUNCTION.finditer(self._text)}
        self._controllers = {
            place: site.controller_at(place) if site.controller_of(place) else None
            for place in survey.blueprint.signal_ids
        }
        self._duties = {
            place: duties(site.street.intersections[place], controller)
            for place, controller in self._controllers.items()
        }

    def blind_waits(self) -> set[TurnPath]:
        """Paths whose drivers pull into the junction, and there overlook one that goes first."""
        blind = set()
        for place, own in self._duties.items():
            requests = _Requests(self._junction(self._survey.blueprint.signal_ids[place]))
            for path, other in self._path_pairs(place, own):
                if path.waits_inside and (
                    paths_meet(path, other) or requests.are_foes(path, other)
                ):
                    wait = self._junction(path.inside[-1])
                    watched = f"{wait.attrib['incLanes']} {wait.attrib['intLanes']}".split()
                    if other.from_lane not in watched or other.inside[0] not in watched:
                        blind.add(path)
        return blind

    def write(self) -> None:
        if blind := self.blind_waits():
            lanes = ", ".join(sorted(path.from_lane for path in blind))
            raise RunError(
                f"netconvert built turns from {lanes} that cannot give way; "
                "the layout is beyond the model"
            )
        for place, own in self._duties.items():
            name = self._survey.blueprint.signal_ids[place]
            junction = self._junction(name)
            requests = _Requests(junction)
            # Where both have a yielding green, each would wait for the other.
            together = yielding_together(
                self._site.street.intersections[place], self._controllers[place]
            )
            excused = {(first, second) for second, first in own & together} - own
            for path, other in self._path_pairs(place, excused):
                requests.put("response", path, other, "0")
            for path, other in self._path_pairs(place, own):
                requests.put("response", path, other, "1")
                if paths_meet(path, other):
                    requests.put("foes", path, other, "1")
                    requests.put("foes", other, path, "1")
            self._text = self._text.replace(self._written(name), tostring(junction, "unicode"))
        for movement, name in self._survey.blueprint.slip_signal_ids.items():
            self._write_slip(movement, name)
        self._path.write_text(self._text, "utf-8", newline="\n")

    def _write_slip(self, movement: Movement, name: str) -> None:
        junction = self._junction(name)
        requests, (slip,) = _Requests(junction), self._survey.turn_paths(movement)
        for other in self._survey.paths_joined_by(movement):
            requests.put("response", other, slip, "0")
            if paths_meet(slip, other):
                requests.put("response", slip, other, "1")
                requests.put("foes", slip, other, "1")
                requests.put("foes", other, slip, "1")
        self._text = self._text.replace(self._written(name), tostring(junction, "unicode"))

    def _path_pairs(self, place: str, pairs: set[Duty]) -> Iterator[tuple[TurnPath, TurnPath]]:
        for pair in pairs:
            first, second = (self._survey.turn_paths(Movement(place, name)) for name in pair)
            yield from product(first, second)

    def _junction(self, name: str) -> Element:
        return fromstring(self._written(name))

    def _written(self, name: str) -> str:
        if name not in self._junctions:
            raise RunError(f"netconvert built no junction {name}; the layout is beyond the model")
        return self._junctions[name]


class _Requests:
    """A junction's table: a row of bits for each path, read from the right."""

    def __init__(self, junction: Element) -> None:
        self._rows = junction.findall("request")
        self._lanes = junction.attrib["intLanes"].split()

    def are_foes(self, path: TurnPath, other: TurnPath) -> bool:
        return self._rows[self._index(path)].attrib["foes"][-1 - self._index(other)] == "1"

    def put(self, column: str, path: TurnPath, other: TurnPath, bit: str) -> None:
        row = self._rows[self._index(path)]
        bits = list(row.attrib[column])
        bits[-1 - self._index(other)] = bit
        row.set(column, "".join(bits))

    def _index(self, path: TurnPath) -> int:
        return self._lanes.index(path.inside[-1])


def paths_meet(path: TurnPath, other: TurnPath) -> bool:
    """Of conflicting movements, only paths into different lanes of one street may stay apart."""
    return path.to_edge != other.to_edge or path.to_lane == other.to_lane
