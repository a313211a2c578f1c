"""What a design asks of the railroad and of the controller, in plain words."""

import math
from collections.abc import Iterator
from itertools import groupby

from cosim.core.words import counted, listed
from cosim.report.words.verdict import times_in_words
from cosim.results.studies.assess import (
    AssessSummary,
    DirectionRequest,
    Provision,
    SheetRow,
    sheets_of,
)

INTERCONNECTED = {"controller": "controller", "signal at the gate": "pre-signal or queue cutter"}
_TIMES = ("delay", "green", "walk", "ped_clearance")


def controller_in(row: SheetRow) -> str:
    """The name of the controller whose setting it is, if it is one's."""
    return row["key"].split(".")[1] if row["equipment"] == "controller" else ""


def change_sentences(summary: AssessSummary) -> Iterator[str]:
    """Each preempt's new times, and how many other settings change."""
    sheet = sheets_of(summary)["timing_sheet"]
    changed = [row for row in sheet if row["equipment"] != "railroad" and row["old"] != row["new"]]
    times = [
        row
        for row in changed
        if ".preempt." in row["key"] and row["key"].endswith(_TIMES) and row["new"].endswith(" s")
    ]
    has_several = len(set(filter(None, map(controller_in, sheet)))) > 1
    for name, own in groupby(times, controller_in):
        settings = [f"the {row['setting'].lower()} to {row['new']}" for row in own]
        controller = f"controller {name}" if has_several else "the controller"
        yield f"At {controller}, set {listed(settings)}."
    if others := len(changed) - len(times):
        changes = counted(others, "other change" if times else "controller change")
        yield f"The timing sheet has {changes}."


def needs_in_words(request: Provision) -> str:
    needs = times_in_words(request)
    needs += ["a gate-down circuit"] if request["gate_down_circuit"] else []
    if request["advance_limit_s"]:
        needs.append(f"a timer that limits the advance to {request['advance_limit_s']:g} s")
    needs += (
        ["gates that stay down for a second train's advance call"] if request["holds_gates"] else []
    )
    return listed(needs)


def request_sentences(summary: AssessSummary) -> Iterator[str]:
    for each in (requests := sheets_of(summary)["crossing_requests"]):
        provided, request = each["provided"], each["request"]
        changed = _changed(summary, each["crossing"])
        ask = f"At {each['crossing']}, ask" if requests[1:] else "Ask"
        ask = ask if summary["recommended"] else f"For that design, {ask[0].lower()}{ask[1:]}"
        needs = needs_in_words(request)
        new = [
            f"an interconnection to the {INTERCONNECTED[told]}"
            for told in request["interconnections"]
            if told not in provided["interconnections"]
        ]
        if "detection" in changed:
            new.append("a constant warning time predictor")
        elif request["predictor"] > provided["predictor"]:
            new.append("a predictor for the advance call alone")
        if speed := changed.get("design_speed"):
            new.append(f"approaches that are long enough for {speed}")
        if delay := changed.get("gate_delay"):
            new.append(f"a gate delay of {delay}")
        if request == provided and not changed:
            yield f"{ask} the railroad for nothing new, but to confirm and keep {needs}."
        else:
            yield f"{ask} the railroad for {listed(new) + ', with ' if new else ''}{needs}."
        if request["warning_s"] < provided["warning_s"]:
            yield (
                f"The warning is shortened from {provided['warning_s']:g} s, to make room for the "
                "advance."
            )
        yield from _approach_time(request)


def request_reasons(summary: AssessSummary) -> Iterator[str]:
    """What the railroad gives now, and why the request is not the worksheet's figure."""
    for each in (requests := sheets_of(summary)["crossing_requests"]):
        provided, request = each["provided"], each["request"]
        if request != provided:
            where = f" at {each['crossing']}" if requests[1:] else ""
            yield f"The railroad now gives {needs_in_words(provided)}{where}."
        if (directions := each.get("directions", []))[1:]:
            yield from map(_direction_sentence, directions)
        needed_s = each.get("worksheet_advance_s", math.inf)
        if request["advance_s"] > max(needed_s, provided["advance_s"]):
            why = "gives the design vehicle more time to clear"
            if each["keeps_gate_off_vehicle"]:
                why = "keeps the gate from coming down on the design vehicle"
                has_delay = "gate_delay" in _changed(summary, each["crossing"])
                why += ", as does the longer gate delay" if has_delay else ""
            yield f"For this design the worksheet needs {needed_s} s of advance. The rest {why}."


def _direction_sentence(each: DirectionRequest) -> str:
    return (
        f"{each['approach']} traffic gets {listed(each['treatments']) or 'no treatment'} at "
        f"{each['intersection']}, and needs {each['worksheet_advance_s']} s of advance."
    )


def _changed(summary: AssessSummary, crossing: str) -> dict[str, str]:
    """The railroad's settings that the design changes, with their new values."""
    return {
        row["key"].rpartition(".")[2]: row["new"]
        for row in sheets_of(summary)["timing_sheet"]
        if (row["crossing"], row["equipment"]) == (crossing, "railroad")
        and row["old"] != row["new"]
    }


def _approach_time(request: Provision) -> Iterator[str]:
    limit = "over" if request["over_50_s"] else "within"
    yield (
        f"Total approach time is {request['approach_s']:g} s, {limit} AREMA's recommended "
        "limit of 50 s."
    )
    if pedestrian_s := request.get("pedestrian_advance_s"):
        yield (
            "The pedestrian call does not count toward that limit, but for it a train must be "
            f"detected {request['approach_s'] + pedestrian_s:g} s away."
        )
