"""A SUMO network's program for the site's signal, as the phases of one ring."""

from collections.abc import Mapping
from itertools import takewhile

from cosim.importers.drafting.compass import Headings, exits
from cosim.importers.drafting.draft import PLACE, Draft, Reading, controller_table, time_text
from cosim.importers.drafting.signal_plan import phase_table, yield_where_paths_cross
from cosim.importers.maps.legs import BeyondTheModelError, RealLeg
from cosim.street.maps.graph import MapGraph, Program, Stage

_MOST_PHASES = 16
_Shown = dict[str, str]
"""By movement: G, g, y, s or r."""


def put_program(
    draft: Draft, mark: str, graph: MapGraph, legs: Mapping[str, RealLeg], headings: Headings
) -> None:
    """A BeyondTheModelError says why it cannot be expressed, and leaves the draft as it was."""
    program, links = _links(draft, graph, legs, headings)
    stages = _without_repeats([(stage, _shown(stage, links)) for stage in program.stages])
    greens = [n for n, (_, shown) in enumerate(stages) if _is_green(shown)]
    if not 2 <= len(greens) <= _MOST_PHASES or any(stage.jumps for stage, _ in stages):
        raise BeyondTheModelError("its stages are not a plain sequence of 2 to 16 greens")
    phases, kept_green = {}, list[str]()
    for number, index in enumerate(greens, 1):
        stage, shown = stages[index]
        after = list(takewhile(lambda s: not _is_green(s[1]), stages[index + 1 :] + stages[:index]))
        phases[str(number)] = _phase(program, stage, shown, after)
        kept_green += [
            m for m in shown if all(own[m] in "Gg" for _, own in [stages[index], *after])
        ]
    served = {m for _, shown in stages if _is_green(shown) for m in shown if shown[m] in "Gg"}
    if unserved := [movement for movement in links if movement not in served]:
        raise BeyondTheModelError(f"it never gives {unserved[0]} a green")
    on_red = [m for m in links if m[-1] == "R" and any(shown[m] == "s" for _, shown in stages)]
    draft.put(controller_table(PLACE), mark, rings=[" | ".join(phases)], right_on_red=on_red)
    if program.kind == "static":
        cycle_s = sum(stage.duration_s for stage in program.stages)
        offset_s = program.offset_s + sum(stage.duration_s for stage, _ in stages[: greens[0]])
        timing = {"cycle": time_text(cycle_s), "offset": time_text(offset_s % cycle_s)}
        draft.put(controller_table(PLACE), mark, **timing, coordinated=["1"])
    for name, phase in phases.items():
        draft.put(phase_table(name, PLACE), mark, **phase)
    yield_where_paths_cross(draft, PLACE)
    draft.read([Reading(graph.path.name, "phases", "", len(greens))])
    if kept_green:
        draft.notes.append(
            f"{graph.path.name}: its program keeps {', '.join(dict.fromkeys(kept_green))} green "
            "from one stage to the next; here each phase ends with a yellow for all"
        )
    if program.kind != "static":
        draft.notes.append(
            f"{graph.path.name}: its program is {program.kind}, so its greens were kept and the "
            "usual detectors assumed"
        )


def _links(
    draft: Draft, graph: MapGraph, legs: Mapping[str, RealLeg], headings: Headings
) -> tuple[Program, dict[str, list[int]]]:
    """The program, and each movement's places in its states."""
    links, signals = {}, set()
    for movement in draft.intersection().movements():
        inbound = legs[movement[:-1]].inbound
        outbound = legs[exits(headings, movement[:-1])[movement[-1]]].outbound
        own = [
            (signal, index)
            for to, signal, index in (inbound.edges[0].signal_links if inbound else ())
            if outbound and to == outbound.edges[0].id
        ]
        if not own:
            raise BeyondTheModelError(f"{movement} is not one link of it")
        links[movement] = [index for _, index in own]
        signals |= {signal for signal, _ in own}
    program = graph.programs.get(signals.pop())
    if signals or program is None or program.kind not in ("static", "actuated", "delay_based"):
        raise BeyondTheModelError("it is not one static or actuated program")
    if any(len(stage.state) <= max(map(max, links.values())) for stage in program.stages):
        raise BeyondTheModelError("its states are shorter than its links")
    return program, links


def _shown(stage: Stage, links: Mapping[str, list[int]]) -> _Shown:
    def aspect(indexes: list[int]) -> str:
        states = {stage.state[index].replace("Y", "y") for index in indexes}
        return next((state for state in "ygGs" if state in states), "r")

    return {movement: aspect(indexes) for movement, indexes in links.items()}


def _without_repeats(stages: list[tuple[Stage, _Shown]]) -> list[tuple[Stage, _Shown]]:
    """Stages that differ only for pedestrians, or at another junction, are one."""
    merged: list[tuple[Stage, _Shown]] = []
    for stage, shown in stages:
        if merged and merged[-1][1] == shown and not stage.jumps:
            before, more_s = merged.pop()[0], stage.duration_s
            stage = before._replace(
                duration_s=before.duration_s + more_s,
                least_s=before.least_s + more_s * (before.least_s > 0),
                most_s=before.most_s + more_s * (before.most_s > 0),
            )
        merged.append((stage, shown))
    return merged


def _is_green(shown: _Shown) -> bool:
    return "y" not in shown.values() and any(state in "Gg" for state in shown.values())


def _phase(
    program: Program, stage: Stage, shown: _Shown, after: list[tuple[Stage, _Shown]]
) -> dict[str, object]:
    yellow_s = sum(each.duration_s for each, own in after if "y" in own.values())
    if not yellow_s:
        raise BeyondTheModelError("one of its greens ends with no yellow")
    is_fixed = program.kind == "static" or not 0 < stage.least_s < stage.most_s
    green_s = stage.duration_s if is_fixed else stage.most_s
    return {
        "movements": [movement for movement in shown if shown[movement] == "G"] or None,
        "permitted": [movement for movement in shown if shown[movement] == "g"] or None,
        "min_green": time_text(min(5, green_s) if is_fixed else stage.least_s),
        "max_green": time_text(green_s),
        "yellow": time_text(yellow_s),
        "red": time_text(sum(each.duration_s for each, _ in after) - yellow_s),
        "recall": "max" if is_fixed else "min",
    }
