"""A judgement, and what it rests on, in words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

from cosim.core.words import counted, listed, said_where, where_among
from cosim.judging.ranking import risk_of
from cosim.judging.verdict import BLIND
from cosim.report.words.figures import SECONDS, Cells, values_text
from cosim.report.words.keys import subject_of
from cosim.results.heading import Values
from cosim.results.runs.judgement import (
    Coverage,
    Evidence,
    FaultName,
    GapName,
    Judged,
    Judgement,
    Reason,
)
from cosim.results.runs.records import Adequacy, RailroadRequest, UnconservativeDefault
from cosim.results.runs.run import RunSummary
from cosim.results.studies.assess import Provision
from cosim.results.studies.batch import CellTotals
from cosim.results.studies.design import judged_cell
from cosim.results.studies.many_runs import Totals
from cosim.results.studies.risk import Risk, over_the_day
from cosim.results.studies.sweep import SweepSummary
from cosim.results.summaries import SimulatedSummary

_CONCERNS: dict[FaultName | GapName, str] = {
    "hand-calculation": "a shortfall by the worksheet",
    "short-storage": "storage too short for the longest vehicle",
    "close-call": "a near miss",
    "gate-strike": "a gate that came down on the design vehicle",
    "out-of-range": "a treatment that does not suit the storage",
    "too-few-trains": "too few trains to meet the target",
    "not-staged": "an incomplete design-vehicle test",
}
"""What was found and is no failed check. A verdict's other `gaps` are what was not tested."""
_MOST_NAMED = 4


def named(entry: Totals | RunSummary | SweepSummary) -> str:
    """In quotes, or "none has the least delay" would mislead."""
    values = cast(Values | None, entry.get("values"))
    return f"“{entry['strategy']}”" + (f" ({values_text(values)})" if values else "")


def names_of(entries: Sequence[Totals]) -> str:
    """A batch's combinations have long names, so several of them are only counted."""
    if entries[1:] and any(entry.get("values") for entry in entries):
        return f"{named(entries[0])} and {counted(len(entries) - 1, 'other')}"
    more = [counted(len(entries) - _MOST_NAMED, "other")] if entries[_MOST_NAMED:] else []
    return listed([*map(named, entries[:_MOST_NAMED]), *more])


def joined(reasons: Iterable[Reason]) -> str:
    return "; ".join(reason["text"] for reason in reasons)


def outcome_sentence(name: str, judgement: Judgement) -> str:
    """`name` is the design's, as it can open a sentence."""
    if judgement["faults"]:
        return f"{name} fails: {joined(judgement['faults'])}."
    if judgement["outcome"] == "not-shown":
        return f"{name} is not shown to be safe, though it failed no check."
    return f"{name} failed no check, which does not prove it safe."


def gap_sentences(judgement: Judgement) -> Iterator[str]:
    """What else counts against a design, and what its runs did not test."""
    gaps = judgement["gaps"]
    if concerns := joined(gap for gap in gaps if gap["kind"] in _CONCERNS):
        yield f"Caution: {concerns}."
    if untested := joined(gap for gap in gaps if gap["kind"] not in _CONCERNS):
        yield f"Not tested: {untested}."


def verdict_sentences(name: str, judgement: Judgement) -> str:
    return " ".join([outcome_sentence(name, judgement), *gap_sentences(judgement)])


def reasons_by_kind(entries: Sequence[Totals]) -> Iterator[str]:
    """Each kind of failed check once, and each kind of doubt that could make a design unsafe."""
    by_kind: dict[str, list[tuple[Totals, str]]] = {}
    # A rate that stands for several must be the worst of them.
    for entry in sorted(entries, key=_highest_rate, reverse=True):
        for reason in entry["judgement"]["faults"]:
            by_kind.setdefault(_gist(reason), []).append((entry, reason["text"]))
    if by_kind:
        yield "Failed checks: " + " ".join(map(_under_each, by_kind.values()))
    # One that has failed is ruled out already.
    standing = [entry for entry in entries if not entry["judgement"]["faults"]]
    by_kind, concerns = {}, []
    for entry in standing:
        for reason in entry["judgement"]["gaps"]:
            if reason["kind"] in BLIND and reason["kind"] not in _CONCERNS:
                by_kind.setdefault(_gist(reason), []).append((entry, reason["text"]))
    for kind, words in _CONCERNS.items():
        if having := [
            e for e in standing if any(g["kind"] == kind for g in e["judgement"]["gaps"])
        ]:
            concerns.append(f"{words} ({names_of(having)})")
    said = [f"Other designs have {'; '.join(concerns)}."] if concerns else []
    if said or by_kind:
        yield " ".join([*said, *map(_under_each, by_kind.values())])


def _gist(reason: Reason) -> str:
    """The same for reasons that differ only in their figures, or the movements that they name."""
    if reason["kind"] in ("met-a-vehicle", "late-entry", "unserved-demand"):
        return reason["kind"]
    return re.sub(r"\d[\d.,]*( times)?|once", "", reason["text"])


def _highest_rate(entry: Totals) -> float:
    return max(risk_of(entry), over_the_day(entry["risk"]).share if entry["risk"] else 0)


def _under_each(found: Sequence[tuple[Totals, str]]) -> str:
    """The first one's reason in full, and the names of the others that have one of its kind."""
    (first, text), *_ = found
    same = [entry for entry, own in found if own == text]
    alike = list({id(e): e for e, own in found if own != text and e is not first}.values())
    also = f"; likewise under {names_of(alike)}, with other figures" if alike else ""
    return f"Under {names_of(same)}, {text}{also}."


