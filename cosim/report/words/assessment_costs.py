"""What a recommended design costs, and what the alternatives to it give up, in words."""

from collections.abc import Iterator

from cosim.core.words import listed, opening
from cosim.report.words.figures import delay_change
from cosim.results.studies.assess import (
    AssessSummary,
    CheaperAlternative,
    Costs,
    candidate_named,
    recommended_of,
    sheets_of,
)
from cosim.results.studies.risk import DAYS_A_YEAR

_HARDLY_EVER = 0.0005


def cost_sentences(summary: AssessSummary) -> Iterator[str]:
    if (costs := sheets_of(summary)["costs"]) is None:
        return
    if summary["adequate"]:
        yield from _for_pedestrians(summary, costs) if costs["longest_cut_s"] else ()
        return
    if summary["strategies"][1:]:
        yield from _for_drivers(summary, costs)
    yield from _for_pedestrians(summary, costs)


def _for_drivers(summary: AssessSummary, costs: Costs) -> Iterator[str]:
    before, after = summary["strategies"][:2]
    it = "In the first few runs it" if summary.get("provisional") else "It"
    yield f"{it} {delay_change(costs['delay_change_s'])}."
    if before["unserved"] or after["unserved"]:
        yield "Some queues keep growing, so longer runs would give another figure."
        return
    old, new = (entry["risk"] and entry["risk"]["delay_per_train"] for entry in (before, after))
    if old and new:
        yield (
            f"One train causes about {new['mean_s'] / 60:,.0f} vehicle-minutes of delay, "
            f"against {old['mean_s'] / 60:,.0f} now."
        )


def _for_pedestrians(summary: AssessSummary, costs: Costs) -> Iterator[str]:
    before, after = costs["clearances_cut_before"], costs["clearances_cut_after"]
    for row in sheets_of(summary)["timing_sheet"]:
        if row["key"].endswith(".preempt.walk") and row["old"] != row["new"]:
            yield f"A train's call ends a walk after {row['new']}."
    if not costs["longest_cut_s"]:
        # The sheet has this setting only where there is a crosswalk for a call to cut short.
        if any(row["key"].endswith(".ped_clearance") for row in sheets_of(summary)["timing_sheet"]):
            yield "It truncates no pedestrian clearance."
        return
    opening = f"A train's call can take {costs['longest_cut_s']:g} s from a pedestrian clearance"
    if after is None:
        yield f"{opening}. How often is not known, since no pedestrians were counted."
    else:
        risk = summary["strategies"][0]["risk"]
        a_year = after * DAYS_A_YEAR * (risk["trains_a_day"] if risk else 0)
        was = "" if before in (None, after) else f", against {100 * (before or 0):.0f} now"
        yield (
            f"{opening}. That truncates about {100 * after:.0f} clearances for 100 trains{was}, "
            f"or {float(f'{a_year:.2g}'):,.0f} a year."
        )


def cheaper_sentences(summary: AssessSummary) -> Iterator[str]:
    best = recommended_of(summary)
    if best is None or "cheaper" not in summary or summary["provisional"]:
        return
    if (cheaper := summary["cheaper"]) is None:
        if summary["request"] != summary["provided"] and any(
            key.startswith("crossings.") for key in best["changes"]
        ):
            yield "None passed the checks without a change by the railroad."
        return
    candidate = candidate_named(summary, cheaper["name"])
    assert candidate
    saved = {
        "railroad": "no more time and no circuit from the railroad",
        "signal at the gate": "no pre-signal or queue cutter",
    }
    needs = listed([saved[each] for each in cheaper["saves"]]) or "no more time from the railroad"
    yield f"A design that needs {needs} is {candidate['description']}."
    if losses := list(_given_up(summary, cheaper)):
        yield f"With it, {'; '.join(losses)}."
    if (request := candidate["request"]) and request["over_50_s"]:
        yield f"Its total approach time is {request['approach_s']:g} s, over the limit of 50 s."
    yield "Its trapping rate is not confirmed."
    yield f"Against the recommended design, it {delay_change(cheaper['delay_change_s'])}."


def _given_up(summary: AssessSummary, cheaper: CheaperAlternative) -> Iterator[str]:
    costs, best = sheets_of(summary)["costs"], recommended_of(summary)
    assert costs
    assert best
    if cheaper["longest_cut_s"] > costs["longest_cut_s"]:
        share = cheaper["clearances_cut"]
        how_often = "" if share is None else f", about {100 * share:.0f} times in 100 trains"
        yield (
            f"a train's call takes up to {cheaper['longest_cut_s']:g} s from a pedestrian "
            f"clearance and can leave people in the crosswalk{how_often}"
        )
    if "signal at the gate" in cheaper["saves"]:
        own, other = (_stopped_share(summary, name) for name in (best["name"], cheaper["name"]))
        yield f"vehicles stand on the tracks {other:.1%} of the time, against {own:.1%}"
    if cheaper["gate_comes_down_on_it"]:
        yield "the gate can come down on the design vehicle"


def _stopped_share(summary: AssessSummary, name: str) -> float:
    entry = next(each for each in summary["strategies"] if each["strategy"] == name)
    return entry["measures"]["stopped_on_tracks_share"]["mean"] or 0


def signal_sentences(summary: AssessSummary) -> Iterator[str]:
    if (trial := summary["with_signal"]) is None:
        return
    before, after = (
        _stopped_share(summary, name) for name in (summary["recommended"] or "", trial["name"])
    )
    signal = opening(trial["signal"])
    effect = f"vehicles would stand on the tracks {after:.1%} of the time, against {before:.1%}"
    if trial["faults"]:
        yield f"{signal} was tried, and fails: {'; '.join(trial['faults'])}. With it, {effect}."
        return
    if before < _HARDLY_EVER:
        yield f"{signal} would gain little: in these runs, hardly anybody stood on the tracks."
        return
    more = (
        f" It needs {trial['more_time_s']:g} s more from the railroad."
        if trial["more_time_s"] > 0
        else ""
    )
    yield (
        f"{signal} could be added: {effect}, and it {delay_change(trial['delay_change_s'])}.{more} "
        "That compares only the few seeds that both were run on, and it had only a part of the "
        "design-vehicle test."
    )
