"""What counts against a design, and what its runs left untried."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cosim.core.words import counted, listed, rate_bound, rule_tally, said_where, tenths_down
from cosim.results.runs.judgement import (
    Coverage,
    EquipmentEvidence,
    Evidence,
    FaultName,
    GapName,
    Judgement,
    Reason,
    Standing,
)
from cosim.results.runs.run import RunFigures
from cosim.results.runs.run_tables import ViolationRow
from cosim.results.studies.many_runs import Interval, Tally
from cosim.results.studies.risk import Risk, over_the_day, trapping_rate_in_words
from cosim.results.studies.sweep import SweepTotals

BLIND: tuple[GapName, ...] = (
    "no-train",
    "no-traffic",
    "careful-drivers",
    "off-peak",
    "locked-to-cycle",
    "failed-runs",
    "too-few-trains",
    "untried-trains",
    "untested-shortfall",
    "not-recorded",
)
"""If any of these was not tested, a bound on the trapping rate does not hold. The other untested
cases are rare enough to lie within the bound, and are stated all the same."""

_NEAR_PEAK_SHARE = 0.95
_NEAR_TRANSFER_S = 1.0
_LONGEST_GAP_SHARE = 0.1
_STEP_S = 0.5
"""Calls closer together than SUMO's longest step meet the same traffic."""
_MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Observed:
    """What happened in a design's runs, as far as its verdict depends on it."""

    trains: int
    trains_met: int = 0
    late_entries: int = 0
    rules: Mapping[str, int]
    gridlocked: bool = False
    failed_runs: int = 0
    evidence: Evidence | None = None
    """None where no traffic was simulated."""
    without_traffic: EquipmentEvidence | None = None
    unstaged: Sequence[str] = ()
    """In words, how the design-vehicle test fell short of the worksheet's case."""
    trains_with_gate_strike: int = 0
    """The trains for which the gate came down on the design vehicle in its test."""
    sampled: Risk | None = None
    """The runs' own trains are among the sampled."""

    @property
    def tried(self) -> int:
        return self.sampled["sampled"] if self.sampled else self.trains


class Target(NamedTuple):
    """The share of trains that may trap a vehicle, and the share that did."""

    max_risk: float
    risk: Interval


def judge(observed: Observed, target: Target | None = None) -> Judgement:
    """With no target, any trapping fails the design, and anything untested leaves it not shown."""
    faults, gaps = list(_faults(observed, target)), list(_gaps(observed, target))
    outcome: Standing = "no-fault-seen"
    if faults:
        outcome = "fails"
    elif any(target is None or gap["kind"] in BLIND for gap in gaps):
        outcome = "not-shown"
    return {"outcome": outcome, "faults": faults, "gaps": gaps}


def _reason(kind: FaultName | GapName, text: str) -> Reason:
    return {"kind": kind, "text": text}


def _faults(observed: Observed, target: Target | None) -> Iterator[Reason]:
    too_many = target is None or (target.risk["low"] or 0) > target.max_risk
    sampled = observed.sampled
    if sampled and ((sampled["met"] and too_many) or _too_many_over_the_day(sampled, target)):
        yield _reason("met-a-vehicle", trapping_rate_in_words(sampled))
    elif observed.trains_met and too_many:
        trains = counted(observed.trains, "train")
        yield _reason("met-a-vehicle", f"{observed.trains_met:,} of {trains} trapped a vehicle")
    if late_entries := max(observed.late_entries, sampled["late_entries"] if sampled else 0):
        vehicles = counted(late_entries, "vehicle")
        yield _reason("late-entry", f"{vehicles} drove onto the tracks after a train had arrived")
    # The sampled trains include the timetable's, so the two counts are not added.
    if broken := Counter(observed.rules) | Counter(sampled["rules"] if sampled else {}):
        yield _reason("broken-rule", f"rules are broken: {rule_tally(broken)}")
    # A jam short of the gate keeps the tracks empty, and would pass for safety.
    if observed.gridlocked or (sampled and sampled["gridlocked_streams"]):
        yield _reason("gridlock", "the streets gridlocked, so the figures describe a jam")
    if observed.evidence and (unserved := observed.evidence["unserved"]):
        yield _reason("unserved-demand", f"demand exceeds capacity on {listed(unserved)}")


