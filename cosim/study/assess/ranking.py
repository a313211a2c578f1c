"""The order in which a diagnostic team would prefer designs. docs/assess.md states it."""

from typing import NamedTuple

from cosim.study.assess.designs import Design, Designer
from cosim.timing.alternatives import Alternative, Ask


class Preference(NamedTuple):
    """A design's sort key, lowest first. Each field decides only if those before it are equal."""

    truncates: bool
    lacks_pre_signal: bool
    """Whether the storage cannot hold the longest vehicle, and nothing keeps that vehicle back."""
    exceeds_the_limit: bool
    """Whether the total approach time is over 50 s, and longer than under existing conditions."""
    signals_added: int
    ask: Ask


def rank_of(designer: Designer, alternative: Alternative, design: Design | None) -> Preference:
    existing = designer.existing
    signals = designer.signals_of(alternative)
    request = (design or existing).request
    return Preference(
        alternative.truncates,
        lacks_pre_signal=not signals.keys() >= set(designer.needing_a_signal),
        exceeds_the_limit=request["over_50_s"]
        and request["approach_s"] > existing.request["approach_s"],
        signals_added=len(signals),
        ask=alternative.ask,
    )
