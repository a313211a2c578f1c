"""What the audit reports."""

from typing import NamedTuple

from cosim.measures.passages import Passage


class Violation(NamedTuple):
    time_ms: int
    rule: str
    crossing: str
    detail: str
    train: str = ""
    """Where the rule itself knows which."""
    approach: str = ""
    """Where the crossing has several directions, and the rule was broken for one."""


def about(passage: Passage, rule: str, detail: str, time_ms: int | None = None) -> Violation:
    """At the train's arrival, if no time is given."""
    at_ms = passage.arrival_ms if time_ms is None else time_ms
    return Violation(at_ms, rule, passage.crossing, detail, passage.train)
