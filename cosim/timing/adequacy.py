"""The worksheet's verdict on each track approach."""

from collections.abc import Iterator, Sequence
from itertools import product

from cosim.core.units import FOOT, MPH, feet
from cosim.core.words import listed
from cosim.model.network.room import tracks_left_out
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.rail import CrossingContact, Detection
from cosim.results.runs.records import Adequacy, RailroadRequest
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.cutter_room import PREEMPT_WITHIN_FT
from cosim.timing.downstream import stop_lines_in_the_way
from cosim.timing.gate_signals import out_of_range
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.queue_reach import why_no_worksheet
from cosim.timing.railroad_request import (
    as_requested,
    request_for,
    requests_by_crossing,
    the_greatest,
    with_first_greens,
)
from cosim.timing.worksheet_lines import lines_of

LONGEST_APPROACH_S = 50
"""AREMA's recommended limit on the warning time, with its buffer, and the advance together."""
LEAST_GATE_DELAY_MS = LEAST_YELLOW_MS = 3000
_AT_THE_ADVANCE = (CrossingContact.CALL, CrossingContact.GATES_UP, CrossingContact.INTERCONNECTED)
_AT_THE_FLASHERS = (*_AT_THE_ADVANCE, CrossingContact.WARN, CrossingContact.FLASHERS)
_LEAST_WARNING_MS = 20_000
_MOST_UNKNOWNS = 12
_SAFE_SIDE_S = 4
"""The rules for queue clearance exceed the design-vehicle test's time by at least this."""


def adequacies(calculations: Sequence[HandCalculation]) -> list[Adequacy]:
    requests = requests_by_crossing(calculations)
    verdicts = [
        _adequacy(own, as_requested(timed, requests), requests[own.crossing], calculations)
        for own, timed in zip(calculations, with_first_greens(calculations), strict=True)
    ]
    if verdicts and (left_out := not_covered(calculations)):
        verdicts[0]["not_covered"] = left_out
        for name in sorted({each.crossing for each in _unworked(calculations)} - requests.keys()):
            if calculations[0].site.crossings[name].warning_time_ms < _LEAST_WARNING_MS:
                verdicts[0]["shortfalls"].append(f"crossing {name} has under 20 s of warning time")
                verdicts[0]["adequate"] = False
    return verdicts


def not_covered(calculations: Sequence[HandCalculation]) -> list[str]:
    """In words: the directions that have no worksheet, and the tracks that have no crossing."""
    near_m = PREEMPT_WITHIN_FT * FOOT
    undeclared = (text for c in calculations[:1] for text in tracks_left_out(c.site, near_m))
    return [*map(why_no_worksheet, _unworked(calculations)), *undeclared]


def _unworked(calculations: Sequence[HandCalculation]) -> list[TrackApproach]:
    worked = {c.name for c in calculations}
    every = (each for c in calculations[:1] for each in c.site.network.approaches.values())
    return [each for each in every if each.storage_m and each.name not in worked]


def _adequacy(
    own: HandCalculation,
    asked: HandCalculation,
    request: RailroadRequest,
    every: Sequence[HandCalculation],
) -> Adequacy:
    """`asked` has the rest of the site as it is requested."""
    c, beside = own.deciding, [each.deciding for each in every if each.crossing == own.crossing]
    for_any = set(_shortfalls(own))
    for_whom = f" for the {c.site.design_class.replace('_', ' ')}s in the traffic"
    shortfalls = [each if each in for_any else each + for_whom for each in _shortfalls(c)]
    green_s = asked.track_green_s(request["advance_s"])
    if c.is_cleared_before_another:
        green_s = asked.track_green_provided_s
    elif request["gate_down_circuit"] and not _is_cleared_before_its_opposite(c):
        green_s = c.storage_clearance_s
    notes = list(_of_the_layout(own))
    notes += _over_the_limit(request)
    if request_for(asked)["advance_s"] == request["advance_s"]:
        notes += _other_requests(asked, request)
    notes += _hazards(c, request, max(each.gate_interaction_s for each in beside))
    notes += _notes(own)
    if c is not own:
        notes.append(
            f"A {c.site.design_class} in the traffic clears more slowly than the design vehicle, "
            "and the request is for it"
        )
    return {
        "crossing": c.crossing,
        "adequate": not shortfalls,
        "shortfalls": shortfalls,
        "request": request,
        "track_green_s": whole_seconds(green_s),
        "notes": notes,
        "out_of_range": list(out_of_range(own)),
        "approach": c.approach.direction,
    }


