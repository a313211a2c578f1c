"""Cautions about what an assessment's checks leave open."""

from collections.abc import Iterator

from cosim.core.words import counted, listed, opening
from cosim.model.rail import Detection
from cosim.study.assess.evidence import DesignEvidence
from cosim.timing.adequacy import LONGEST_APPROACH_S, not_covered
from cosim.timing.crossing_facts import whole_seconds

_CAUTION_KINDS = ("short-storage", "close-call", "out-of-range")


def cautions(existing: DesignEvidence, best: DesignEvidence) -> Iterator[str]:
    assert existing.screened
    site = existing.design.case.site
    never_stood = existing.screened["measures"]["stopped_on_tracks_share"]["mean"] == 0
    if best is not existing and never_stood and not site.has_any_signal_at_a_gate:
        yield (
            "Under existing conditions no vehicle stood on the tracks in "
            f"{counted(existing.screened['runs'], 'run')}. "
            "The worksheet and the design-vehicle test take the storage to be full all the same"
        )
    for reason in best.totals[0]["judgement"]["gaps"] if best.totals else ():
        if reason["kind"] in _CAUTION_KINDS:
            yield opening(reason["text"])
    if under_s := best.under_gate_s:
        yield (
            "The gate can come down on the design vehicle as it leaves the tracks. It would take "
            f"{whole_seconds(under_s)} s more of advance to prevent that"
        )
    yield from not_covered(best.design.case.calculations())
    for c in best.design.case.calculations():
        crossing = c.site.crossings[c.crossing]
        is_guarded = (
            c.waits_for_the_gates or crossing.advance_limit_ms or c.approach.stops_before_tracks
        )
        if c.is_preempted and crossing.advance_time_ms and not is_guarded:
            longest_s = c.track_green_provided_s + c.shortest_transfer_s - c.gates_down_s
            yield (
                f"The track clearance green is timed, and ends before the gates are down if a "
                f"slowing train stretches the advance past {longest_s:.0f} s. If trains brake or "
                "stop near here, ask for a gate-down circuit"
            )
        if c.is_cleared_before_another and c.warning_provided_s > LONGEST_APPROACH_S:
            yield (
                "The railroad may not be able to give the time to clear two legs in turn. Practice "
                "then keeps one leg's queue off the tracks with a pre-signal or queue cutter"
            )
        if c.lets_gates_rise_on_a_call:
            yield (
                "The gates can rise during a second train's advance call, and that train then gets "
                "no track clearance. If trains ever follow closely, ask for the gates to be held"
            )
        given = best.least_times(c)
        if max(c.guaranteed_warning_s - given.warning_s, c.guaranteed_lead_s - given.lead_s) > 0.5:
            yield (
                f"Some trains get as little as {given.warning_s:.1f} s of warning and "
                f"{given.lead_s:.1f} s in all, which is less than the railroad guarantees. "
                "The checks allow for that"
            )
        toward = c.site.network.toward_the_tracks(c.approach)
        in_dwell = c.controller.served_by(c.preempt.served_in_dwell)
        allowed = [
            m
            for m in toward
            if m in in_dwell and c.site.written(c.place, m) not in c.preempt.dwell_prohibits
        ]
        if c.is_preempted and allowed:
            yield (
                f"{listed(allowed)} may still turn toward the closed gate in dwell. The MUTCD "
                "recommends prohibiting such turns; check that their queue cannot block the street"
            )
        if not c.pedestrian_transfers_s:
            yield "No phase has a crosswalk, so the times allow for no pedestrians"
        if crossing.detection is Detection.RELAYS:
            yield "The relays were tested only with the timetable's trains, and not other moves"
