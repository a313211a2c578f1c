"""An assessment's tables, as text."""

from cosim.core.words import counted, listed, opening
from cosim.report.words.assessment import CHECK_NAMES, GUESSES
from cosim.report.words.figures import SECONDS, Cells
from cosim.report.words.keys import key_in_words, value_in_words
from cosim.report.words.request import INTERCONNECTED, controller_in
from cosim.results.studies.assess import (
    AssessSummary,
    Candidate,
    CheckName,
    Provision,
    SheetRow,
    best_of,
    sheets_of,
)

_OUTCOMES = {
    "passes": "Passes",
    "passes-screening": "Passes so far",
    "fails": "FAILS",
    "not-shown": "NOT SHOWN",
    "no-use": "Not tried",
}
_STRESS_OUTCOMES = {"no-fault-seen": "No check failed", "in-doubt": "In doubt", "fails": "FAILS"}
_NAME_PARTS = {
    "retimed": "new controller settings",
    "more-time": "more time from the railroad",
    "truncated": "a truncated pedestrian clearance",
    "gate-down": "a gate-down circuit",
    "pre-signal": "a pre-signal",
    "queue-cutter": "a queue cutter",
}


def check_cells(summary: AssessSummary) -> Cells:
    columns = {"Existing conditions": summary["candidates"][0]}
    if (best := best_of(summary)) and best is not summary["candidates"][0]:
        columns["Recommended" if summary["recommended"] else "Best found"] = best

    def cell(candidate: Candidate, name: CheckName) -> str:
        check = candidate["checks"][name]
        word = _OUTCOMES.get(check["outcome"])
        return f"{word}: {check['text']}" if word else "Not run"

    rows = [
        [title, *(cell(each, name) for each in columns.values())]
        for name, title in CHECK_NAMES.items()
    ]
    return ["Check", *columns], rows


_SAID_BY_THE_REQUEST = ("buffer_time", "advance_limit", "hold_gates_on_advance_call")


def _provision_texts(provision: Provision) -> dict[str, str]:
    def flag(is_so: bool) -> str:
        return "yes" if is_so else "no"

    limit_s, over = provision["advance_limit_s"], ", over 50 s" if provision["over_50_s"] else ""
    guaranteed_s = provision.get("guaranteed_warning_s", provision["warning_s"])
    return {
        "Guaranteed warning time": f"{guaranteed_s:g} s",
        "Total approach time": f"{provision['approach_s']:g} s{over}",
        "Interconnection": ", ".join(INTERCONNECTED[each] for each in provision["interconnections"])
        or "none",
        "Gate-down circuit": flag(provision["gate_down_circuit"]),
        "Limit on the advance": f"{limit_s:g} s" if limit_s else "none",
        "Gates held for a second train": flag(provision["holds_gates"]),
        "Predictor": flag(provision["predictor"]),
    }


def _marked(setting: str, old: str, new: str, is_assumed: bool = False) -> list[str]:
    return [setting, f"{old} †" if is_assumed else old, new if new == old else f"{new} *"]


def _where(summary: AssessSummary, crossing: str) -> str:
    return f"{crossing}: " if sheets_of(summary)["crossing_requests"][1:] else ""


def _sheet_row(summary: AssessSummary, row: SheetRow) -> list[str]:
    where = _where(summary, row["crossing"]) if row["equipment"] == "railroad" else ""
    if (name := controller_in(row)) and len(
        set(filter(None, map(controller_in, sheets_of(summary)["timing_sheet"])))
    ) > 1:
        where = f"{name}: "
    setting = where + row["setting"]
    return _marked(setting, row["old"], row["new"], row["old_is_assumed"])


def request_cells(summary: AssessSummary) -> Cells:
    rows = []
    for each in sheets_of(summary)["crossing_requests"]:
        rows += [
            _sheet_row(summary, row)
            for row in sheets_of(summary)["timing_sheet"]
            if (row["crossing"], row["equipment"]) == (each["crossing"], "railroad")
            and not row["key"].endswith(_SAID_BY_THE_REQUEST)
        ]
        old, new = _provision_texts(each["provided"]), _provision_texts(each["request"])
        where = _where(summary, each["crossing"])
        rows += [_marked(where + name, old[name], new[name]) for name in new]
    return ["Railroad", "Existing", "Requested"], rows


def sheet_cells(summary: AssessSummary) -> Cells:
    own = [row for row in sheets_of(summary)["timing_sheet"] if row["equipment"] != "railroad"]
    return ["Controller", "Existing", "New"], [_sheet_row(summary, row) for row in own]


def candidate_cells(summary: AssessSummary) -> Cells:
    """Those that lost, and the one that won."""
    rows = []
    for each in summary["candidates"][1:]:
        if outcome := _OUTCOMES.get(each["outcome"]):
            request, why = each["request"], f"{outcome}: {each['why']}"
            rows.append(
                [
                    opening(_described(each)),
                    f"{request['warning_s']:g} + {request['advance_s']:g} s" if request else "",
                    "Recommended" if each["name"] == summary["recommended"] else why,
                ]
            )
    times = "Warning + advance" + (", each at most" if _where(summary, "") else "")
    return ["Alternative, in order of preference", times, "Outcome"], rows


def _described(candidate: Candidate) -> str:
    """One that could not be built has only its name."""
    if candidate["description"] == candidate["name"]:
        return listed([words for part, words in _NAME_PARTS.items() if part in candidate["name"]])
    return candidate["description"].removesuffix(", with settings to suit")


def untried_note(summary: AssessSummary) -> str:
    untried = sum(each["outcome"] == "not-needed" for each in summary["candidates"])
    which = "less preferred alternative" if summary["recommended"] else "other alternative"
    return f"Not put through the checks: {counted(untried, which)}." if untried else ""


def stress_cells(summary: AssessSummary) -> Cells:
    rows = [
        [
            GUESSES[each["guess"]],
            _STRESS_OUTCOMES[each["outcome"]],
            SECONDS.number(each["tail_change_s"], signed=True),
            f"If {each['text']}",
        ]
        for each in summary["sensitivity"]
    ]
    return ["Input made worse", "Outcome", "Change in margin (s)", "Found"], rows


def saturation_cells(summary: AssessSummary) -> Cells:
    rows = [
        [
            each["movement"],
            f"{each['volume_vph']:,.0f}" + (" †" if each["volume_is_assumed"] else ""),
            f"{each['volume_to_capacity']:.2f}",
        ]
        for each in summary.get("saturation", ())
    ]
    return ["Movement", "Volume (veh/h)", "v/c"], rows


def unconfirmed_cells(summary: AssessSummary) -> Cells:
    rows = [
        [key_in_words(each["key"]), value_in_words(each["key"], each["value"]), each["why"]]
        for each in summary["key_assumptions"]
    ]
    return ["Confirm before building", "Assumed", "Why"], rows