def _too_many_over_the_day(risk: Risk, target: Target | None) -> bool:
    over_target = target is None or over_the_day(risk).low > target.max_risk
    return bool(risk["met_at_other_hours"]) and over_target


def _sampling_gaps(risk: Risk, target: Target | None) -> Iterator[Reason]:
    if risk["refused"]:
        trains = counted(risk["refused"], "sampled train")
        yield _reason("failed-runs", f"{trains} could not be run, and may have been the worst")
    if target and risk["met_at_other_hours"] and over_the_day(risk).high > target.max_risk:
        yield _reason("off-peak", f"over the whole day, {_could_be(over_the_day(risk).high)}")


def _could_be(high: float) -> str:
    return f"the trapping rate could be as high as {rate_bound(high)} per 1,000 trains"


def _gaps(observed: Observed, target: Target | None) -> Iterator[Reason]:
    if observed.failed_runs:
        runs = counted(observed.failed_runs, "run")
        yield _reason("failed-runs", f"{runs} failed, and may have been the worst")
    if not observed.tried:
        yield _reason("no-train", "no train arrived in the measured time")
    elif target and (high := target.risk["high"] or 1) > target.max_risk:
        yield _reason("too-few-trains", _could_be(high))
    if observed.sampled:
        yield from _sampling_gaps(observed.sampled, target)
    yield from (_reason("not-staged", text) for text in observed.unstaged)
    if struck := observed.trains_with_gate_strike:
        trains = f"{struck:,} of {counted(observed.trains, 'train')}"
        yield _reason("gate-strike", f"the gate came down on the design vehicle for {trains}")
    if observed.evidence:
        yield from _traffic_gaps(observed.evidence, observed.tried, target)
    if equipment := observed.evidence or observed.without_traffic:
        yield from _equipment_gaps(equipment, observed.tried)


def _traffic_gaps(evidence: Evidence, trains: int, target: Target | None) -> Iterator[Reason]:
    if not (coverage := evidence["coverage"]):
        yield _reason("not-recorded", "these results predate the record of what was covered")
    elif trains:
        found = [(each, list(_uncovered(each, target))) for each in coverage]
        for kind in dict.fromkeys(kind for _, own in found for kind, _ in own):
            texts = [(each, [text for k, text in own if k == kind]) for each, own in found]
            yield from (_reason(kind, text) for text in said_where(texts))
    if evidence["unserved"] is None:
        yield _reason("too-short", "runs under 10 minutes cannot show if demand exceeds capacity")


def _equipment_gaps(evidence: EquipmentEvidence, trains: int) -> Iterator[Reason]:
    if trains and (untried := evidence["untried"]):
        more = [f"{len(untried) - _MOST_NAMED} more"] if untried[_MOST_NAMED:] else []
        names = listed([*untried[:_MOST_NAMED], *more])
        yield _reason("untried-trains", f"some of its trains were never tried ({names})")
    by_hand = evidence["hand_calculation"]
    if short := said_where([(verdict, verdict["shortfalls"]) for verdict in by_hand]):
        yield _reason("hand-calculation", f"by the worksheet, {listed(short)}")
    misplaced = said_where([(verdict, verdict.get("out_of_range", ())) for verdict in by_hand])
    yield from (_reason("out-of-range", text) for text in misplaced)