def coverage_cells(designs: Sequence[tuple[str, Evidence]]) -> Cells:
    header = [
        "Tested under",
        "Seconds of the cycle",
        "Longest right-of-way transfer (s)",
        "Demand over the tracks (veh/h)",
        "Design vehicle on the tracks",
    ]
    rows = [
        [", ".join(filter(None, (name, where_among(each, design["coverage"])))), *_covered(each)]
        for name, design in designs
        for each in design["coverage"]
    ]
    return header, rows


def _covered(covered: Coverage) -> list[str]:
    cycle, transfer = "no fixed cycle", "not preempted"
    if covered["cycle_s"]:
        cycle = f"{covered['cycle_seconds_met']} of {covered['cycle_s']:g}"
    if (possible_s := covered["longest_possible_transfer_s"]) is not None:
        transfer = f"{SECONDS.number(covered['longest_transfer_s'])} of a possible {possible_s:.1f}"
    demand = f"{covered['demand_met_vph'] or 0:,.0f} of a peak of {covered['peak_demand_vph']:,.0f}"
    stood = "stood, but not as a train came" if covered["design_vehicle_stood"] else "never stood"
    if trains := covered["trains_with_design_vehicle"]:
        stood = f"stood for {counted(trains, 'train')}"
    return [cycle, transfer, demand, f"{covered['design_vehicle']} {stood}"]


def designs_of(summary: SimulatedSummary) -> list[tuple[str, Judged]]:
    """Each design that was judged, with its name."""
    if summary["kind"] == "run" or summary["kind"] == "sweep":
        return [(summary["strategy"], summary)]
    if summary["kind"] == "compare" or summary["kind"] == "assess":
        return [(entry["strategy"], entry) for entry in summary["strategies"]]
    cells: Sequence[CellTotals] = (
        summary["cells"] if summary["kind"] == "batch" else [judged_cell(summary)]
    )
    return [(_cell_name(cell), cell) for cell in cells]


def risks_of(summary: SimulatedSummary) -> list[tuple[str, Risk]]:
    """Each design that was sampled, with its name."""
    named: list[tuple[str, Totals]] = []
    if summary["kind"] == "compare" or summary["kind"] == "assess":
        named = [(entry["strategy"], entry) for entry in summary["strategies"]]
    elif summary["kind"] == "batch" or summary["kind"] == "design":
        named = [(_cell_name(cell), cell) for cell in summary["cells"]]
    if summary["kind"] == "design":
        named += [
            (f"{_cell_name(cell)}, confirming runs", cell) for cell in summary["confirmations"]
        ]
        named.append((_cell_name(summary["as_written"]), summary["as_written"]))
    return [(name, entry["risk"]) for name, entry in named if entry["risk"]]


def _cell_name(cell: CellTotals) -> str:
    return ", ".join(filter(None, (cell["strategy"], values_text(cell["values"]))))


def default_sentences(defaults: Iterable[UnconservativeDefault]) -> Iterator[str]:
    names = dict.fromkeys(subject_of(each["key"]) for each in defaults)
    if names:
        yield f"Left at unconservative defaults: {', '.join(names)}."


def default_cells(reliances: Iterable[UnconservativeDefault]) -> Cells:
    by_key = {each["key"]: each for each in reliances}
    rows = [[key, each["value"], each["effect"]] for key, each in by_key.items()]
    return ["Unconservative default", "Value", "It assumes that"], rows


def times_in_words(request: RailroadRequest | Provision) -> list[str]:
    """Results of earlier releases have only the first two times."""
    warning_s = request["warning_s"]
    times = [
        f"{warning_s:g} s of warning time",
        f"{request['advance_s']:g} s of advance preemption time",
    ]
    if guaranteed_s := request.get("guaranteed_warning_s"):
        times[0] += f" ({'all' if guaranteed_s == warning_s else f'{guaranteed_s:g} s'} guaranteed)"
    if lead_s := request.get("pedestrian_advance_s"):
        times.append(f"{lead_s:g} s of advance pedestrian preemption")
    return times


def adequacy_sentences(*verdicts: Adequacy) -> Iterator[str]:
    """For one crossing, from the verdict on each of its directions. They share one request."""
    request = verdicts[0]["request"]
    circuit = "a gate-down circuit" if request["gate_down_circuit"] else "no gate-down circuit"
    asked = listed([*times_in_words(request), circuit])
    left_out = "".join(f" {text}." for each in verdicts for text in each.get("not_covered", ()))
    if short := said_where([(each, each["shortfalls"]) for each in verdicts]):
        yield f"By the worksheet the timing is not adequate: {'; '.join(short)}.{left_out}"
        greens = [
            (each, [f"{green_s} s"] if (green_s := each["track_green_s"]) else [])
            for each in verdicts
        ]
        needed = (
            f" With those, the track clearance green must be at least {listed(own)}."
            if (own := said_where(greens))
            else ""
        )
        yield f"Ask the railroad for {asked}.{needed}"
    else:
        yield f"By the worksheet the timing is adequate.{left_out}"
        yield f"It relies on the railroad for {asked}."
    misplaced = said_where([(each, each.get("out_of_range", ())) for each in verdicts])
    yield from (f"Note that {text}." for text in misplaced)
    yield from (f"{note}." for note in said_where([(each, each["notes"]) for each in verdicts]))
