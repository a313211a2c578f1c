"""The search of alternatives, best first. Each is tuned until it passes or is ruled out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from cosim.core.errors import InputError
from cosim.study.assess import checks
from cosim.study.assess.designs import Design, Designer
from cosim.study.assess.evidence import DesignEvidence
from cosim.study.assess.examiner import Examiner
from cosim.study.assess.progress import Part
from cosim.study.assess.ranking import Preference, rank_of
from cosim.study.assess.tuning import for_safety, for_traffic
from cosim.timing.alternatives import Alternative, Ask, Tuning
from cosim.timing.crossing_facts import whole_seconds

_MOST_TIMINGS, _MOST_CONFIRMATIONS = 5, 2
LONGEST_REQUEST_S = 90
"""The longest total approach time of a design that anyone would build."""


@dataclass(eq=False)
class Attempt:
    """The state of the search for one alternative."""

    alternative: Alternative
    tuning: Tuning = field(default_factory=Tuning)
    design: Design | None = None
    """The alternative's latest timing; None if the site cannot take it."""
    tried: list[DesignEvidence] = field(default_factory=list)
    shared: list[DesignEvidence] = field(default_factory=list)
    """The timings that turned out the same as existing conditions, or as another alternative's."""
    traffic_tuned_on: int = 0
    """The most seeds on which the alternative has been tuned against congestion."""
    is_ruled_out: bool = False
    refusal: str = ""
    """Why the site cannot take the latest timing, if it cannot."""

    @property
    def nearest(self) -> DesignEvidence | None:
        return min(reversed(self.tried), key=_distance, default=None)