def _uncovered(covered: Coverage, target: Target | None) -> Iterator[tuple[GapName, str]]:
    met_vph, peak_vph = covered["demand_met_vph"], covered["peak_demand_vph"]
    if met_vph is None:
        yield "no-train", "no train arrived"
        return
    if not met_vph:
        yield "no-traffic", "no traffic was due over the tracks when the trains came"
    elif met_vph < _NEAR_PEAK_SHARE * peak_vph:
        yield "off-peak", f"no train came in the peak ({met_vph:,.0f} of {peak_vph:,.0f} veh/h)"
    if not covered["stop_on_tracks_share"]:
        yield "careful-drivers", "no driver is allowed to stop on the tracks, though real ones do"
    if not covered["late_entry_share"]:
        yield "careful-drivers", "no driver is allowed to race the gates, though real ones do"
    if covered["pre_signal_violation_share"] == 0:
        yield "careful-drivers", "no driver is allowed to run the pre-signal or queue cutter"
    if (cycle_s := covered["cycle_s"]) and (gap_s := covered["longest_cycle_gap_s"]):
        text = f"no train called in one stretch of {gap_s:.0f} s of the {cycle_s:g} s cycle"
        if target and covered["exact_trains"] and gap_s > max(_STEP_S, cycle_s * target.max_risk):
            yield "locked-to-cycle", text
        elif gap_s / cycle_s > _LONGEST_GAP_SHARE:
            yield "part-of-cycle", text
    longest_s, possible_s = (
        covered["longest_transfer_s"] or 0,
        covered["longest_possible_transfer_s"],
    )
    easy_transfers = possible_s is not None and longest_s < possible_s - _NEAR_TRANSFER_S
    if easy_transfers:
        yield (
            "worst-transfer",
            "the longest right-of-way transfer never occurred "
            f"({longest_s:.1f} s of a possible {possible_s:.1f} s)",
        )
    if not (covered["trains_with_design_vehicle"] or _keeps_design_vehicle_back(covered)):
        when = " as a train came" if covered["design_vehicle_stood"] else ""
        yield "design-vehicle", f"no {covered['design_vehicle']} stood on the tracks{when}"
    if covered["short_of_time"] and (easy_transfers or not covered["trains_with_design_vehicle"]):
        yield "untested-shortfall", "no train came in the case for which the time is too short"
    if not covered["design_vehicle_fits"]:
        yield (
            "short-storage",
            "the longest vehicle is on the tracks while it waits at the stop line",
        )
    margin_s, wanted_s = covered["least_margin_s"], covered["separation_s"]
    if margin_s is not None and 0 <= margin_s < wanted_s:
        yield (
            "close-call",
            f"a vehicle cleared only {tenths_down(margin_s)} s before a train, where the "
            f"separation time is {wanted_s:g} s",
        )


def _keeps_design_vehicle_back(covered: Coverage) -> bool:
    """Whether a pre-signal or a queue cutter is why none stood on the tracks. That is the
    treatment working, and not a case that the runs missed."""
    is_guarded = covered["pre_signal_violation_share"] is not None
    came = covered.get("design_vehicle_in_traffic", False)
    return is_guarded and came and not covered["design_vehicle_stood"]


def observed_in_run(run: RunFigures, rules: Iterable[ViolationRow], evidence: Evidence) -> Observed:
    return Observed(
        trains=run["trains"],
        trains_met=run["trains_with_trapped"],
        late_entries=run["vehicles_entered_after_arrival"],
        rules=rules_broken(rules),
        gridlocked=run["gridlock"],
        evidence=evidence,
    )


def rules_broken(violations: Iterable[ViolationRow]) -> dict[str, int]:
    return dict(Counter(violation["rule"] for violation in violations))


def observed_in_runs(
    totals: Tally | SweepTotals, evidence: Evidence, failed_runs: int = 0
) -> Observed:
    return Observed(
        trains=totals["trains"],
        trains_met=totals["trains_with_trapped"],
        late_entries=totals["vehicles_entered_after_arrival"],
        rules=totals["violations_by_rule"],
        gridlocked=totals["gridlocked_runs"] > 0,
        failed_runs=failed_runs,
        evidence=evidence,
    )
