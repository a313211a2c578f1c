"""The legs, lanes and volumes of one intersection in a UTDF file."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from cosim.core.units import FOOT, KMH, MPH
from cosim.importers.drafting.compass import FileLegs, Headings, apart_deg, exits, nearest_name
from cosim.importers.drafting.draft import LAYOUT, Draft, Reading, documented, leg_table
from cosim.importers.drafting.ids import node_id
from cosim.importers.drafting.lanes import BAY_KEYS, in_order
from cosim.importers.drafting.traffic import Traffic
from cosim.importers.synchro.file import Utdf
from cosim.model.intersection import HEADINGS_DEG

_TURNS_DEG = {"U": -180, "L2": -135, "L": -90, "T": 0, "R": 90, "R2": 135}
LANE_COLUMN = re.compile(f"({'|'.join(HEADINGS_DEG)})({'|'.join(_TURNS_DEG)})")
_MOST = 50_000
"""Of any lane group's feet, vehicles or seconds."""
_SHARED_LEFT = 1
_SHARED_RIGHT = 2


@dataclass
class Group:
    """One column of [Lanes]."""

    column: str
    approach: str
    to_leg: str
    lanes: int
    shared: int
    volume_vph: float
    movement: str = ""
    """Its name in the scenario, where turns are named by the order of the legs."""


