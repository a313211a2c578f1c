"""Whether a design survives worse values of its assumed inputs, and which to measure first."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from cosim.core.words import listed
from cosim.model.overrides import merged, nested
from cosim.model.site import Site
from cosim.results.studies.assess import Stress
from cosim.results.studies.many_runs import Totals
from cosim.results.studies.risk import trapping_rate_in_words
from cosim.study.assess.congestion import added_congestion_vph
from cosim.study.assess.evidence import DesignEvidence
from cosim.study.assess.search import Search
from cosim.study.cells import Cell
from cosim.study.risk.effort import USUAL_EVERY_MS

_MORE_TRAFFIC = 1.2
_LEAST_RISE = 0.1
_TAIL_SHARE = 0.05
_WORTH_NAMING_S = 0.5
_SEVERITY = ("no-fault-seen", "in-doubt", "fails")


class _WorseInput(NamedTuple):
    name: Literal["stopping-on-tracks", "violators", "traffic"]
    settings: dict[str, float]
    words: str


_MEASUREMENTS = {
    "stopping-on-tracks": "at the peak, count the share of queued drivers who stop on the tracks",
    "violators": "count the drivers who enter against the flashers or run a pre-signal",
    "traffic": "count the peak hour's turning movements, with the heavy vehicles",
}


def _worse_inputs(site: Site) -> Iterator[_WorseInput]:
    def worse(share: float) -> float:
        return round(min(1.0, max(2 * share, share + _LEAST_RISE)), 6)

    drivers = site.drivers
    stopping = worse(drivers.stop_on_tracks_share)
    if stopping > drivers.stop_on_tracks_share:
        words = (
            f"{stopping:.0%} of drivers stop on the tracks, not {drivers.stop_on_tracks_share:.0%}"
        )
        yield _WorseInput("stopping-on-tracks", {"drivers.stop_on_tracks_share": stopping}, words)
    violators = {"drivers.late_entry_share": worse(drivers.late_entry_share)}
    words = (
        f"{worse(drivers.late_entry_share):.0%} race the gates, not {drivers.late_entry_share:.0%}"
    )
    if site.has_any_signal_at_a_gate:
        share = drivers.pre_signal_violation_share
        violators["drivers.pre_signal_violation_share"] = worse(share)
        words += f", and {worse(share):.0%} run the pre-signal or queue cutter, not {share:.0%}"
    yield _WorseInput("violators", violators, words)
    more = {"demand.scale": round(site.demand.scale * _MORE_TRAFFIC, 6)}
    yield _WorseInput("traffic", more, f"there is {_MORE_TRAFFIC - 1:.0%} more traffic")


def stresses(search: Search, best: DesignEvidence) -> list[Stress]:
    """The design's results with each assumed input made worse in turn.

    Each gets one run, which shows a collapse but not a small change.
    """
    examiner, inputs = search.examiner, list(_worse_inputs(best.design.case.site))
    # Where trains are few, the first seed may have none.
    usual, seed = next(
        (cell, seed)
        for cell in (best.sampled, best.confirmation)
        for seed, rows in sorted(cell.sampled().items())
        if rows
    )
    cells = []
    for worse_input in inputs:
        tables = best.design.tables
        for key, value in worse_input.settings.items():
            tables = merged(tables, nested(key, value))
        case = search.designer.of(tables, best.name).case
        cells.append(Cell(case, {}, every_ms=USUAL_EVERY_MS, follows_trains=False))
    runs = [(cell, seed) for cell in cells]
    examiner.fetch(runs, f"{best.name}, with the assumed inputs made worse")
    usual_s = _tail_margin_s(usual, seed)
    return [
        _stress(
            worse_input,
            examiner.totals(cell),
            list(added_congestion_vph(cell, usual)),
            examiner.max_risk,
            _tail_margin_s(cell, seed) - usual_s,
        )
        for worse_input, cell in zip(inputs, cells, strict=True)
    ]


def _stress(
    worse_input: _WorseInput,
    totals: Totals,
    congested: list[str],
    max_risk: float,
    tail_change_s: float,
) -> Stress:
    risk, every = totals["risk"], totals["judgement"]["faults"]
    failures = [failure["text"] for failure in every if failure["kind"] != "unserved-demand"]
    failures += [f"demand exceeds capacity on {listed(congested)}"] if congested else []
    in_doubt = risk is None or risk["per_train"] > max_risk
    found = "; ".join(failures) or (
        trapping_rate_in_words(risk) if risk else "no train was sampled"
    )
    return {
        "guess": worse_input.name,
        "settings": worse_input.settings,
        "outcome": "fails" if failures else "in-doubt" if in_doubt else "no-fault-seen",
        "text": f"{worse_input.words}: {found}",
        "risk": risk,
        "tail_change_s": round(tail_change_s, 1),
    }


def _tail_margin_s(cell: Cell, seed: int) -> float:
    """The weighted mean margin of the worst 5% of trains. It falls long before any train traps a
    vehicle, so one run can show a change."""
    rows = sorted(cell.sampled()[seed], key=lambda row: row["clearance_margin_s"])
    tail = left = _TAIL_SHARE * math.fsum(row["weight"] for row in rows)
    total_s = 0.0
    for row in rows:
        weight = min(left, row["weight"])
        total_s, left = total_s + weight * row["clearance_margin_s"], left - weight
    return total_s / tail if tail else 0


def measurement_worth_making(stressed: Sequence[Stress]) -> str:
    worst = max(stressed, key=lambda s: (_SEVERITY.index(s["outcome"]), -s["tail_change_s"]))
    if worst["outcome"] != "no-fault-seen":
        why = "the design " + ("fails" if worst["outcome"] == "fails" else "is in doubt")
        return f"{_MEASUREMENTS[worst['guess']]}, since {why} if the assumed value is too low"
    if -worst["tail_change_s"] >= _WORTH_NAMING_S:
        return (
            f"{_MEASUREMENTS[worst['guess']]}, since a worse value took most from the least "
            f"margins, {-worst['tail_change_s']:.1f} s"
        )
    return (
        "time some trains from the call to the crossing, since each second that a train lacks "
        "comes off the margin"
    )