def one_request(verdicts: Sequence[Adequacy]) -> RailroadRequest:
    """What would do for every crossing."""
    return the_greatest([verdict["request"] for verdict in verdicts])


def seconds_short(c: HandCalculation) -> float:
    """The greatest shortfall of any line, or 0."""
    return max(line.short_by or 0 for line in lines_of(c.deciding))


def _shortfalls(c: HandCalculation) -> Iterator[str]:
    preempt = c.site.preempt_for(c.approach)
    if c.is_signed:
        yield "the intersection has no signal that could clear the queue off the tracks"
    elif not c.is_called:
        yield "the signal is not preempted"
    lines = lines_of(c)
    short_of_time = any(line.short_by for line in lines if line.key == "max_preemption_s")
    for line in lines:
        # A short advance is the same shortfall as that of the maximum preemption time.
        is_told = line.key == "to_gate_advance_s" or (line.key == "advance_s" and short_of_time)
        if c.approach.stops_before_tracks:
            is_told = line.key == "max_preemption_s" and any(
                x.short_by for x in lines if x.key == "advance_s"
            )
        if line.short_by and not is_told:
            yield f"{line.quantity.lower()} is {line.short_by:g} s short"
    if c.can_be_blocked_from_the_gate:
        movements = " or ".join(each.movement for each in c.blocking_from_the_gate)
        yield f"a design vehicle on {movements} can be stopped at the gate and block the queue"
    if c.site.crossings[c.crossing].gate_delay_ms < LEAST_GATE_DELAY_MS:
        yield "the gates start down less than 3 s after the flashers"
    phases = c.controller.phases
    if brief := [name for name, phase in phases.items() if phase.yellow_ms < LEAST_YELLOW_MS]:
        yield f"the yellow is under 3 s in phase {', '.join(brief)}"
    if preempt is None:
        return
    yield from stop_lines_in_the_way(c)
    if preempt.max_presence_ms and preempt.max_presence_ms / 1000 < c.longest_call_s:
        yield f"max_presence drops a train's call, which can last {c.longest_call_s:.0f} s"
    if preempt.track_green_until and c.track_green_provided_s < c.own_track_green_s:
        yield "the track clearance green ends by an equation, which cannot be checked by hand"
    if held := held_in_track_clearance(c) + c.site.slips_held(c.approach, preempt):
        yield f"track clearance gives no green to {' or '.join(held)}"
    if green := green_over_the_tracks_in_dwell(c):
        yield f"in dwell {listed(green)} can have a green over the tracks"
    for turn, other in yielding_in_track_clearance(c).items():
        yield f"in track clearance {turn} must wait for a gap in {other}, and can block the queue"
    if c.advance_s and not _surely_calls(c, _AT_THE_ADVANCE):
        yield "the signal's own call equation does not take the crossing's advance call"
    elif not _surely_calls(c, _AT_THE_FLASHERS):
        yield "the signal's own call equation may be false when the flashers start"


def held_in_track_clearance(c: HandCalculation) -> list[str]:
    """Movements that can queue over the tracks, or block those that do, and get no green."""
    cleared = c.cleared_by_the_first | c.cleared_by_the_second
    return [
        m for m in c.approach.movements if m not in cleared and not c.approach.stops_before_tracks
    ]


def green_over_the_tracks_in_dwell(c: HandCalculation) -> list[str]:
    """Where the stop line is before the tracks. A sign can prohibit a turn, but nothing else."""
    served = c.controller.served_by([*c.preempt.served_in_dwell, *c.preempt.clearing_phases])
    return [
        m
        for m in (c.approach.movements if c.approach.stops_before_tracks else ())
        if m in served
        and (m[-1] == "T" or c.site.written(c.place, m) not in c.preempt.dwell_prohibits)
    ]


