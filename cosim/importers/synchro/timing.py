"""The phases, timings and coordination of one intersection in a UTDF file."""

from collections.abc import Sequence

from cosim.importers.drafting.draft import (
    PLACE,
    Draft,
    Reading,
    assumed,
    controller_table,
    documented,
    time_text,
)
from cosim.importers.drafting.signal_plan import phase_table, ring_texts, yield_where_paths_cross
from cosim.importers.synchro.detectors import phase_detectors, undetected
from cosim.importers.synchro.lanes import Group, UtdfLanes

_CONTROLLER = controller_table(PLACE)
_PRETIMED = 0
_COORDINATED = 3
_PED_RECALL = 2
_MAX_RECALL = 3
_REST_IN_WALK = 4
_LAST_GREEN, _FIRST_YELLOW, _FIRST_RED, _FIRST_GREEN, _DONT_WALK = range(5)
_USUAL_PLACES = (111, 112, 211, 212, 121, 122, 221, 222, 311, 312, 411, 412, 321, 322, 421, 422)
"""Each phase's barrier group, ring and position."""
_USUAL_WALK_S = 7
_CLEARANCES = {"Yellow": ("yellowTime", 4.0), "AllRed": ("allRedTime", 2.0)}
"""Where a phase has none: the file's default, or else ours."""


