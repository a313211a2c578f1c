"""An assessment from start to end, and what it found."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from cosim.model.overrides import leaves
from cosim.report.words.checks import finding_in_words
from cosim.report.words.congestion import saturation_sentences
from cosim.report.words.designs import design_in_words
from cosim.results.results import Results
from cosim.results.runs.records import AssumptionRow
from cosim.results.studies.assess import (
    CONFIRMATION,
    SHEET,
    AssessOutcome,
    AssessSummary,
    Candidate,
    CandidateOutcome,
    CheaperAlternative,
    Costs,
    CrossingRequest,
    DesignSheets,
    DirectionRequest,
    SheetRow,
    SignalTrial,
    Stress,
)
from cosim.results.studies.many_runs import DELAY, Interval
from cosim.results.studies.risk import SAMPLED
from cosim.scenario.key_assumptions import assumed_values, key_assumptions
from cosim.study import gathering
from cosim.study.assess import checks
from cosim.study.assess.cautions import cautions
from cosim.study.assess.congestion import saturation
from cosim.study.assess.designs import Design
from cosim.study.assess.evidence import DesignEvidence
from cosim.study.assess.progress import Part
from cosim.study.assess.search import Attempt, Search
from cosim.study.assess.sensitivity import measurement_worth_making, stresses
from cosim.study.cells import Cell
from cosim.study.compare import comparison_of
from cosim.study.risk.day import follow_the_day
from cosim.study.risk.totals import risk_tables
from cosim.study.statistics.measures import as_interval, paired_difference
from cosim.study.worst_train import add_site_plan, add_worst_train
from cosim.timing.alternatives import Ask
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.gate_signals import NEW_SIGNAL, treatment_of
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.timeline import timeline
from cosim.timing.timing_sheet import clearances_cut_a_train, provision, the_most, timing_sheet

_SAMPLED_SEEDS_FOR_EXISTING = 4


class Assessment(NamedTuple):
    results: Results[AssessSummary]
    shown: list[Cell]
    """The cells of existing conditions, and of the designs that are compared with them."""
    best: Design


@dataclass(frozen=True)
class _Answer:
    best: DesignEvidence
    is_recommended: bool
    is_provisional: bool
    cheaper: DesignEvidence | None = None
    with_signal: DesignEvidence | None = None
    stressed: Sequence[Stress] = ()
    differs_from_provisional: bool = False


@dataclass(frozen=True)
class Assessor:
    search: Search
    max_risk_given: bool
    values: Sequence[AssumptionRow]

    def run(
        self, is_quick: bool, example: bool, on_provisional: Callable[[AssessSummary], None] | None
    ) -> Assessment:
        search, examiner = self.search, self.search.examiner
        case = search.existing.design.case
        for sentence in saturation_sentences(saturation(case, assumed_values(case, self.values))):
            examiner.supply.on_stage(sentence)
        provisional = search.provisional()
        answer = _Answer(provisional or search.nearest(), provisional is not None, True)
        if not is_quick:
            if on_provisional and provisional:
                on_provisional(self._assessment(answer).results.summary)
            answer = self._confirmed(provisional)
        found = self._assessment(answer)
        if example:
            examiner.supply.on_stage("Recording the worst train")
            recording = examiner.progress.stage(len(found.shown))
            add_worst_train(found.results, found.shown, examiner.supply.runner, recording)
            if "example" not in found.results.summary:
                add_site_plan(found.results, found.shown[0].case)
        examiner.progress.finish()
        return found

    def _confirmed(self, provisional: DesignEvidence | None) -> _Answer:
        search, examiner = self.search, self.search.examiner
        best = search.confirmed(provisional)
        examiner.progress.begin(Part.ENDING)
        answer = _Answer(best or search.nearest(), best is not None, False)
        if best is not search.existing:
            examiner.run_a_few(search.existing, examiner.seeds[:_SAMPLED_SEEDS_FOR_EXISTING])
            follow_the_day(examiner.supply, [search.existing.sampled])
        examiner.run_every_seed([answer.best] if answer.best.screened else [])
        if best:
            cheaper, signalled = search.cheaper_than(best), search.with_signal(best)
            stressed = stresses(search, best)
            answer = replace(answer, cheaper=cheaper, with_signal=signalled, stressed=stressed)
        return replace(answer, differs_from_provisional=best is not provisional)

    def _assessment(self, answer: _Answer) -> Assessment:
        examiner, existing = self.search.examiner, self.search.existing
        best, signalled, case = answer.best, answer.with_signal, existing.design.case
        compared = dict.fromkeys((existing, best, answer.cheaper, signalled))
        shown = [each.on_shared_seeds for each in compared if each and each.screened]
        if answer.is_provisional:
            shown = [replace(cell, every_ms=None) for cell in shown]
        comparison, tables = comparison_of(shown, examiner.max_risk, not answer.is_provisional)
        assumed = assumed_values(case, self.values)
        pairs = [(_as_it_was(existing, new), new) for new in best.design.calculations]
        rows: dict[str, SheetRow] = {}
        for row in (row for pair in pairs for row in timing_sheet(*pair, assumed)):
            rows.setdefault(row["key"], row)
        sheet, crossings = list(rows.values()), dict.fromkeys(new.crossing for _, new in pairs)
        recommended = best if answer.is_recommended else None
        sheets: DesignSheets = {
            "crossing_requests": [
                _crossing_request([pair for pair in pairs if pair[1].crossing == name], best)
                for name in crossings
            ],
            "timing_sheet": sheet,
            "costs": _costs(existing, best) if best.screened else None,
        }
        # A program that sends these on must never be given a design that failed.
        nothing: DesignSheets = {"crossing_requests": [], "timing_sheet": [], "costs": None}
        to_build = sheets if recommended else nothing
        summary: AssessSummary = {
            **gathering.opening("assess", shown),
            "project": case.site.project.model_dump(exclude_defaults=True),
            "date": date.today().isoformat(),
            "max_risk": examiner.max_risk,
            "max_risk_given": self.max_risk_given,
            "outcome": self._outcome(answer),
            "provisional": answer.is_provisional,
            "adequate": recommended is existing and not answer.is_provisional,
            "recommended": recommended.name if recommended else None,
            "best_found": best.name,
            "provisional_differed": answer.differs_from_provisional,
            "provided": existing.design.request,
            "request": recommended.design.request if recommended else None,
            **to_build,
            "best_found_sheets": None if recommended else sheets,
            "candidates": list(self._candidates(answer)),
            "cheaper": self._cheaper(best, answer.cheaper) if answer.cheaper else None,
            "with_signal": self._with_signal(best, signalled) if signalled else None,
            "saturation": saturation(case, assumed),
            "sensitivity": list(answer.stressed),
            "measure_first": measurement_worth_making(answer.stressed) if answer.stressed else None,
            "key_assumptions": key_assumptions(case, self.values),
            "cautions": list(dict.fromkeys(cautions(existing, best))),
            "seeds": sorted(shown[0].runs),
            "fresh_seeds": list(best.confirmation.runs),
            **comparison,
            "runs_simulated": examiner.supply.simulated,
            "runs_reused": examiner.supply.reused,
            "warnings": [
                *([] if answer.is_provisional else gathering.too_few_seeds(len(examiner.seeds))),
                *gathering.merged_warnings([each.on_shared_seeds for each in compared if each]),
            ],
        }
        tables |= SHEET.holding(to_build["timing_sheet"])
        if confirmation := risk_tables([best.confirmation]).get(SAMPLED.name):
            tables[CONFIRMATION.name] = confirmation
        return Assessment(Results(summary, tables), shown, best.design)

    def _outcome(self, answer: _Answer) -> AssessOutcome:
        if not answer.is_recommended:
            return "none-will-do" if checks.failed(answer.best) else "not-shown"
        if answer.is_provisional:
            return "provisional"
        return "adequate" if answer.best is self.search.existing else "remedy-found"

    def _candidates(self, answer: _Answer) -> Iterator[Candidate]:
        """The entries for existing conditions, and for each alternative with a distinct design."""
        search = self.search
        yield self._candidate(search.existing, 1, answer)
        chosen = (answer.best, answer.cheaper, answer.with_signal)
        tried = {each.design.identity for attempt in search.attempts for each in attempt.tried}
        listed = {search.existing.design.identity}
        for attempt in search.in_order():
            evidence = next((each for each in attempt.tried if each in chosen), attempt.nearest)
            if evidence:
                yield self._candidate(evidence, len(attempt.tried), answer)
            elif attempt.design is None or attempt.design.identity not in tried | listed:
                yield self._untried(attempt, answer)
                listed |= {attempt.design.identity} if attempt.design else set()

    def _candidate(self, evidence: DesignEvidence, timings: int, answer: _Answer) -> Candidate:
        designer, found = self.search.designer, checks.findings(evidence)
        words = {
            name: finding_in_words(finding, with_rates=not answer.is_provisional)
            for name, finding in found.items()
        }
        outcome: CandidateOutcome = "fails" if checks.failed(evidence) else "not-shown"
        deciding = [words[name] for name, each in found.items() if each.outcome == outcome]
        if checks.passes(evidence):
            outcome, deciding = "passes", ["it passes every check"]
        elif checks.passes_screening(evidence):
            outcome, deciding = "passes-screening", ["its trapping rate was not confirmed"]
        totals, test = evidence.confirmed or evidence.screened, evidence.design_vehicle
        changes = dict(leaves(designer.changes(evidence.design)))
        signals = designer.signals_in(evidence.design)
        return {
            "name": evidence.name,
            "description": design_in_words(
                designer.existing.request,
                evidence.design.request,
                changes,
                signals,
                (designer.existing.longest_truncation_s, evidence.design.longest_truncation_s),
            ),
            "outcome": outcome,
            "why": "; ".join(deciding),
            "checks": {
                name: {
                    "outcome": each.outcome,
                    "text": words[name],
                    "why": each.why,
                    "short_by_s": each.short_by_s,
                }
                for name, each in found.items()
            },
            "request": evidence.design.request,
            "changes": changes,
            "timings_tried": timings,
            "staged_margin_s": test.margin_s if test and math.isfinite(test.margin_s) else None,
            "staged_trains": len(test.trains) if test else 0,
            "risk": totals["risk"] if totals and not answer.is_provisional else None,
        }

    def _untried(self, attempt: Attempt, answer: _Answer) -> Candidate:
        designer = self.search.designer
        entry = self._candidate(DesignEvidence(attempt.design or designer.existing), 0, answer)
        if attempt.design is None:
            name = designer.name(attempt.alternative)
            entry |= {"name": name, "description": name, "request": None, "checks": {}}
        if attempt.refusal:
            entry |= {"outcome": "no-use", "why": attempt.refusal}
        elif entry["outcome"] != "fails":
            why = "a preferred design passes" if answer.is_recommended else "the search had ended"
            entry |= {"outcome": "not-needed", "why": f"not put through the checks, since {why}"}
        return entry

    def _cheaper(self, best: DesignEvidence, cheaper: DesignEvidence) -> CheaperAlternative:
        own, other = (self.search.attempt_of(each) for each in (best, cheaper))
        assert own
        assert other
        saves: list[Literal["railroad", "signal at the gate"]] = []
        if other.alternative.ask is Ask.NOTHING and own.alternative.ask is not Ask.NOTHING:
            saves.append("railroad")
        if own.alternative.adds_signal and not other.alternative.adds_signal:
            saves.append("signal at the gate")
        return {
            "name": cheaper.name,
            "saves": saves,
            "longest_cut_s": cheaper.design.longest_truncation_s,
            "clearances_cut": _truncations_per_train(cheaper),
            "gate_comes_down_on_it": cheaper.under_gate_s > 0,
            "delay_change_s": _delay_change(cheaper, best),
        }

    def _with_signal(self, best: DesignEvidence, signalled: DesignEvidence) -> SignalTrial:
        names = self.search.designer.signals_in(signalled.design)
        more_s = signalled.design.request["approach_s"] - best.design.request["approach_s"]
        return {
            "name": signalled.name,
            "signal": " and ".join(names),
            "more_time_s": more_s,
            "delay_change_s": _delay_change(signalled, best),
            "faults": [finding_in_words(each) for each in checks.failed(signalled).values()],
        }


def _as_it_was(existing: DesignEvidence, new: HandCalculation) -> HandCalculation:
    """A design can bring the worksheet to a direction that had none, as a new signal does."""
    own = [c for c in existing.design.calculations if c.crossing == new.crossing]
    return max(
        own or existing.design.calculations,
        key=lambda c: (c.name == new.name, c.place == new.place),
    )


def _crossing_request(
    pairs: Sequence[tuple[HandCalculation, HandCalculation]], best: DesignEvidence
) -> CrossingRequest:
    """One request for all directions, each given as it was and as it is designed."""
    designed = [new for _, new in pairs]
    neediest = max(designed, key=lambda c: (c.deciding.advance_s, c.deciding.max_preemption_s))
    return {
        "crossing": neediest.crossing,
        "provided": the_most([provision(old) for old, _ in pairs]),
        "request": the_most([provision(new) for new in designed]),
        "worksheet_advance_s": whole_seconds(neediest.deciding.advance_s),
        "keeps_gate_off_vehicle": best.design_vehicle is not None and not best.under_gate_s,
        "holds_longest_vehicle": all(c.holds_longest_vehicle or c.gate_signals for c in designed),
        "advance_for_whole_clearance_s": max(
            whole_seconds(c.with_preempt(ped_clearance_ms=None).deciding.advance_s)
            for c in designed
        ),
        "timeline": timeline(neediest),
        "directions": [_direction_request(*pair) for pair in pairs],
    }


def _direction_request(old: HandCalculation, new: HandCalculation) -> DirectionRequest:
    treatments = [NEW_SIGNAL.name] if old.is_signed and not new.is_signed else []
    treatments += dict.fromkeys(treatment_of(signal).name for signal in new.gate_signals.values())
    if new.is_preempted:
        treatments.append(
            "all red" if new.approach.stops_before_tracks else "track clearance green"
        )
    return {
        "approach": new.approach.direction,
        "intersection": new.place,
        "storage_m": new.approach.storage_m and round(new.approach.storage_m, 3),
        "treatments": treatments,
        "worksheet_advance_s": whole_seconds(new.deciding.advance_s),
    }


def _delay_change(evidence: DesignEvidence, other: DesignEvidence) -> Interval:
    own, others = (each.on_shared_seeds.summaries() for each in (evidence, other))
    return as_interval(paired_difference(DELAY, own, others))


def _truncations_per_train(evidence: DesignEvidence) -> float | None:
    by_controller = {c.controller_name: c for c in evidence.design.calculations}
    counts = [clearances_cut_a_train(c) for c in by_controller.values()]
    return None if None in counts else round(sum(filter(None, counts)), 3)


def _costs(existing: DesignEvidence, best: DesignEvidence) -> Costs:
    return {
        "delay_change_s": _delay_change(best, existing),
        "clearances_cut_before": _truncations_per_train(existing),
        "clearances_cut_after": _truncations_per_train(best),
        "longest_cut_s": best.design.longest_truncation_s,
    }
