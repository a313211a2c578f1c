"""The event log as a controller's high-resolution log, in the Indiana enumerations."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import chain

from cosim.core.events import (
    Aspect,
    Event,
    EventLog,
    GateState,
    Kind,
    PreemptState,
    pedestrian_input,
    preempt_input,
)
from cosim.core.observations import DetectorChannel
from cosim.model.site import Site
from cosim.results.runs.run_tables import DetectorRow, HiresRow

_FIRST_DAY = datetime(2000, 1, 3)
"""A Monday: the date means nothing, but the format needs one."""
_PREEMPT_NUMBER = 1
_GREEN, _GREEN_ENDS, _YELLOW, _YELLOW_ENDS, _RED_CLEARANCE, _RED_CLEARANCE_ENDS = 1, 7, 8, 9, 10, 11
_ADVANCE_WARNING, _CALL_ON, _GATE_DOWN, _CALL_OFF, _MAX_PRESENCE = 101, 102, 103, 104, 110
_DETECTOR_ON, _DETECTOR_OFF = 82, 81
_ENDINGS = {"gap-out": 4, "max-out": 5, "force-off": 6}
_PEDESTRIAN = {"walk": 21, "clearance": 22, "dont-walk": 23}
_PREEMPT: dict[str, int] = {
    PreemptState.TRANSFER: 105,
    PreemptState.TRACK_CLEARANCE: 106,
    PreemptState.DWELL: 107,
    PreemptState.EXIT: 111,
}


def hires_rows(
    site: Site, events: EventLog, channels: Sequence[DetectorChannel] = ()
) -> Iterator[HiresRow]:
    """`DeviceId` counts the scenario's controllers from 1."""
    coded = [
        (time_ms, device, code, parameter)
        for device, place in enumerate(site.controllers, 1)
        for time_ms, code, parameter in chain(
            _coded(site, place, events), _actuations(place, channels)
        )
        if time_ms <= site.simulation.end_ms
    ]
    coded.sort(key=lambda entry: entry[0])
    return (
        {
            "TimeStamp": _stamp(site.simulation.start_ms + time_ms),
            "DeviceId": device,
            "EventId": code,
            "Parameter": parameter,
        }
        for time_ms, device, code, parameter in coded
    )


def detector_rows(site: Site, channels: Sequence[DetectorChannel]) -> Iterator[DetectorRow]:
    for device, (place, controller) in enumerate(site.controllers.items(), 1):
        for number, channel in _numbered(place, channels):
            yield {
                "DeviceId": device,
                "Phase": controller.numbers[channel.phase],
                "Parameter": number,
                "Function": "Advance" if channel.setback_m else "Presence",
                "movements": channel.movements,
                "setback_m": round(channel.setback_m, 2),
                "length_m": round(channel.length_m, 2),
            }


def _numbered(
    place: str, channels: Sequence[DetectorChannel]
) -> Iterator[tuple[int, DetectorChannel]]:
    return enumerate((channel for channel in channels if channel.place == place), 1)


def _actuations(place: str, channels: Sequence[DetectorChannel]) -> Iterator[tuple[int, int, int]]:
    for number, channel in _numbered(place, channels):
        for index, time_ms in enumerate(channel.changes_ms):
            yield time_ms, _DETECTOR_OFF if index % 2 else _DETECTOR_ON, number


def _stamp(clock_ms: int) -> str:
    moment = _FIRST_DAY + timedelta(milliseconds=clock_ms // 100 * 100)
    return moment.isoformat(" ", "milliseconds")


def _coded(site: Site, place: str, events: EventLog) -> Iterator[tuple[int, int, int]]:
    controller, crossings = site.controllers[place], site.crossings_of(place)
    gate_down_wired = controller.active_preempt and controller.active_preempt.gate_down_circuit
    aspects: dict[str, str] = {}
    for event in events:
        time_ms, kind, name, state, at, detail = event
        if kind == Kind.SIGNAL and at == place and name in controller.phases:
            for after_ms, code in _phase_codes(
                event, aspects.get(name), controller.phases[name].red_ms
            ):
                yield time_ms + after_ms, code, controller.numbers[name]
            aspects[name] = state
        elif kind == Kind.PEDESTRIAN and at == place and state in _PEDESTRIAN:
            yield time_ms, _PEDESTRIAN[state], controller.numbers[name]
        elif kind == Kind.RELAY and name == preempt_input(place):
            yield time_ms, _CALL_ON if state == "up" else _CALL_OFF, _PREEMPT_NUMBER
        elif (kind, name, state) == (Kind.RELAY, pedestrian_input(place), "up"):
            yield time_ms, _ADVANCE_WARNING, _PREEMPT_NUMBER
        elif kind == Kind.PREEMPT and name == place and state in _PREEMPT:
            if detail:
                yield time_ms, _MAX_PRESENCE, _PREEMPT_NUMBER
            yield time_ms, _PREEMPT[state], _PREEMPT_NUMBER
        elif (
            gate_down_wired and name in crossings and (kind, state) == (Kind.GATES, GateState.DOWN)
        ):
            yield time_ms, _GATE_DOWN, _PREEMPT_NUMBER


def _phase_codes(event: Event, before: str | None, red_ms: int) -> list[tuple[int, int]]:
    if event.state == Aspect.GREEN:
        return [(0, _GREEN)]
    if event.state == Aspect.YELLOW:
        why = [_ENDINGS[event.detail]] if event.detail in _ENDINGS else []
        return [(0, code) for code in (*why, _GREEN_ENDS, _YELLOW)]
    if before == Aspect.YELLOW:
        return [(0, _YELLOW_ENDS), (0, _RED_CLEARANCE), (red_ms, _RED_CLEARANCE_ENDS)]
    return []
