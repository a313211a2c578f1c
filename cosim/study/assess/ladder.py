"""Trying the remedies from the least intrusive up, until one passes."""

from dataclasses import dataclass, field

from cosim.core.errors import InputError
from cosim.study.assess.designs import Design, Designer
from cosim.study.assess.examiner import Examiner
from cosim.study.assess.trial import Trial
from cosim.study.assess.tuning import a_circuit_might_mend, tuned
from cosim.timing.remedies import Remedy, Tuning

_MOST_TIMINGS = 4
LONGEST_REQUEST_S = 90
"""A warning and an advance that come to more are not a design that anyone would build."""


@dataclass
class Attempt:
    """How one remedy fared."""

    remedy: Remedy
    tuning: Tuning = field(default_factory=Tuning)
    design: Design | None = None
    trial: Trial | None = None
    """That of its last timing, if any was examined."""
    timings: int = 0
    set_aside: str = ""
    """Why it went no further, where no check says so."""
    is_settled: bool = False


class Ladder:
    def __init__(self, designer: Designer, examiner: Examiner) -> None:
        self.designer, self.examiner = designer, examiner
        self.as_written = Trial(designer.as_written)
        self.attempts = {remedy: Attempt(remedy) for remedy in designer.remedies}
        self._trials = {designer.as_written.identity: self.as_written}
        for attempt in self.attempts.values():
            self._redesign(attempt)

    def climb(self) -> Trial | None:
        """The least intrusive design that passes, which may be the site as written."""
        self.examiner.examine_as_written(self.as_written)
        if self.as_written.passes:
            return self.as_written
        if self.examiner.cannot_show_the_danger(self.as_written):
            return None
        while waiting := [each for each in self.attempts.values() if not each.is_settled]:
            attempt = min(waiting, key=self.intrusion)
            self._try(attempt)
            if attempt.trial and attempt.trial.passes:
                return attempt.trial
        return None

    def intrusion(self, attempt: Attempt) -> tuple[bool, Remedy]:
        """A request past 50 s is harder to get than a signal at the gate."""
        request, provided = (
            attempt.design and attempt.design.request,
            self.designer.as_written.request,
        )
        asks_too_much = (
            request and request["over_50_s"] and request["approach_s"] > provided["approach_s"]
        )
        return bool(asks_too_much), attempt.remedy

    def attempt_of(self, trial: Trial) -> Attempt | None:
        return next((each for each in self.attempts.values() if each.trial is trial), None)

    def _try(self, attempt: Attempt) -> None:
        """One timing. A new one goes back among those waiting, since it may intrude more."""
        if not attempt.timings:
            self._learn_from_lesser_remedies(attempt)
        if attempt.is_settled or (design := attempt.design) is None:
            return
        attempt.timings += 1
        if (trial := self._trials.get(design.identity)) is None:
            trial = attempt.trial = Trial(design, self._has_close_trains())
            self._trials[design.identity] = trial
            self.examiner.examine(trial)
        if not trial.passes and attempt.timings < _MOST_TIMINGS:
            attempt.tuning = tuned(attempt.tuning, trial)
            self._redesign(attempt)
        if not attempt.is_settled and attempt.design and attempt.design.identity == design.identity:
            self._settle(attempt, "" if attempt.trial else f"it comes to the same as {trial.name}")

    def _learn_from_lesser_remedies(self, attempt: Attempt) -> None:
        without = self.attempts[attempt.remedy._replace(circuit=False)]
        if without.trial and not a_circuit_might_mend(without.trial):
            self._settle(attempt, f"a circuit does not bear on what {without.trial.name} lacked")
            return
        attempt.tuning = without.tuning
        self._redesign(attempt)

    def _has_close_trains(self) -> bool:
        return any(trial.leaves_a_second_train_uncleared() for trial in self._trials.values())

    def _redesign(self, attempt: Attempt) -> None:
        try:
            attempt.design = self.designer.design(attempt.remedy, attempt.tuning)
        except InputError as error:
            cause = str(error).removeprefix(f"{self.as_written.design.case.origins.path}: ")
            self._settle(attempt, f"the site cannot take it ({cause})")
            return
        total_s = attempt.design.request["approach_s"]
        if total_s > max(LONGEST_REQUEST_S, self.designer.as_written.request["approach_s"]):
            self._settle(attempt, f"it would need {total_s:g} s from the railroad")

    @staticmethod
    def _settle(attempt: Attempt, why: str) -> None:
        attempt.is_settled, attempt.set_aside = True, why
