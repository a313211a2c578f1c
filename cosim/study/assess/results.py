"""What an assessment found."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cosim.core.errors import InputError
from cosim.model.overrides import leaves
from cosim.results.assess import (
    CONFIRMATION,
    SHEET,
    AssessOutcome,
    AssessSummary,
    Candidate,
    CandidateOutcome,
    Costs,
    SignalTrial,
)
from cosim.results.many_runs import DELAY, Interval
from cosim.results.records import AssumptionRow
from cosim.results.results import Results
from cosim.results.risk import SAMPLED
from cosim.scenario.key_assumptions import assumed_values, key_assumptions
from cosim.study import gathering
from cosim.study.assess.cautions import cautions
from cosim.study.assess.ladder import Attempt, Ladder
from cosim.study.assess.sensitivity import measurement_worth_making, stresses
from cosim.study.assess.trial import Trial
from cosim.study.cells import Cell
from cosim.study.compare import comparison_of
from cosim.study.risk.day import follow_the_day
from cosim.study.risk.totals import risk_tables
from cosim.study.statistics.measures import as_interval, paired_difference
from cosim.study.worst_train import add_worst_train
from cosim.timing.remedies import Remedy
from cosim.timing.timing_sheet import clearances_cut_a_train, longest_cut_s, provision, timing_sheet


class Assessment(NamedTuple):
    results: Results[AssessSummary]
    shown: list[Cell]
    """The site as written, and the designs that are compared with it."""
    best: Trial | None


def run_assessment(
    ladder: Ladder, max_risk_given: bool, values: Sequence[AssumptionRow], example: bool
) -> Assessment:
    examiner, written = ladder.examiner, ladder.as_written
    best, supply = ladder.climb(), examiner.supply
    signalled = best and _with_signal(ladder, best)
    stressed = stresses(ladder, best) if best else []
    shown = [trial.search for trial in dict.fromkeys((written, best, signalled)) if trial]
    follow_the_day(supply, shown[:1] if best is not written else [])
    comparison, tables = comparison_of(shown, examiner.max_risk)
    attempts = sorted(ladder.attempts.values(), key=ladder.intrusion)
    candidates = [_as_written(ladder), *(_candidate(ladder, each, best) for each in attempts)]
    case = written.design.case
    pairs = (
        list(zip(case.calculations(), best.design.case.calculations(), strict=True)) if best else []
    )
    sheet = [row for pair in pairs for row in timing_sheet(*pair, assumed_values(case, values))]
    summary: AssessSummary = {
        **gathering.opening("assess", shown),
        "max_risk": examiner.max_risk,
        "max_risk_given": max_risk_given,
        "outcome": _outcome(ladder, best, candidates),
        "adequate": best is written,
        "recommended": best.name if best else None,
        "provided": written.design.request,
        "request": best.design.request if best else None,
        "crossing_requests": [
            {"crossing": new.crossing, "provided": provision(old), "request": provision(new)}
            for old, new in pairs
        ],
        "candidates": candidates,
        "timing_sheet": sheet,
        "costs": _costs(written, best) if best else None,
        "with_signal": _signal_trial(ladder, best, signalled) if best and signalled else None,
        "sensitivity": stressed,
        "measure_first": measurement_worth_making(stressed) if stressed else None,
        "key_assumptions": key_assumptions(case, values),
        "cautions": list(dict.fromkeys(cautions(written, best))),
        "seeds": list(examiner.seeds),
        "fresh_seeds": list(best.fresh.streams) if best else [],
        **comparison,
        "runs_simulated": supply.simulated,
        "runs_reused": supply.reused,
        "warnings": [
            *gathering.too_few_seeds(len(examiner.seeds)),
            *gathering.merged_warnings(shown),
        ],
    }
    tables |= SHEET.holding(sheet)
    if best:
        tables[CONFIRMATION.name] = risk_tables([best.fresh])[SAMPLED.name]
    results = Results(summary, tables)
    if example:
        supply.on_stage("Recording the worst train")
        add_worst_train(results, shown, supply.runner, supply.progress)
    return Assessment(results, shown, best)


def _outcome(ladder: Ladder, best: Trial | None, candidates: list[Candidate]) -> AssessOutcome:
    if best:
        return "adequate" if best is ladder.as_written else "remedy-found"
    is_open = any(each["outcome"] in ("not-shown", "not-needed") for each in candidates)
    return "not-shown" if is_open else "none-will-do"


def _examined(ladder: Ladder, trial: Trial, description: str, timings: int) -> Candidate:
    outcome: CandidateOutcome = (
        "passes" if trial.passes else "fails" if trial.fails else "not-shown"
    )
    reasons = trial.with_outcome("fails") or trial.with_outcome("not-shown")
    if trial.staging and not trial.staging.is_whole and not trial.fails:
        reasons = {"risk": reasons["risk"]}
    totals, staging = trial.confirmed or trial.searched, trial.staging
    return {
        "name": trial.name,
        "description": description,
        "outcome": outcome,
        "why": "; ".join(reasons.values()) or "it passes every check",
        "checks": trial.checks(),
        "request": trial.design.request,
        "changes": dict(leaves(ladder.designer.changes(trial.design))),
        "timings_tried": timings,
        "staged_margin_s": staging.margin_s
        if staging and math.isfinite(staging.margin_s)
        else None,
        "staged_trains": len(staging.trains) if staging else 0,
        "risk": totals["risk"] if totals else None,
    }


def _as_written(ladder: Ladder) -> Candidate:
    return _examined(ladder, ladder.as_written, "the site as written", 1)


def _candidate(ladder: Ladder, attempt: Attempt, best: Trial | None) -> Candidate:
    designer, trial = ladder.designer, attempt.trial
    description = designer.description(attempt.remedy)
    if trial:
        entry = _examined(ladder, trial, description, attempt.timings)
        if attempt.set_aside:
            entry["why"] += f"; timed again, {attempt.set_aside}"
        return entry
    by_hand = Trial(attempt.design or designer.as_written)
    entry = _examined(ladder, by_hand, description, attempt.timings)
    entry |= {"name": designer.name(attempt.remedy), "outcome": "no-use", "why": attempt.set_aside}
    if attempt.design is None:
        entry |= {"request": None, "checks": {}}
    elif not attempt.set_aside and by_hand.fails:
        entry |= {"outcome": "fails", "why": "; ".join(by_hand.with_outcome("fails").values())}
    elif not attempt.set_aside:
        why = "a less intrusive design passes" if best else "the runs could not show the danger"
        entry |= {"outcome": "not-needed", "why": f"not put through the checks, since {why}"}
    return entry


def _with_signal(ladder: Ladder, best: Trial) -> Trial | None:
    """The same remedy with a signal at the gate, on the seeds of the search."""
    attempt = ladder.attempt_of(best) or Attempt(Remedy(False, False, False))
    remedy = attempt.remedy._replace(signal=True)
    if attempt.remedy.signal or remedy not in ladder.attempts:
        return None
    try:
        trial = Trial(ladder.designer.design(remedy, attempt.tuning), best.has_close_trains)
        if trial.fails:
            # A queue cutter needs an advance of its own, and is not judged without one.
            design = ladder.designer.design(remedy._replace(time=True), attempt.tuning)
            trial = Trial(design, best.has_close_trains)
    except InputError:
        return None
    ladder.examiner.search(trial)
    return trial


def _delay_change(trial: Trial, other: Trial) -> Interval:
    return as_interval(paired_difference(DELAY, trial.search.summaries(), other.search.summaries()))


def _signal_trial(ladder: Ladder, best: Trial, signalled: Trial) -> SignalTrial:
    return {
        "name": signalled.name,
        "signal": ladder.designer.signal,
        "more_time_s": signalled.design.request["approach_s"] - best.design.request["approach_s"],
        "delay_change_s": _delay_change(signalled, best),
        "faults": list(signalled.with_outcome("fails").values()),
    }


def _costs(written: Trial, best: Trial) -> Costs:
    def cut_a_train(trial: Trial) -> float | None:
        counts = [clearances_cut_a_train(c) for c in trial.design.case.calculations()]
        return None if None in counts else round(sum(filter(None, counts)), 3)

    return {
        "delay_change_s": _delay_change(best, written),
        "clearances_cut_before": cut_a_train(written),
        "clearances_cut_after": cut_a_train(best),
        "longest_cut_s": max(map(longest_cut_s, best.design.case.calculations())),
    }