def yielding_in_track_clearance(c: HandCalculation) -> dict[str, str]:
    """Each left turn from over the tracks that gives way in all its greens, and to what."""
    controller, layout = c.controller, c.site.street.intersections[c.place]

    def gives_way_to(turn: str, names: Sequence[str]) -> str:
        if any(turn in controller.phases[name].movements for name in names):
            return ""
        through = (m for m in sorted(controller.served_by(names)) if m.endswith("T"))
        return next((m for m in through if layout.conflict(turn, m)), "")

    found = {}
    for turn in (m for m in c.over_the_tracks if m.endswith("L") and not c.cutter):
        greens = (c.preempt.track_phases, c.preempt.second_track_phases)
        others = [gives_way_to(turn, own) for own in greens if turn in controller.served_by(own)]
        if others and all(others):
            found[turn] = others[0]
    return found


def hears_every_call(c: HandCalculation) -> bool:
    return _surely_calls(c, _AT_THE_ADVANCE) and _surely_calls(c, _AT_THE_FLASHERS)


def _surely_calls(c: HandCalculation, true: Sequence[CrossingContact]) -> bool:
    """With only these of the crossing's contacts true, whatever the equation's other names are."""
    if (call := c.preempt.call) is None:
        return True
    known = {contact.of(c.crossing): contact in true for contact in CrossingContact}
    unknown = sorted(call.names() - known.keys())
    if len(unknown) > _MOST_UNKNOWNS:
        return False
    states = product((True, False), repeat=len(unknown))
    return all(call.value(known | dict(zip(unknown, state, strict=True))) for state in states)


def _over_the_limit(request: RailroadRequest) -> Iterator[str]:
    if (total_s := request["warning_s"] + request["advance_s"]) > LONGEST_APPROACH_S:
        yield (
            f"Total approach time is {total_s} s, over AREMA's recommended limit of "
            f"{LONGEST_APPROACH_S} s"
        )


def _other_requests(c: HandCalculation, request: RailroadRequest) -> Iterator[str]:
    """Ways to ask the railroad for less advance."""
    warning_s, advance_s = request["warning_s"], request["advance_s"]
    if warning_s + advance_s > LONGEST_APPROACH_S:
        lesser_s = request_for(c.without_pedestrians.with_railroad(advance_time_ms=0))["advance_s"]
        if c.pedestrian_advance_s and lesser_s < advance_s and not request["pedestrian_advance_s"]:
            still = "still " if warning_s + lesser_s > LONGEST_APPROACH_S else ""
            yield (
                f"With {whole_seconds(c.pedestrian_advance_s)} s of advance pedestrian "
                f"preemption, every pedestrian clearance can be set to run in full, and "
                f"{lesser_s} s of advance would do. Total approach time is then "
                f"{warning_s + lesser_s} s, {still}{'over' if still else 'within'} that limit"
            )
    if (
        c.buffer_s
        and not c.is_cleared_before_another
        and advance_s > whole_seconds(c.advance_provided_s)
    ):
        lesser_s = request_for(c.with_railroad(buffer_time_ms=0))["advance_s"]
        if lesser_s < advance_s:
            yield (
                f"The {c.buffer_s:g} s of buffer time are not credited. If the railroad will "
                f"guarantee all {c.warning_provided_s:.3g} s of warning, {lesser_s} s of advance "
                "would do"
            )


def _hazards(c: HandCalculation, request: RailroadRequest, for_the_gate_s: float) -> Iterator[str]:
    """What can still happen with the time that is requested. `for_the_gate_s` is the advance that
    keeps the gate off the design vehicle in every direction."""
    yield from _advance_lost(c, request["advance_s"])
    spare_s = request["guaranteed_warning_s"] + request["advance_s"] - c.max_preemption_s
    held_s = c.held_beyond_the_form_s
    if late := [movement for movement, more_s in held_s.items() if more_s - spare_s > _SAFE_SIDE_S]:
        yield (
            f"A design vehicle that heads toward the tracks on {' or '.join(late)} can hold the "
            f"queue for {max(held_s.values()):.0f} s more than the Texas form allows for. Run the "
            "design-vehicle test to see whether that matters"
        )
    needed_s = whole_seconds(for_the_gate_s)
    if needed_s > c.least_before_flashers_s(request["advance_s"]):
        yield (
            "The gate can come down on the design vehicle as it leaves the tracks. To prevent that "
            f"takes {needed_s} s of advance, for a total approach time of "
            f"{request['warning_s'] + needed_s} s. Each second added to the gate delay saves a "
            "second of that advance"
        )
    elif needed_s > whole_seconds(c.least_before_flashers_s(c.advance_provided_s)):
        yield "The gate can now come down on the design vehicle; the advance requested prevents it"
    for name, phase in c.controller.phases.items():
        if truncated_s := c.truncated_s(phase):
            yield f"A call can truncate phase {name}'s pedestrian clearance by {truncated_s:.3g} s"


