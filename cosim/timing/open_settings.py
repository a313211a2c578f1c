"""Settings that are left for the timing rules to work out, and how changes are written."""

from collections.abc import Callable
from dataclasses import dataclass

from cosim.model.overrides import Raw, leaves
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.hand_calculation import HandCalculation


@dataclass(frozen=True)
class Open:
    """Stands in a scenario's tables for a setting that `timing_rules` is to time.

    A later strategy or `--set` that gives the key a value takes its place, and so closes it.
    """

    start: str | list[str]


def open_keys(tables: Raw) -> list[str]:
    return [key for key, value in leaves(tables) if isinstance(value, Open)]


def at_their_start(tables: Raw) -> Raw:
    def plain(value: object) -> object:
        if isinstance(value, dict):
            return at_their_start(value)
        return value.start if isinstance(value, Open) else value

    return {key: plain(value) for key, value in tables.items()}


def as_setting(time_s: float) -> str:
    return f"{whole_seconds(time_s)} s"


def exactly(time_ms: int) -> str:
    return f"{time_ms / 1000:g} s"


def railroad_changes(c: HandCalculation, **settings: object) -> Raw:
    return {"crossings": {c.crossing: settings}}


def controller_changes(c: HandCalculation, **settings: object) -> Raw:
    return {"controllers": {c.controller_name: settings}}


def preempt_changes(c: HandCalculation, **settings: object) -> Raw:
    return controller_changes(c, preempt=settings)


def also_called_by(c: HandCalculation) -> Raw:
    """The setting that adds its crossing to a preempt's own list, if that lacks it."""
    listed = c.preempt.crossings
    return {"crossings": [*listed, c.crossing]} if listed and c.crossing not in listed else {}


def once_for_each(
    key: Callable[[HandCalculation], str], rule: Callable[[HandCalculation], Raw]
) -> Callable[[HandCalculation], Raw]:
    """For a rule that adds to a setting which several track approaches share."""
    done: set[str] = set()

    def once(c: HandCalculation) -> Raw:
        if key(c) in done:
            return {}
        done.add(key(c))
        return rule(c)

    return once
