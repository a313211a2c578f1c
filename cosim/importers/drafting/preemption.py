"""Preemption as the hand calculation times it, and the strategies that suit the layout."""

from cosim.importers.drafting.draft import Draft, assumed, controller_table, time_text
from cosim.importers.drafting.railroad import site_of
from cosim.model.intersection import Control
from cosim.model.preempt import Preempt
from cosim.model.site import Site
from cosim.timing.crossing_facts import USUAL_BUFFER_S, CrossingFacts, whole_seconds
from cosim.timing.gate_signals import TREATMENTS
from cosim.timing.hand_calculation import HandCalculation, hand_calculations
from cosim.timing.usual_preempt import as_new

_FROM_WORKSHEET = assumed("from the layout and the worksheet")
_ALL_RED = Preempt.model_validate({"track_phases": [], "track_green": "0 s"})


def assume_preemption(draft: Draft) -> None:
    """For each controller whose queue can reach the tracks. `time_track_greens` completes it."""
    site = site_of(draft)
    _put_warning_times(draft, site)
    calculations = hand_calculations(site)
    for calculation in calculations:
        _note_short_storage(draft, calculation, is_the_only_one=len(calculations) == 1)
    signals = {each.controller_name: each for each in calculations if not each.is_signed}
    for name, calculation in signals.items():
        if not calculation.pedestrian_transfers_s:
            draft.notes.append(
                "No phase has a crosswalk, so the transfer and advance times allow for no "
                "pedestrians. If there are crosswalks, give those phases walk and ped_clearance"
            )
        usual, table = calculation.preempt, _table(name)
        draft.put(table, _FROM_WORKSHEET, **as_new(usual))
        draft.put(
            table,
            assumed("on entry; add ped_clearance to cut that too"),
            min_green=time_text(usual.min_green_ms / 1000),
            walk=time_text(usual.walk_ms / 1000),
        )
    for name in _strategies(site, calculations):
        draft.put(f"strategies.{name}", "")


def _table(controller: str) -> str:
    return f"{controller_table(controller)}.preempt"


def _put_warning_times(draft: Draft, site: Site) -> None:
    for approach in site.network.approaches.values():
        if approach.place in site.street.intersections:
            # It goes by the crossing's widest direction, whatever the preemption.
            least_s = CrossingFacts(site, approach, _ALL_RED).min_warning_s
            draft.put(
                f"crossings.{approach.crossing}",
                assumed(f"the least allowed for this width, and {USUAL_BUFFER_S} s more"),
                warning_time=time_text(least_s + USUAL_BUFFER_S),
            )


def _note_short_storage(draft: Draft, c: HandCalculation, is_the_only_one: bool) -> None:
    if c.approach.stops_before_tracks or c.storage_ft >= c.vehicle_ft:
        return
    whose = "" if is_the_only_one else f"{c.approach.direction} "
    note = (
        f"The {whose}storage is shorter than a {c.site.worksheet.design_vehicle}, so one that "
        "waits at the stop line is on the tracks"
    )
    can_have_one = c.site.network.has_leg_gates(c.crossing) and not c.is_signed
    if c.approach.control is Control.SIGNAL and can_have_one:
        note += (
            ". If a signal really stops traffic before them, "
            "the strategy pre-signal is nearer the truth than as-built"
        )
    draft.notes.append(note)


def _strategies(site: Site, calculations: list[HandCalculation]) -> list[str]:
    """At an intersection with signs, the standard ones first add a signal.

    A pre-signal or queue cutter goes on every track approach, so the shortest storage decides
    which it is.
    """
    if not calculations:
        return []
    queued = [each for each in calculations if not each.approach.stops_before_tracks]
    gated_ft = [each.storage_ft for each in queued if site.network.has_leg_gates(each.crossing)]
    return [
        *([] if all(each.is_signed for each in calculations) else ["none"]),
        *("as-built", "simultaneous", "advance"),
        *(["advance-gate-down"] if queued else []),
        *(t.strategy for t in TREATMENTS if gated_ft and t.suits(min(gated_ft))),
    ]


def time_track_greens(draft: Draft) -> None:
    """Unless the user gave them, they follow the settings that they did give.

    Each is the longest that any of its track approaches needs. The second starts after the first.
    """
    for key in ("track_green", "second_track_green"):
        entries = {name: draft.tables.get(_table(name), {}) for name in draft.raw("controllers")}
        names = [n for n, own in entries.items() if key in own and own[key].mark == _FROM_WORKSHEET]
        calculations = hand_calculations(site_of(draft)) if names else []
        for name in names:
            own = (c for c in calculations if c.controller_name == name and _green_of(c) == key)
            if green_s := max((whole_seconds(c.own_track_green_s) for c in own), default=0):
                draft.put(_table(name), _FROM_WORKSHEET, **{key: time_text(green_s)})


def _green_of(c: HandCalculation) -> str:
    waits = c.cleared_by_the_second - c.cleared_by_the_first
    return "second_track_green" if waits else "track_green"