def _advance_lost(c: HandCalculation, advance_s: int) -> Iterator[str]:
    if advance_s and c.early_flashers_s >= 1:
        yield (
            f"On these fixed approaches a {c.slowest_mps / MPH:.3g} mph train starts the flashers "
            f"{c.early_flashers_s:.0f} s early, and loses as much of the advance. Ask for constant "
            "warning time detection too"
        )
    if 0 < (limit_s := (c.railroad.advance_limit_ms or 0) / 1000) < advance_s:
        yield (
            f"advance_limit starts the flashers {limit_s:g} s after the call, so no train gets "
            f"more advance than that. Raise it to {advance_s} s or more"
        )


def _notes(c: HandCalculation) -> Iterator[str]:
    if not (c.holds_longest_vehicle or c.gate_signals):
        longest = c.longest
        vehicle = "the design vehicle" if longest is c else f"a {longest.site.design_class}"
        yield (
            f"The storage, {feet(c.storage_ft * FOOT)}, is shorter than {vehicle}, "
            f"{feet(longest.vehicle_ft * FOOT)}: one that waits at the stop line is on the tracks. "
            "No timing cures that"
            + ("; a pre-signal keeps it back" if c.site.network.has_leg_gates(c.crossing) else "")
        )
    if c.speed_share < 1:
        yield (
            "The fastest train is over the crossing's design_speed, so it gets "
            f"{c.speed_share:.0%} of the designed times. The request is for that train"
        )
    if c.site.crossings[c.crossing].detection is Detection.RELAYS or not _surely_calls(
        c, _AT_THE_ADVANCE
    ):
        yield "The times provided are the scenario's word; cosim search finds what its relays give"
    if not c.pedestrian_transfers_s:
        yield "No phase has a crosswalk, so the transfer allows for no pedestrians"


def _is_cleared_before_its_opposite(c: HandCalculation) -> bool:
    """Its green ends by a timer, for the other direction over the same crossing."""
    is_first = c.cleared_only_by_the_first and not c.cleared_by_the_second
    return bool(is_first and not c.other_crossings and c.site.approaches_of(c.controller_name)[1:])


def _of_the_layout(c: HandCalculation) -> Iterator[str]:
    network, approach = c.site.network, c.approach
    if c.is_signed:
        yield (
            "The times are for a new signal with preemption, which the MUTCD's warrant 9 allows "
            "where a queue from a sign reaches the tracks"
        )
    if _is_cleared_before_its_opposite(c):
        yield (
            "This direction's green ends by a timer, and a longer one only delays the other "
            "direction's. More advance does not cure that: clear both directions together"
        )
    if c.is_cleared_before_another:
        yield (
            "This leg is cleared first, and its green ends by a timer. Its gates must be down by "
            "then, so its warning has to start before the other crossing's"
        )
        sooner = (c.site.crossings[name] for name in c.other_crossings)
        if any(each.warning_time_ms > c.railroad.warning_time_ms for each in sooner):
            yield (
                "The other crossing now has the longer warning. To ask for less, clear that leg "
                "first"
            )
        sent = c.controller.served_by(c.preempt.track_phases)
        for movement in (
            m for m in network.toward_the_tracks(approach) if m in sent and m[-1] == "T"
        ):
            yield (
                f"The first track clearance also gives {movement} a green toward its closed gate. "
                "That queue can back into the intersection and block the second; give it a "
                "phase of its own"
            )
    others = (
        a for a in c.site.approaches_of(c.controller_name) if a.storage_m and a.name != c.name
    )
    for other in (each for each in others if each.place == c.place and approach.storage_m):
        for movement in sorted(c.over_the_tracks.intersection(network.toward_the_tracks(other))):
            yield (
                f"{movement} crosses the tracks twice. If the gates of {other.crossing} stop it, "
                "it can block this queue; the design-vehicle test shows whether it does"
            )
    for slip in approach.slips:
        yield (
            f"The slip road for {slip} branches off in the storage. The times and the "
            "design-vehicle test are for the lanes beside it; a simulation checks its own queue"
        )
