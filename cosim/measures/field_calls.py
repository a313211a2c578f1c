"""Replayed preemptions: what the street's controller did, beside what the model's did."""

from collections.abc import Iterator, Sequence

from cosim.core.events import EventLog, Kind, PreemptState
from cosim.model.site import Site
from cosim.results.inputs.fieldlog import ReplayRow
from cosim.results.runs.trains import TrainRow
from cosim.scenario.replay import FieldCall

_TOGETHER_MS = 50
"""A replayed call and its train's own may be this far apart."""


def replay_rows(
    site: Site, calls: Sequence[FieldCall], events: EventLog, trains: Sequence[TrainRow]
) -> list[ReplayRow]:
    return [
        _row(call, events, _train_for(site, call, trains))
        for call in calls
        if call.at_ms < site.simulation.end_ms
    ]


def _train_for(site: Site, call: FieldCall, trains: Sequence[TrainRow]) -> TrainRow | None:
    crossings = site.crossings_of(call.place)
    during = (t for t in trains if 0 <= 1000 * t["arrival_s"] - call.at_ms <= call.lasts_ms)
    own = [train for train in during if train["crossing"] in crossings]
    first = (train for train in own if train["train"] == own[0]["train"])
    return min(first, key=lambda train: train["clearance_margin_s"], default=None)


def _row(call: FieldCall, events: EventLog, train: TrainRow | None) -> ReplayRow:
    began_ms: dict[str, int] = {}
    for time_ms, kind, name, state, *_ in events:
        if kind == Kind.PREEMPT and name == call.place and time_ms >= call.at_ms - _TOGETHER_MS:
            if state == PreemptState.CALL and time_ms > call.at_ms + _TOGETHER_MS:
                break
            began_ms.setdefault(state, time_ms)
    entry_ms = began_ms.get(PreemptState.TRANSFER)
    green_ms = began_ms.get(PreemptState.TRACK_CLEARANCE)
    exit_ms = began_ms.get(PreemptState.EXIT)
    return {
        "start": call.start,
        "controller": call.place,
        "call_at_s": call.at_ms / 1000,
        "field_delay_s": call.delay_s,
        "model_delay_s": _between_s(call.at_ms, entry_ms),
        "field_transfer_s": call.transfer_s,
        "model_transfer_s": _between_s(entry_ms, green_ms),
        "field_track_clearance_s": call.track_clearance_s,
        "model_track_clearance_s": _between_s(green_ms, began_ms.get(PreemptState.DWELL, exit_ms)),
        "field_duration_s": call.duration_s,
        "model_duration_s": _between_s(call.at_ms, exit_ms),
        "train": train["train"] if train else None,
        "trapped": train["trapped"] + train["entered_after_arrival"] if train else None,
        "clearance_margin_s": train["clearance_margin_s"] if train else None,
    }


def _between_s(from_ms: int | None, to_ms: int | None) -> float | None:
    return None if from_ms is None or to_ms is None else (to_ms - from_ms) / 1000


def replay_warnings(site: Site, calls: Sequence[FieldCall]) -> Iterator[str]:
    end_ms = site.simulation.end_ms
    if late := [call for call in calls if call.at_ms + call.lasts_ms >= end_ms]:
        needed_s = (late[-1].at_ms + late[-1].lasts_ms - site.simulation.warmup_ms) // 1000 + 60
        yield (
            f"The run ends before {len(late)} of the {len(calls)} replayed calls do; "
            f"--duration {needed_s} takes them all"
        )
    for place in dict.fromkeys(call.place for call in calls):
        preempt = site.controllers[place].active_preempt
        if preempt is None:
            yield f"The signal at {place} is not preempted, so the replayed calls do nothing"
