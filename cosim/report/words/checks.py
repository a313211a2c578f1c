"""What an assessment's checks decided, in words."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cosim.core.words import counted, listed, rate_in_words, rule_tally, said_where, tenths_down
from cosim.results.studies.assess import Finding, Why
from cosim.results.studies.risk import trapping_rate_in_words

Facts = Mapping[str, Any]
_SECOND_TRAIN = (
    "the gates can rise for a second train whose advance call keeps the signal in dwell, "
    "so that it gets no track clearance"
)


def finding_in_words(finding: Finding, with_rates: bool = True) -> str:
    """A provisional answer gives no trapping rate."""
    facts = {**finding.facts, "short_by_s": finding.short_by_s, "with_rates": with_rates}
    words = _WORDS[finding.why]
    return words.format(**facts) if isinstance(words, str) else words(facts)


def _rules_broken(facts: Facts) -> str:
    faults = list(facts["faults"])
    if facts["in_the_test"] and not faults:
        faults.append(
            f"rules are broken in the design-vehicle test: {rule_tally(facts['in_the_test'])}"
        )
    return "; ".join([*faults, _SECOND_TRAIN] if facts["second_train"] else faults)


def _shortfalls(facts: Facts) -> str:
    return listed(said_where([(verdict, verdict["shortfalls"]) for verdict in facts["verdicts"]]))


def _margin(facts: Facts) -> str:
    vehicle, margin_s = facts["vehicle"], facts["margin_s"]
    text = (
        f"a queued {vehicle} can still be on the tracks {-margin_s:.1f} s after the train arrives"
    )
    if 0 <= margin_s < math.inf:
        text = f"the {vehicle} clears the tracks {tenths_down(margin_s)} s before the train"
    if facts["allowed_s"]:
        text += f" (allowing {facts['allowed_s']:g} s for a train that called later)"
    return text


def _clears(facts: Facts) -> str:
    gate = "can come down on it" if facts["under_gate_s"] else "misses it"
    return f"{_margin(facts)} at worst, and {facts['separation_s']:g} s is wanted; the gate {gate}"


def _clears_late(facts: Facts) -> str:
    wanted = f", where {facts['separation_s']:g} s is wanted" if facts["margin_s"] >= 0 else ""
    ran = ", if it has run the pre-signal or queue cutter" if facts["needs_a_violator"] else ""
    return _margin(facts) + wanted + ran


def _traps_the_queue(facts: Facts) -> str:
    trains = counted(facts["others_trapped"], "train")
    return f"{_margin(facts)}, but {trains} trapped another vehicle"


def _trapping(facts: Facts) -> str:
    return "; ".join([*_rates(facts), *facts["late_entries"]])


def _rates(facts: Facts) -> Iterator[str]:
    risk, pooled = facts["risk"], facts["pooled"]
    if risk is None:
        yield "no train was simulated"
    elif not facts["with_rates"]:
        trapped = "vehicles were trapped" if risk["met"] else "no vehicle was trapped"
        yield f"{trapped} in {counted(risk['streams'], 'run')}, which are too few to give a rate"
    else:
        yield trapping_rate_in_words(risk)
        if pooled and pooled["met"] > risk["met"]:
            rate = rate_in_words(pooled["per_train"], pooled["low"], pooled["high"])
            yield f"with the screening runs, the rate is {rate}"


def _no_added_congestion(facts: Facts) -> str:
    if oversaturated := facts["oversaturated"]:
        growing = listed(oversaturated)
        return f"no added congestion was measured, though the queue keeps growing on {growing}"
    return f"no movement is oversaturated, and the average delay is {facts['delay_s']:.1f} s/veh"


def _added_congestion(facts: Facts) -> str:
    each = [f"{movement} by {vph:,.0f} veh/h" for movement, vph in facts["added_vph"].items()]
    return f"it oversaturates {listed(each)}, beyond existing conditions"


_WORDS: dict[Why, str | Callable[[Facts], str]] = {
    "not-run": "not run",
    "no-rule-broken": "no rule was broken in any run",
    "rules-broken": _rules_broken,
    "enough-time": "it needs {needed_s:.1f} s from the call to the train, and has {given_s:.3g} s",
    "shortfalls": _shortfalls,
    "late-call": "some trains called {short_by_s:.1f} s later than the worksheet needs",
    "short-warning": "some trains got {short_by_s:.1f} s less than the minimum warning time",
    "clears": _clears,
    "clears-late": _clears_late,
    "traps-the-queue": _traps_the_queue,
    "not-staged": lambda facts: listed(facts["gaps"]),
    "some-seconds": lambda facts: (
        f"{_margin(facts)}, but only some seconds of the cycle were tried"
    ),
    "within-target": _trapping,
    "over-target": _trapping,
    "not-bounded": _trapping,
    "not-confirmed": _trapping,
    "cannot-show-danger": lambda facts: f"{_trapping(facts)}; but {listed(facts['blind_spots'])}",
    "no-added-congestion": _no_added_congestion,
    "added-congestion": _added_congestion,
    "gridlock": "the streets gridlocked, so the runs describe a jam",
}