class UtdfLanes:
    def __init__(self, utdf: Utdf, notes: list[str]) -> None:
        self.utdf = utdf
        self._notes = notes
        self.metric = self._is_metric()
        self.unit_m = 1.0 if self.metric else FOOT
        self.headings: Headings = {}
        listed = {**utdf.cells("lanes", "Lanes"), **utdf.cells("lanes", "Volume")}
        columns = [match for column in listed if (match := LANE_COLUMN.fullmatch(column))]
        columns.sort(key=lambda match: _TURNS_DEG[match[2]])
        self._legs_by_node = {node_id(n): leg for leg, n in utdf.cells("links", "Up ID").items()}
        for match in columns:
            if node := utdf.cells("lanes", "Up Node").get(match[0]):
                self._legs_by_node[node_id(node)] = match[1]
        self.groups = [self._group(*match.groups()) for match in columns if self._used(match[0])]
        if len(self.headings) not in (3, 4):
            raise utdf.error(
                f"has {len(self.headings)} legs ({', '.join(self.headings)}), "
                "and the model takes three or four"
            )

    @property
    def legs(self) -> FileLegs:
        return FileLegs(self.headings, self.utdf.label, self.utdf.error)

    def value(self, record: str, column: str) -> float:
        value = self.utdf.number("lanes", record, column) or 0
        if value < 0 and not record.endswith(("Phase1", "Phase2", "Phase3", "Phase4")):
            raise self.utdf.error(f"{record} of {column} is negative; mend it")
        if value > _MOST:
            raise self.utdf.error(f"{record} of {column} is over {_MOST:,}; mend it")
        return value

    def _is_metric(self) -> bool:
        if (stated := self.utdf.number("network", "Metric", node="")) is not None:
            return bool(stated)
        widths = [self.value("Width", column) for column in self.utdf.cells("lanes", "Width")]
        metric = 0 < max(widths, default=0) < 7
        self._notes.append(
            f"{self.utdf.path.name} does not state its units; "
            f"it was read in {'metres and km/h' if metric else 'feet and mph'}"
        )
        return metric

    def _used(self, column: str) -> bool:
        return bool(self.value("Lanes", column) or self.value("Volume", column))

    def _group(self, approach: str, turn: str) -> Group:
        column = approach + turn
        node = node_id(self.utdf.cells("lanes", "Dest Node").get(column, ""))
        by_name = nearest_name(HEADINGS_DEG[approach] + _TURNS_DEG[turn] + 180)
        to_leg = self._legs_by_node.setdefault(node, by_name) if node else by_name
        for leg in (approach, to_leg):
            self.headings.setdefault(leg, self._heading_deg(leg))
        growth = self.value("Growth", column) or 100
        return Group(
            column,
            approach,
            to_leg,
            min(9, round(self.value("Lanes", column))),
            round(self.value("Shared", column)),
            self.value("Volume", column) * growth / 100,
        )

    def _heading_deg(self, leg: str) -> float:
        """From its curve's point, or the next node's place unless the street must have turned."""
        up = next((node for node, name in self._legs_by_node.items() if name == leg), "?")
        from_x, from_y = (self.utdf.number("links", f"Curve Pt {axis}", leg) for axis in "XY")
        is_curved = from_x is not None and from_y is not None and bool(from_x or from_y)
        if not is_curved:
            from_x, from_y = (self.utdf.number("nodes", "", axis, up) for axis in "XY")
        x, y = (self.utdf.number("nodes", "", axis) for axis in "XY")
        if from_x is None or from_y is None or x is None or y is None:
            return HEADINGS_DEG[leg]
        heading_deg = math.degrees(math.atan2(x - from_x, y - from_y)) % 360
        is_plausible = apart_deg(heading_deg, HEADINGS_DEG[leg]) < (70 if is_curved else 50)
        return heading_deg if is_plausible and (x, y) != (from_x, from_y) else HEADINGS_DEG[leg]

    def apply(self, draft: Draft, headings: Headings) -> None:
        """`headings` are the site's own, under this file's names."""
        for name in self.headings:
            groups = self.groups_on(name)
            turns = {leg: t for t, leg in exits(headings, name).items()}
            for group in groups:
                group.movement = name + turns.get(group.to_leg, next(iter(turns.values())))
            self._put_leg(draft, name, groups)
        draft.read(self._readings())
        if renamed := [
            f"{g.column} is {g.movement}" for g in self.groups if g.column != g.movement
        ]:
            self._notes.append(
                f"{self.utdf.label}: turns are named by the leg they lead to, and U-turns go "
                f"as left turns, so {', '.join(renamed)}"
            )

    def _readings(self) -> Iterator[Reading]:
        source = self.utdf.label
        yield Reading(source, "legs", "", len(self.headings))
        for name in self.headings:
            groups = self.groups_on(name)
            yield Reading(source, "lanes", name, sum(group.lanes for group in groups))
            for side, pockets in self._pockets(groups).items():
                for length_m in dict.fromkeys(pockets):
                    yield Reading(source, "bay", f"{name} {side}", length_m)

    def _pockets(self, groups: list[Group]) -> dict[str, list[float]]:
        """By side, the length of each lane that does not run the whole link."""
        found: dict[str, list[float]] = {"left": [], "right": []}
        hosts = [group for group in groups if group.lanes]
        for group in filter(self._pocket_lanes, hosts):
            if side := self._open_side(group, hosts):
                length_m = self.value("Storage", group.column) * self.unit_m
                found[side] += [length_m] * self._pocket_lanes(group)
        return found

    def _pocket_lanes(self, group: Group) -> int:
        if not self.value("Storage", group.column):
            return 0
        return min(group.lanes, round(self.value("StLanes", group.column)) or group.lanes)

    def _open_side(self, group: Group, hosts: list[Group]) -> str | None:
        """That on which no full-length lane lies beyond it; the right, for a through lane."""
        at = hosts.index(group)
        beyond = {"right": hosts[at + 1 :], "left": hosts[:at]}
        sides = {"L": ["left"], "R": ["right"]}.get(group.movement[-1], list(beyond))
        return next(
            (s for s in sides if all(self._pocket_lanes(g) == g.lanes for g in beyond[s])), None
        )

    def _note_doubtful_pockets(self, hosts: list[Group]) -> None:
        for group in filter(self._pocket_lanes, hosts):
            opening = f"{self.utdf.label}: {group.column} has Storage"
            if not self._open_side(group, hosts):
                self._notes.append(
                    f"{opening} inside a full-length lane, which the model cannot build; "
                    "it was made full length, so it holds more than the street does"
                )
            elif self.utdf.number("lanes", "StLanes", group.column) == 0:
                self._notes.append(f"{opening} but no StLanes, and was built as a bay; check it")

    def groups_on(self, approach: str) -> list[Group]:
        return [group for group in self.groups if group.approach == approach]

    def _put_leg(self, draft: Draft, name: str, groups: list[Group]) -> None:
        table = leg_table(name)
        mark = documented(self.utdf.label)
        utdf = self.utdf
        draft.fill(table, mark, street=utdf.cells("links", "Name").get(name))
        draft.drop(table, "left_bay", "right_bay", "left_bay_lanes", "right_bay_lanes")
        draft.put(table, mark, lanes=self._lanes(groups))
        own = [group for group in groups if group.lanes]
        self._note_doubtful_pockets(own)
        speeds = [
            utdf.number("links", "Speed", name),
            *(self.value("Speed", g.column) for g in groups),
        ]
        if speed := next(filter(None, speeds), None):
            draft.put(table, mark, speed=draft.speed(speed * (KMH if self.metric else MPH)))
        if widths := [width for g in own if (width := self.value("Width", g.column))]:
            draft.put(table, mark, lane_width=draft.length(self.unit_m * sum(widths) / len(widths)))
        for (turn, key), pockets in zip(
            BAY_KEYS.items(), self._pockets(groups).values(), strict=True
        ):
            if pockets:
                draft.put(table, mark, **{key: draft.length(min(pockets))})
                if len(pockets) != draft.get(table, "lanes").count(turn):
                    draft.put(table, mark, **{f"{key}_lanes": len(pockets)})
        if any(group.to_leg == name and group.approach != name for group in self.groups):
            if draft.get(table, "exit_lanes") == 0:
                draft.drop(table, "exit_lanes")
        else:
            draft.fill(table, mark, exit_lanes=0)
        if apart_deg(self.headings[name], HEADINGS_DEG[name]) > 0.05:
            draft.fill(table, mark, heading=f"{self.headings[name]:.1f} deg")

    def put_grade(self, draft: Draft, approach: str) -> None:
        """That of the approach over the tracks; the model's other legs are level."""
        grades = {name: self._grade_percent(name) for name in self.headings}
        if (own := grades.pop(approach, None)) is not None:
            draft.put(LAYOUT, documented(self.utdf.label), grade=f"{own:g}%")
        if others := [
            f"{name} at {grade:g}%" for name, grade in grades.items() if (grade or 0) >= 1
        ]:
            self._notes.append(
                f"{self.utdf.label}: only the leg over the tracks has a grade in the model, so "
                f"these climb in the file but are level here: {', '.join(others)}"
            )

    def _grade_percent(self, approach: str) -> float | None:
        """The steepest climb that the link or any of its lane groups gives."""
        grades = [self.utdf.number("links", "Grade", approach)]
        grades += [self.utdf.number("lanes", "Grade", g.column) for g in self.groups_on(approach)]
        given = [grade for grade in grades if grade is not None]
        return max(filter(None, given), default=0) if given else None

    def _lanes(self, groups: list[Group]) -> list[str]:
        lanes = [[{group.movement[-1]} for _ in range(group.lanes)] for group in groups]
        hosts = [index for index, group in enumerate(groups) if group.lanes]
        if groups and not hosts:
            raise self.utdf.error(f"{groups[0].approach} has traffic and no lanes; mend it")
        for index, group in enumerate(groups):
            turn = group.movement[-1]
            left = max((host for host in hosts if host < index), default=None)
            right = min((host for host in hosts if host > index), default=None)
            by_left = left is not None and bool(groups[left].shared & _SHARED_RIGHT)
            by_right = right is not None and bool(groups[right].shared & _SHARED_LEFT)
            stranded = not (group.lanes or by_left or by_right)
            if stranded:
                self._notes.append(
                    f"{self.utdf.label}: {group.column} has traffic and no lane, so shares one"
                )
            if right is not None and (by_right or stranded):
                lanes[right][0].add(turn)
            if left is not None and (by_left or (stranded and right is None)):
                lanes[left][-1].add(turn)
        return in_order([lane for own in lanes for lane in own])

    def traffic(self) -> Traffic:
        traffic = Traffic(documented(self.utdf.label))
        for group in self.groups:
            heavy = min(1.0, self.value("HeavyVehicles", group.column) / 100)
            for kind, share in (("car", 1 - heavy), ("heavy", heavy)):
                traffic.add(group.movement, kind, 0, group.volume_vph * share)
        traffic.classified = bool(self.utdf.cells("lanes", "HeavyVehicles"))
        return traffic