class Search:
    def __init__(self, designer: Designer, examiner: Examiner) -> None:
        self.designer, self.examiner, self.existing = designer, examiner, examiner.existing
        self.attempts = [Attempt(alternative) for alternative in designer.alternatives]
        self._evidence = {designer.existing.identity: self.existing}
        for attempt in self.attempts:
            self._redesign(attempt)

    def provisional(self) -> DesignEvidence | None:
        """The most preferred design that passes screening, which may be existing conditions."""
        self.examiner.screen(self.existing, past_failures=True)
        return self.existing if checks.passes_screening(self.existing) else self._first_screened()

    def confirmed(self, provisional: DesignEvidence | None) -> DesignEvidence | None:
        """The most preferred design that passes every check."""
        evidence = provisional
        while evidence:
            self.examiner.confirm(evidence)
            if checks.passes(evidence):
                return evidence
            if self.examiner.cannot_show_the_danger(evidence):
                return None
            self.examiner.progress.begin(Part.SCREENING)
            evidence = self._first_screened()
        return None

    def nearest(self) -> DesignEvidence:
        """The design that came nearest when none passes, with every check's figures."""
        tried = [evidence for attempt in self.in_order() if (evidence := attempt.nearest)]
        nearest = min(tried, key=_distance, default=self.existing)
        if self.existing.confirmed and not checks.failed(self.existing):
            return self.existing
        self.examiner.screen(nearest, past_failures=True)
        self.examiner.test_every_second(nearest)
        return nearest

    def cheaper_than(self, best: DesignEvidence) -> DesignEvidence | None:
        """The best design that asks the railroad for nothing, or else that adds no signal."""
        if (attempt := self.attempt_of(best)) is None:
            return None
        own = attempt.alternative
        wanted: list[Callable[[Alternative], bool]] = []
        if own.ask > Ask.NOTHING:
            wanted.append(lambda other: other.ask is Ask.NOTHING)
        if own.ask is Ask.TIME:
            wanted.append(lambda other: other.ask is Ask.CIRCUITS)
        if own.adds_signal:
            wanted.append(lambda other: not other.adds_signal)
        return next(filter(None, map(self._first_screened, wanted)), None)

    def with_signal(self, best: DesignEvidence) -> DesignEvidence | None:
        """The best design's alternative plus a pre-signal or queue cutter, after a few runs."""
        attempt = self.attempt_of(best) or Attempt(Alternative(Ask.NOTHING))
        if attempt.alternative.adds_signal:
            return None
        # A queue cutter needs an advance of its own, and is not judged without one.
        for other in self.attempts:
            ask, adds_signal, truncates, _ = other.alternative
            is_alike = truncates == attempt.alternative.truncates and ask >= attempt.alternative.ask
            if not (adds_signal and is_alike):
                continue
            if not other.tried:
                other.tuning = attempt.tuning
                self._redesign(other)
            evidence = other.nearest or (other.design and self._evidence_on(other.design))
            if evidence and "worksheet" not in checks.failed(evidence):
                other.tried += [] if other.tried else [evidence]
                self.examiner.test_some_seconds(evidence)
                self.examiner.run_a_few(evidence)
                return evidence
        return None

    def in_order(self) -> list[Attempt]:
        return sorted(self.attempts, key=self.rank)

    def rank(self, attempt: Attempt) -> Preference:
        return rank_of(self.designer, attempt.alternative, attempt.design)

    def attempt_of(self, evidence: DesignEvidence) -> Attempt | None:
        return next((each for each in self.in_order() if evidence in each.tried), None)

    def _first_screened(
        self, is_wanted: Callable[[Alternative], bool] = lambda _: True
    ) -> DesignEvidence | None:
        """The most preferred design that passes screening, among the wanted alternatives.

        The alternatives are ranked again after each new timing, since that may rank lower.
        """
        while attempt := next(self._still_open(is_wanted), None):
            if attempt.tried and checks.passes_screening(attempt.tried[-1]):
                return attempt.tried[-1]
            if attempt.tried:
                self._retune(attempt, attempt.tried[-1])
            self._try(attempt)
        return None

    def _still_open(self, is_wanted: Callable[[Alternative], bool]) -> Iterator[Attempt]:
        return (a for a in self.in_order() if is_wanted(a.alternative) and not a.is_ruled_out)

    def _try(self, attempt: Attempt) -> None:
        if attempt.is_ruled_out or attempt.design is None:
            return
        evidence = self._evidence_on(attempt.design)
        if evidence in (*attempt.tried, *attempt.shared):
            attempt.is_ruled_out = True
        elif evidence is self.existing or any(evidence in each.tried for each in self.attempts):
            # What failed there may be mended with this alternative's greater freedom.
            attempt.shared.append(evidence)
            self._retune(attempt, evidence)
            self._try(attempt)
        else:
            attempt.tried.append(self._screened(attempt, evidence))

    def _screened(self, attempt: Attempt, evidence: DesignEvidence) -> DesignEvidence:
        """Screen a timing. Return its evidence, or that of a variant which passes and also keeps
        the gate off the design vehicle.

        A gate that comes down on the vehicle fails no check, so a variant that fails must not rule
        out the alternative.
        """
        for step in (self.examiner.test_some_seconds, self.examiner.screen):
            if checks.failed(evidence):
                break
            step(evidence)
            if (cure := self._gate_cure(attempt, evidence)) and cure.design:
                cured = self._screened(cure, self._evidence_on(cure.design))
                if checks.passes_screening(cured):
                    attempt.tuning, attempt.design = cure.tuning, cure.design
                    return cured
        return evidence

    def _gate_cure(self, attempt: Attempt, evidence: DesignEvidence) -> Attempt | None:
        if checks.failed(evidence) or not evidence.under_gate_s:
            return None
        more_s = whole_seconds(evidence.design.gate_spare_s + evidence.under_gate_s)
        cure = Attempt(attempt.alternative, replace(attempt.tuning, gate_s=more_s))
        self._redesign(cure)
        if cure.is_ruled_out or not cure.design or self.rank(cure) > self.rank(attempt):
            return None
        return cure if round(cure.design.gate_spare_s - more_s, 6) >= 0 else None

    def _retune(self, attempt: Attempt, evidence: DesignEvidence) -> None:
        confirmations = sum(each.confirmed is not None for each in attempt.tried)
        failed, tuning = checks.failed(evidence), for_safety(attempt.tuning, evidence)
        seeds = sorted(evidence.on_shared_seeds.runs) or self.examiner.screening_seeds
        tunes_traffic = "traffic" in failed and len(seeds) > attempt.traffic_tuned_on
        attempt.is_ruled_out = (
            len(attempt.tried) >= _MOST_TIMINGS
            or confirmations >= _MOST_CONFIRMATIONS
            # The timing rules have already done all that the alternative allows.
            or not all(verdict["adequate"] for verdict in evidence.design.case.adequacy())
            or (failed.keys() == {"traffic"} and not tunes_traffic)
            or _cannot_gain_time(attempt, evidence, tuning)
        )
        if attempt.is_ruled_out:
            return
        attempt.tuning = tuning
        if tunes_traffic:
            attempt.tuning = self._least_congested(attempt, seeds)
            attempt.traffic_tuned_on = len(seeds)
        self._redesign(attempt)

    def _least_congested(self, attempt: Attempt, seeds: Sequence[int]) -> Tuning:
        variants: dict[DesignEvidence, Tuning] = {}
        for tuning in for_traffic(attempt.tuning):
            try:
                evidence = self._evidence_on(self.designer.design(attempt.alternative, tuning))
            except InputError:
                continue
            if not checks.failed(evidence):
                variants.setdefault(evidence, tuning)
        return (
            variants[self.examiner.least_congested(list(variants), seeds)]
            if variants
            else attempt.tuning
        )

    def _evidence_on(self, design: Design) -> DesignEvidence:
        if design.identity not in self._evidence:
            is_close = any(e.leaves_a_second_train_uncleared() for e in self._evidence.values())
            self._evidence[design.identity] = DesignEvidence(design, is_close)
        return self._evidence[design.identity]

    def _redesign(self, attempt: Attempt) -> None:
        try:
            attempt.design = self.designer.design(attempt.alternative, attempt.tuning)
        except InputError as error:
            attempt.refusal = str(error).removeprefix(
                f"{self.designer.existing.case.origins.path}: "
            )
        else:
            total_s = attempt.design.request["approach_s"]
            if total_s > max(LONGEST_REQUEST_S, self.designer.existing.request["approach_s"]):
                attempt.refusal = f"it would need a total approach time of {total_s:g} s"
        attempt.is_ruled_out = bool(attempt.refusal)


def _cannot_gain_time(attempt: Attempt, evidence: DesignEvidence, tuning: Tuning) -> bool:
    """Whether a design lacks only time, and neither the railroad nor a shorter right-of-way
    transfer can give any more."""
    before = attempt.tuning
    if replace(tuning, clearance_s=before.clearance_s) != before:
        return False
    is_short = evidence.design.spare_s < before.clearance_s < tuning.clearance_s
    return is_short and attempt.alternative.ask is not Ask.TIME


def _distance(evidence: DesignEvidence) -> tuple[float, ...]:
    """A sort key for how far a design is from passing. Safety comes before congestion."""
    failed = checks.failed(evidence)
    return (
        evidence.screened is None and evidence.design_vehicle is None,
        len(failed.keys() - {"traffic"}),
        max((finding.short_by_s or 0 for finding in failed.values()), default=0),
        "traffic" in failed,
        sum(evidence.added_congestion_vph.values()),
    )