class UtdfTiming:
    def __init__(self, lanes: UtdfLanes, draft: Draft) -> None:
        self._lanes = lanes
        self._utdf = lanes.utdf
        self._draft = draft
        self._mark = documented(self._utdf.label)
        self._unstated: dict[str, dict[str, None]] = {}
        columns = self._utdf.cells("phases", "MaxGreen")
        numbers = (column[1:] for column in columns if column[1:].isdecimal())
        self._green_s = {n: green_s for n in numbers if (green_s := self._value("MaxGreen", n)) > 0}
        self._control = self._utdf.number("timeplans", "Control Type")

    @property
    def present(self) -> bool:
        return bool(self._green_s)

    def _value(self, record: str, phase: str) -> float:
        given = self._utdf.number("phases", record, f"D{phase}")
        if record in _CLEARANCES and (given is None or (record == "Yellow" and not given)):
            setting, usual_s = _CLEARANCES[record]
            self._unstated.setdefault(record, {})[phase] = None
            return self._utdf.number("network", setting, node="") or usual_s
        return given or 0

    def _note(self, message: str) -> None:
        self._draft.notes.append(f"{self._utdf.label}: {message}")

    def _split_s(self, phase: str) -> float:
        return self._green_s[phase] + self._value("Yellow", phase) + self._value("AllRed", phase)

    def apply(self) -> None:
        draft = self._draft
        rings = self._rings()
        draft.put(_CONTROLLER, self._mark, rings=ring_texts(rings))
        cycle_s = self._utdf.number("timeplans", "Cycle Length")
        if cycle_s and self._control in (_PRETIMED, _COORDINATED):
            self._coordinate(rings, cycle_s)
        elif self._control in (None, _PRETIMED, _COORDINATED):
            self._note("it gives no control type or no cycle length, so the signal runs free")
        else:
            self._note("its signal is not coordinated, so runs free and not to a cycle")
        movements = draft.intersection().movements()
        served = self._served(movements)
        for phase in self._green_s:
            self._put_phase(phase, *served[phase])
        on_red = [
            group.movement
            for group in self._lanes.groups
            if group.movement[-1] == "R" and group.movement in movements
            if self._lanes.value("Allow RTOR", group.column) or self._is_free(group)
        ]
        draft.put(_CONTROLLER, self._mark, right_on_red=list(dict.fromkeys(on_red)))
        if yielding := yield_where_paths_cross(draft, PLACE):
            self._note(
                f"these have a green across another's path, so give way: {', '.join(yielding)}"
            )
        draft.read([Reading(self._utdf.label, "phases", "", len(self._green_s))])
        self._note_what_is_left_out()

    def _rings(self) -> list[list[list[str]]]:
        places = {
            phase: round(self._value("BRP", phase)) or _USUAL_PLACES[(int(phase) - 1) % 16]
            for phase in self._green_s
        }
        order = sorted(places, key=places.__getitem__)
        return [
            [[p for p in order if places[p] // 10 == 10 * group + ring] for group in range(1, 10)]
            for ring in range(1, 5)
        ]

    def _coordinate(self, rings: list[list[list[str]]], cycle_s: float) -> None:
        stated = round(self._utdf.number("timeplans", "Reference Phase") or 0)
        groups = [list(filter(None, sides)) for sides in zip(*rings, strict=True) if any(sides)]
        held = [str(n) for n in divmod(stated, 100) if str(n) in self._green_s]
        if not held:
            held = [side[-1] for side in groups[0]]
            self._note(f"it names no reference phase, so {' and '.join(held)} hold the offset")
        before_s = dict(self._green_s)
        lengths_s = [max(sum(map(self._split_s, side)) for side in group) for group in groups]
        main = next(i for i, group in enumerate(groups) if any(held[0] in side for side in group))
        lengths_s[main] += cycle_s - sum(lengths_s)
        starts_s = {}
        for index, group in enumerate(groups):
            for side in group:
                spare_s = lengths_s[index] - sum(map(self._split_s, side))
                self._green_s[next((p for p in side if p in held), side[-1])] += spare_s
                for position, phase in enumerate(side):
                    into_group_s = sum(map(self._split_s, side[:position]))
                    starts_s[phase] = sum(lengths_s[:index]) + into_group_s
        if changed := [
            f"phase {phase} from {time_text(before_s[phase])} to {time_text(green_s)}"
            for phase, green_s in self._green_s.items()
            if abs(green_s - before_s[phase]) > 0.005
        ]:
            self._note(f"the splits do not fill the cycle, so greens changed: {', '.join(changed)}")
        offset_s = self._offset_s(groups[0][0][0], held, starts_s)
        self._draft.put(
            _CONTROLLER,
            self._mark,
            cycle=time_text(cycle_s),
            offset=time_text(round(offset_s, 2) % cycle_s),
            coordinated=held,
            inhibit_max=self._inhibits_max(held) or None,
        )

    def _inhibits_max(self, held: list[str]) -> bool:
        """Synchro sets it phase by phase, and the controller here for all."""
        others = [phase for phase in self._green_s if phase not in held]
        inhibited = [phase for phase in others if self._value("InhibitMax", phase)]
        if inhibited and inhibited != others:
            self._note(
                f"InhibitMax is set only for phases {', '.join(inhibited)}, so every maximum "
                "holds; set inhibit_max to lift them all"
            )
        return bool(inhibited) and inhibited == others

    def _offset_s(self, first: str, held: list[str], starts_s: dict[str, float]) -> float:
        """When the first phase starts. As in Synchro, a phase's own start outranks the offset."""
        if (start_s := self._utdf.number("phases", "Start", f"D{first}")) is not None:
            return start_s
        yellows_s = {p: starts_s[p] + self._green_s[p] for p in held}
        points_s = {
            _LAST_GREEN: max(starts_s[p] for p in held),
            _FIRST_YELLOW: min(yellows_s.values()),
            _FIRST_RED: min(at_s + self._value("Yellow", p) for p, at_s in yellows_s.items()),
            _FIRST_GREEN: min(starts_s[p] for p in held),
            _DONT_WALK: min(at_s - self._value("DontWalk", p) for p, at_s in yellows_s.items()),
        }
        point = round(self._utdf.number("timeplans", "Referenced To") or 0)
        return (self._utdf.number("timeplans", "Offset") or 0) - points_s.get(point, 0)

    def _is_free(self, group: Group) -> bool:
        return any(self._lanes.value(r, group.column) < 0 for r in ("Phase1", "PermPhase1"))

    def _phases_of(self, group: Group, record: str) -> list[str]:
        numbers = (str(round(self._lanes.value(f"{record}{n}", group.column))) for n in range(1, 5))
        return [number for number in numbers if number in self._green_s]

    def _served(self, movements: list[str]) -> dict[str, tuple[list[str], list[str]]]:
        """By phase, its protected and its permitted movements."""
        served: dict[str, tuple[list[str], list[str]]] = {p: ([], []) for p in self._green_s}
        place = self._draft.intersection()
        for movement in movements:
            protected, permitted = self._phases_for(movement, place.approaches[movement[:-1]].lanes)
            is_free = permitted == list(self._green_s)
            # Otherwise it would give way only to pedestrians.
            if movement[-1] != "L" and not (protected or is_free):
                protected = permitted
            for phase in dict.fromkeys([*protected, *permitted]):
                its_protected, its_permitted = served[phase]
                if phase in protected:
                    its_protected.append(movement)
                else:
                    its_permitted.append(movement)
        return served

    def _phases_for(self, movement: str, lanes: Sequence[str]) -> tuple[list[str], list[str]]:
        """Its protected and its permitted phases. `lanes` are those of its approach."""
        beside = self._lanes.groups_on(movement[:-1])
        own = [group for group in beside if group.movement == movement]
        # One with no phase of its own goes with the lane that it shares, or the through lanes.
        sharing = "".join(lane for lane in lanes if movement[-1] in lane)
        hosts = sorted(beside, key=lambda g: (g.movement[-1] not in sharing, g.movement[-1] != "T"))
        for groups in (own, *([host] for host in hosts)):
            protected = [p for group in groups for p in self._phases_of(group, "Phase")]
            permitted = [p for group in groups for p in self._phases_of(group, "PermPhase")]
            if protected or permitted:
                return protected, permitted
        if any(map(self._is_free, own)):
            return [], list(self._green_s)
        raise self._utdf.error(f"no phase serves {movement}; give it one in Synchro")

    def _put_phase(self, phase: str, protected: list[str], permitted: list[str]) -> None:
        table = phase_table(phase, PLACE)
        recall = self._value("Recall", phase)
        if self._control == _PRETIMED:
            recall = _MAX_RECALL
        least_s = self._value("MinGreen", phase)
        green_s = self._green_s[phase]
        extension_s = self._utdf.number("phases", "VehExt", f"D{phase}")
        detectors = phase_detectors(self._lanes, self._draft, phase, protected + permitted)
        if detectors and not recall and all(each.get("calls") is False for each in detectors):
            self._note(f"no detector calls phase {phase}, so it got one at the stop line")
            detectors.append({"extends": False})
        if (
            detectors
            and not recall
            and (unseen := undetected(self._draft, detectors, protected + permitted))
        ):
            self._note(f"phase {phase} has no detector for {', '.join(unseen)}, and no recall")
        self._draft.put(
            table,
            self._mark,
            movements=protected or None,
            permitted=permitted or None,
            min_green=time_text(min(least_s, green_s)) if least_s else None,
            max_green=time_text(green_s),
            extension=None if extension_s is None else time_text(extension_s),
            yellow=time_text(self._value("Yellow", phase)),
            red=time_text(self._value("AllRed", phase)),
            recall=_vehicle_recall(recall),
            dual_entry=True if self._value("DualEntry", phase) else None,
            detectors=detectors,
        )
        for key, record in (("yellow", "Yellow"), ("red", "AllRed")):
            if phase in self._unstated.get(record, ()):
                self._draft.put(
                    table, assumed("the file has none"), **{key: self._draft.get(table, key)}
                )
        self._draft.fill(table, assumed("the file has none"), min_green=time_text(min(5, green_s)))
        if least_s > green_s:
            self._note(f"the minimum green of phase {phase} was cut to its maximum")
        ped_recall = recall in (_PED_RECALL, _REST_IN_WALK) or self._control == _PRETIMED
        self._put_crosswalk(phase, protected, ped_recall)
        if recall == _REST_IN_WALK:
            self._rest_in_walk(phase)

    def _rest_in_walk(self, phase: str) -> None:
        """A call then nearly always finds the whole clearance still to run."""
        table, longest_s = (
            phase_table(phase, PLACE),
            self._green_s[phase] - self._value("DontWalk", phase),
        )
        if self._draft.get(table, "walk") and longest_s > self._value("Walk", phase):
            self._draft.put(table, assumed("it rests in walk"), walk=time_text(longest_s))
            self._note(
                f"phase {phase} rests in walk, so its walk was lengthened to "
                f"{time_text(longest_s)}, to fill its maximum green"
            )

    def _put_crosswalk(self, phase: str, protected: list[str], ped_recall: bool) -> None:
        walk_s = self._value("Walk", phase)
        clearance_s = self._value("DontWalk", phase)
        if clearance_s and not walk_s:
            walk_s = _USUAL_WALK_S
            self._note(f"phase {phase} has a DontWalk and no Walk, so got {walk_s} s of walk")
        if walk_s and not clearance_s:
            self._note(f"phase {phase} has a Walk and no DontWalk, so got no crosswalk")
        if walk_s and clearance_s:
            conflicting = (
                self._lanes.value("Peds", group.column)
                for group in self._lanes.groups
                if group.movement in protected and group.movement[-1] == "R"
            )
            calls = self._value("PedCalls", phase) or max(conflicting, default=0)
            self._draft.put(
                phase_table(phase, PLACE),
                self._mark,
                walk=time_text(walk_s),
                ped_clearance=time_text(clearance_s),
                pedestrians=f"{calls:g} ped/h",
                ped_recall=True if ped_recall else None,
            )

    def _note_what_is_left_out(self) -> None:
        groups = self._lanes.groups
        phases = self._draft.raw(f"{_CONTROLLER}.phases")
        if idle := [
            name
            for name, phase in phases.items()
            if phase.get("pedestrians") == "0 ped/h" and not phase.get("ped_recall")
        ]:
            self._note(
                f"phases {', '.join(idle)} have crosswalks and no pedestrian calls, so no run "
                "will meet the longest transfer; set their pedestrians if anyone crosses"
            )
        for record, unstated in self._unstated.items():
            if lacking := [phase for phase in unstated if phase in phases]:
                self._note(
                    f"it gives no {record} for phases {', '.join(lacking)}, so one was assumed"
                )
        channelled = (g for g in groups if self._lanes.value("Right Channeled", g.column))
        if free := dict.fromkeys(g.column for g in (*filter(self._is_free, groups), *channelled)):
            self._note(f"free or channelled turns obey the signal here: {', '.join(free)}")
        if reduced := [phase for phase in phases if self._value("TimeToReduce", phase)]:
            self._note(f"gap reduction is not modelled (phases {', '.join(reduced)})")
        if self._utdf.number("timeplans", "Node 1"):
            self._note("its controller also runs another intersection, which is left out")


def _vehicle_recall(code: float) -> str | None:
    if not code:
        return None
    return "max" if code == _MAX_RECALL else "min"
