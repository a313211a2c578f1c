"""What no street file says: the railroad, the trains, the drivers and the preemption."""

from pydantic import ValidationError

from cosim.core.errors import InputError
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT, MPH
from cosim.importers.drafting.compass import COMPASS_WORDS, nearest_name
from cosim.importers.drafting.dimensions import USUAL
from cosim.importers.drafting.draft import (
    CONTROLLER,
    CROSSING,
    LAYOUT,
    Draft,
    assumed,
    refusal,
    time_text,
)
from cosim.model.intersection import opposite
from cosim.model.quantities import ANGLE
from cosim.model.site import Site
from cosim.timing.crossing_facts import USUAL_BUFFER_S, whole_seconds
from cosim.timing.gate_signals import TREATMENTS
from cosim.timing.hand_calculation import hand_calculations
from cosim.timing.usual_preempt import phase_lists

_STRATEGIES = ("none", "as-built", "simultaneous", "advance", "advance-gate-down")
_ASK = assumed("ask the railroad")
_FROM_WORKSHEET = assumed("from the layout and the worksheet")
_TRAINS_PER_HOUR = 4


def assume_railroad(draft: Draft, tracks: int, mark: str) -> None:
    forward = nearest_name(ANGLE.parse(draft.get("street", "railroad_heading")))
    directions = [COMPASS_WORDS[forward], COMPASS_WORDS[opposite(forward)]]
    names = [f"track-{number + 1}" for number in range(tracks)]
    draft.put("rail", mark, directions=directions, tracks=names)
    if tracks > 1:
        draft.fill(LAYOUT, USUAL, track_spacing=draft.length(15 * FOOT))
    draft.fill(LAYOUT, USUAL, gate_setback=draft.length(15 * FOOT))
    draft.put(
        f"crossings.{CROSSING}",
        _ASK,
        detection="constant-warning",
        warning_time="25 s",
        gate_delay="4 s",
        gate_lowering="10 s",
        gate_rising="8 s",
        hold_gates_on_advance_call=False,
    )
    services = list(zip(dict.fromkeys([names[-1], names[0]]), directions, strict=False))
    for track, direction in services:
        draft.put(
            f"trains.services.{direction}bound",
            _ASK,
            track=track,
            direction=direction,
            speed=[draft.speed(30 * MPH), draft.speed(50 * MPH)],
            length=[draft.length(2000 * FOOT), draft.length(5000 * FOOT)],
            headway=f"{60 * len(services) // _TRAINS_PER_HOUR} min",
        )
    draft.put("drivers", assumed("watch the site if you can"), stop_on_tracks_share=0.3)
    draft.put("worksheet", assumed("the longest truck in ordinary use"), design_vehicle="WB-67")


def site_of(draft: Draft) -> Site:
    try:
        tables = {key: value for key, value in draft.raw().items() if key != "strategies"}
        site = Site.model_validate({"name": "new", **tables})
        assert site.network
    except ValidationError as error:
        raise refusal(error) from None
    except KeyProblem as problem:
        raise InputError(f"the site cannot be built: {problem.key}: {problem}") from None
    return site


def assume_preemption(draft: Draft) -> None:
    """Preemption as the hand calculation times it, and the strategies to compare."""
    site = site_of(draft)
    for calculation in hand_calculations(site):
        draft.put(
            f"crossings.{CROSSING}",
            assumed(f"the least allowed for this width, and {USUAL_BUFFER_S} s more"),
            warning_time=time_text(calculation.min_warning_s + USUAL_BUFFER_S),
        )
        if calculation.storage_ft < calculation.vehicle_ft:
            draft.notes.append(
                f"The storage is shorter than a {site.worksheet.design_vehicle}, so one that waits "
                "at the stop line is on the tracks. If a signal really stops traffic before them, "
                "the strategy pre-signal is nearer the truth than as-built"
            )
        if not calculation.pedestrian_transfers_s:
            draft.notes.append(
                "No phase has a crosswalk, so the transfer and advance times allow for no "
                "pedestrians. If there are crosswalks, give those phases walk and ped_clearance"
            )
        usual = calculation.preempt
        table = f"{CONTROLLER}.preempt"
        draft.put(
            table,
            _FROM_WORKSHEET,
            **phase_lists(usual),
            track_green=time_text(whole_seconds(calculation.own_track_green_s)),
        )
        draft.put(
            table,
            assumed("on entry; add ped_clearance to cut that too"),
            min_green=time_text(usual.min_green_ms / 1000),
            walk=time_text(usual.walk_ms / 1000),
        )
        suited = [each.strategy for each in TREATMENTS if each.suits(calculation.storage_ft)]
        for name in (*_STRATEGIES, *suited):
            draft.put(f"strategies.{name}", "")


def retime_track_green(draft: Draft) -> None:
    """Unless the user gave it, it follows the settings that they did give."""
    table = f"{CONTROLLER}.preempt"
    if table in draft.tables and draft.tables[table]["track_green"].mark == _FROM_WORKSHEET:
        (calculation,) = hand_calculations(site_of(draft))
        green_s = whole_seconds(calculation.own_track_green_s)
        draft.put(table, _FROM_WORKSHEET, track_green=time_text(green_s))
