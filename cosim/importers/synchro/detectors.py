"""The detectors that call or extend each phase of a UTDF file."""

from typing import cast

from cosim.importers.drafting.draft import Draft, time_text
from cosim.importers.synchro.lanes import Group, UtdfLanes

_CALLS, _EXTENDS = 1, 2
_MOST_DETECTORS, _MOST_PHASES = 5, 4
Written = dict[str, object]


def phase_detectors(
    lanes: UtdfLanes, draft: Draft, phase: str, served: list[str]
) -> list[Written] | None:
    """None leaves it the usual one at the stop line. `served` are the phase's movements."""
    site_lanes = draft.intersection().approaches
    by_detector: dict[str, tuple[Written, list[str]]] = {}
    for group in lanes.groups:
        is_built = group.movement[-1] in "".join(site_lanes[group.approach].lanes)
        if is_built and group.lanes and _is_wired_to(lanes, group, phase, served):
            for detector in _detectors(lanes, draft, group.column):
                by_detector.setdefault(repr(detector), (detector, []))[1].append(group.movement)

    return [
        detector
        if _lanes_of(draft, movements) == _lanes_of(draft, served)
        else detector | {"movements": list(dict.fromkeys(movements))}
        for detector, movements in by_detector.values()
    ] or None


def undetected(draft: Draft, detectors: list[Written], served: list[str]) -> list[str]:
    """The movements whose lanes have none."""
    named = [m for each in detectors for m in cast(list[str], each.get("movements", served))]
    return [m for m in served if not _lanes_of(draft, [m]) & _lanes_of(draft, named)]


def _lanes_of(draft: Draft, movements: list[str]) -> set[tuple[str, int]]:
    approaches = draft.intersection().approaches
    return {
        (movement[:-1], index)
        for movement in movements
        for index, lane in enumerate(approaches[movement[:-1]].lanes)
        if movement[-1] in lane
    }


def _is_wired_to(lanes: UtdfLanes, group: Group, phase: str, served: list[str]) -> bool:
    records = [f"DetectPhase{number}" for number in range(1, _MOST_PHASES + 1)]
    wired = {str(round(lanes.value(record, group.column))) for record in records}
    is_stated = group.column in lanes.utdf.cells("lanes", records[0])
    return phase in wired if is_stated else group.movement in served


def _detectors(lanes: UtdfLanes, draft: Draft, column: str) -> list[Written]:
    found = []
    for number in range(1, _MOST_DETECTORS + 1):
        size, setback, kind, delay_s, carry_over_s = (
            lanes.value(f"Detect{name}{number}", column)
            for name in ("Size", "Pos", "Type", "Delay", "Extend")
        )
        if number > lanes.value("numDetects", column) or not size:
            continue
        detector: Written = {
            "setback": draft.length(setback * lanes.unit_m),
            "length": draft.length(size * lanes.unit_m),
        }
        detector |= {"extends": False} if kind == _CALLS else {}
        detector |= {"calls": False} if kind == _EXTENDS else {}
        detector |= {"delay": time_text(delay_s)} if delay_s else {}
        detector |= {"carry_over": time_text(carry_over_s)} if carry_over_s else {}
        found.append(detector)
    return found
