"""Why a train met a vehicle. Several causes may apply."""

from collections.abc import Collection, Sequence

from cosim.core.events import NEVER
from cosim.core.observations import Holdup
from cosim.measures.audit.rules import SHORT_WARNING
from cosim.measures.passages import Passage
from cosim.measures.trapping import ZoneHistory
from cosim.results.trains import Cause, Preempting, Trapping

_SOON_AFTER_MS = 60_000
_TO_MOVE_OFF_S = 5


def causes_of(
    passage: Passage,
    trapping: Trapping,
    signal: Preempting,
    zone: ZoneHistory,
    passed: Sequence[Passage],
    rules: Collection[str],
) -> list[Cause]:
    """`rules` are those that were broken for this train."""
    holdup = zone.holdups.get(passage.arrival_ms, Holdup(False, False))
    called, green_s = signal["call_to_arrival_s"] is not None, signal["green_before_arrival_s"]
    green_to_the_end = green_s is not None and (signal["track_green_s"] or NEVER) > green_s
    had_begun = green_s is not None and green_s > 0
    just_green = green_s is not None and green_s < _TO_MOVE_OFF_S
    # Had the green come with the call, the vehicle would have been gone.
    for_want_of_the_transfer = called and (
        not had_begun
        or (green_to_the_end and (signal["transfer_s"] or 0) >= -trapping["clearance_margin_s"])
    )
    shut_from_ms = passage.gates_not_up.start_ms if passage.gates_not_up else passage.arrival_ms
    applies: dict[Cause, bool] = {
        "no-clearance": (trapping["trapped"] > 0 and not called)
        or ("no-track-clearance" in rules and had_begun),
        "late-transfer": for_want_of_the_transfer,
        "preempt-trap": "preempt-trap" in rules,
        "heavy-vehicle": holdup.has_heavy_vehicle,
        "blocked-exit": holdup.is_blocked and not just_green,
        "late-entry": bool(trapping["entered_after_arrival"])
        or zone.holds_one_that_entered_after(max(shut_from_ms, passage.reopened_ms), passage),
        "second-train": any(_comes_close_before(other, passage, signal) for other in passed),
        "short-warning": SHORT_WARNING in rules,
    }
    found = [cause for cause, holds in applies.items() if holds]
    explained = set(found) - {"heavy-vehicle", "second-train"}
    return found if explained else ["short-green", *found]


def _comes_close_before(other: Passage, passage: Passage, signal: Preempting) -> bool:
    heard_ms = passage.arrival_ms - max(
        passage.warning_ms, round(1000 * (signal["call_to_arrival_s"] or 0))
    )
    return (
        other.crossing == passage.crossing
        and other.arrival_ms < passage.arrival_ms
        and other.cleared_ms > heard_ms - _SOON_AFTER_MS
    )
