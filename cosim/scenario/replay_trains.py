"""Trains that make a field log's calls, so that the gates move and a vehicle can be trapped."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cosim.core.events import Kind, Span, TrainState, spans
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, MPH
from cosim.equipment.assembly import Equipment
from cosim.equipment.rail.timetable import timetable
from cosim.model.rail import CrossingContact
from cosim.model.site import Site
from cosim.model.trains import LONGEST_FT, SHORTEST_FT, ListedTrain
from cosim.scenario.replay import FieldCall

_USUAL_SPEED_MPS = 30 * MPH
_GATES_AGREE_WITHIN_S = 2
_TRIAL_DUE_MS, _TRIAL_ENDS_MS = 1_800_000, 5_400_000


def trains_behind(
    site: Site, calls: Sequence[FieldCall], notes: list[str]
) -> tuple[ListedTrain, ...]:
    """A train for each replayed call, just long enough to hold the call for the logged time.

    A log does not say when a train arrived, so each gets the scenario's warning and advance.
    """
    shortest, trains = _shortest_train(site), []
    calling = {place: _call_of(site, place, shortest) for place in {call.place for call in calls}}
    for call in calls:
        if (own := calling[call.place]) is None:
            continue
        more_m = (call.lasts_ms - (own.end_ms - own.start_ms)) / 1000 * shortest.speed_mps
        if more_m >= 0:
            due_ms = call.at_ms + _TRIAL_DUE_MS - own.start_ms
            length_m = min(shortest.length_m + more_m, LONGEST_FT * FOOT)
            trains.append(replace(shortest, arrival_ms=due_ms, length_m=length_m))
    if trains:
        notes.append(
            "The log has no trains, so each replayed call was given one that arrives after the "
            "scenario's own warning and advance. The margins are only as true as those"
        )
    notes += _against_the_gates(site, calls)
    if without := len(calls) - len(trains):
        notes.append(
            f"{without} of {len(calls)} replayed calls are shorter than any train's here, so they "
            "move no gates and can trap nobody; check the warning and advance times"
        )
    return tuple(sorted(trains, key=lambda train: train.arrival_ms))


def _against_the_gates(site: Site, calls: Sequence[FieldCall]) -> Iterator[str]:
    """A note wherever the logged gates came down much sooner than the scenario's would.

    The gates' times are a log's only evidence of the railroad's timing.
    """
    for place in dict.fromkeys(call.place for call in calls):
        crossing = site.crossings[site.crossings_of(place)[0]]
        own_s = (
            crossing.advance_time_ms + crossing.gate_delay_ms + crossing.gate_lowering_ms
        ) / 1000
        logged_s = [c.gate_down_s for c in calls if c.place == place and c.gate_down_s is not None]
        if logged_s and own_s - min(logged_s) > _GATES_AGREE_WITHIN_S:
            yield (
                f"In the log the gates were down as soon as {min(logged_s):g} s after the call, "
                f"and in the scenario they take {own_s:g} s. The margins may be too large by the "
                "difference; correct the advance time"
            )


def _shortest_train(site: Site) -> ListedTrain:
    """The shortest possible train, with the track, direction and speed of the scenario's first."""
    routes = [*site.trains.services.values(), *site.trains.through.values()]
    designed_mps = [each.design_speed_mps for each in site.crossings.values()]
    speed_mps = min(filter(None, designed_mps), default=_USUAL_SPEED_MPS)
    track, direction = site.rail.tracks[0], 1
    if routes:
        track, direction = routes[0].track, site.rail.sign(routes[0].direction)
        speed_mps = routes[0].speed_mps[1]
    return ListedTrain(_TRIAL_DUE_MS, track, direction, speed_mps, SHORTEST_FT * FOOT)


def _call_of(site: Site, place: str, train: ListedTrain) -> Span | None:
    """When a train that runs alone calls the signal; None if it does not call or does not pass."""
    call = CrossingContact.CALL.of(site.crossings_of(place)[0])
    try:
        equipment = Equipment(site, timetable(site, 1, [train]), 1)
        equipment.advance(_TRIAL_ENDS_MS)
    except KeyProblem:
        return None
    has_passed = any(event.state is TrainState.LEAVES for event in equipment.log)
    calling = [
        own for own in spans(equipment.log, Kind.RELAY, call, "up") if own.end_ms < _TRIAL_ENDS_MS
    ]
    return calling[0] if calling and has_passed else None
