"""An assessment's tables, as text."""

from cosim.report.words.assessment import GUESSES
from cosim.report.words.figures import SECONDS, Cells
from cosim.results.assess import AssessSummary, Candidate, CheckName, Provision, recommended_of

_CHECKS: dict[CheckName, str] = {
    "rules": "Rules",
    "worksheet": "Worksheet",
    "design-vehicle": "Design vehicle",
    "risk": "Risk",
    "traffic": "Traffic",
}
_OUTCOMES = {"passes": "Passes", "fails": "FAILS", "not-shown": "NOT SHOWN", "no-use": "No use"}
_IN_THE_REQUEST = (
    "warning_time",
    "advance_time",
    "advance_limit",
    "hold_gates_on_advance_call",
    "detection",
)


def check_cells(summary: AssessSummary) -> Cells:
    columns = {"As written": summary["candidates"][0]}
    if (best := recommended_of(summary)) and not summary["adequate"]:
        columns["Recommended"] = best

    def cell(candidate: Candidate, name: CheckName) -> str:
        check = candidate["checks"][name]
        word = _OUTCOMES.get(check["outcome"])
        return f"{word}: {check['text']}" if word else "Not run"

    rows = [
        [title, *(cell(each, name) for each in columns.values())] for name, title in _CHECKS.items()
    ]
    return ["Check", *columns], rows


def _provision_texts(provision: Provision) -> dict[str, str]:
    def flag(is_so: bool) -> str:
        return "yes" if is_so else "no"

    limit_s = provision["advance_limit_s"]
    return {
        "Warning time": f"{provision['warning_s']} s",
        "Advance preemption time": f"{provision['advance_s']} s",
        "Together": f"{provision['approach_s']} s"
        + (", over 50 s" if provision["over_50_s"] else ""),
        "Interconnection": flag(provision["interconnection"]),
        "Gate-down circuit": flag(provision["gate_down_circuit"]),
        "Limit on the advance": f"{limit_s:g} s" if limit_s else "none",
        "Gates held for a second train": flag(provision["holds_gates"]),
        "Constant warning time": flag(provision["predictor"]),
    }


def _marked(setting: str, old: str, new: str) -> list[str]:
    return [setting, old, new if new == old else f"{new} *"]


def request_cells(summary: AssessSummary) -> Cells:
    header = ["Railroad", "Now", "Requested"]
    if (request := summary["request"]) is None:
        return header, []
    old, new = _provision_texts(summary["provided"]), _provision_texts(request)
    rows = [_marked(name, old[name], new[name]) for name in new]
    several = _has_several_crossings(summary)
    for row in summary["timing_sheet"]:
        is_said = row["key"].endswith(_IN_THE_REQUEST) and not several
        if row["equipment"] == "railroad" and not is_said:
            where = f"{row['crossing']}: " if several else ""
            rows.append(_marked(where + row["setting"], row["old"], row["new"]))
    return header, rows


def _has_several_crossings(summary: AssessSummary) -> bool:
    return len({row["crossing"] for row in summary["timing_sheet"]}) > 1


def sheet_cells(summary: AssessSummary) -> Cells:
    several = _has_several_crossings(summary)
    rows = [
        _marked(
            (f"{row['crossing']}: " if several else "") + row["setting"], row["old"], row["new"]
        )
        for row in summary["timing_sheet"]
        if row["equipment"] != "railroad"
    ]
    return ["Controller", "Old", "New"], rows


def candidate_cells(summary: AssessSummary) -> Cells:
    """Those that lost, and the one that won."""
    rows = []
    for each in summary["candidates"][1:]:
        if outcome := _OUTCOMES.get(each["outcome"]):
            request, why = each["request"], f"{outcome}: {each['why']}"
            rows.append(
                [
                    each["description"].removesuffix(", with settings to suit").capitalize(),
                    f"{request['warning_s']} + {request['advance_s']} s" if request else "",
                    "Recommended" if each["outcome"] == "passes" else why,
                ]
            )
    return ["Remedy, least intrusive first", "Warning + advance", "Outcome"], rows


def untried_note(summary: AssessSummary) -> str:
    untried = [each["name"] for each in summary["candidates"] if each["outcome"] == "not-needed"]
    why = "More intrusive, and so not" if summary["recommended"] else "Not"
    return f"{why} put through the checks: {', '.join(untried)}." if untried else ""


def stress_cells(summary: AssessSummary) -> Cells:
    rows = [
        [
            GUESSES[each["guess"]],
            each["outcome"].replace("-", " "),
            SECONDS.number(each["tail_change_s"], signed=True),
            f"If {each['text']}",
        ]
        for each in summary["sensitivity"]
    ]
    return ["Guess made worse", "Outcome", "Worst margins (s)", "Found"], rows


def unconfirmed_cells(summary: AssessSummary) -> Cells:
    rows = [[each["key"], each["value"], each["why"]] for each in summary["key_assumptions"]]
    return ["Confirm before building", "Assumed", "Why"], rows
