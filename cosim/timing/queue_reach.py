"""Which track approaches the worksheet is worked for. The simulation measures them all."""

import math

from cosim.core.units import FOOT, feet
from cosim.model.intersection import Control
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.timing.capacity import capacity_at_a_sign_vph
from cosim.timing.cutter_room import PREEMPT_WITHIN_FT, QUEUED_CAR_FT
from cosim.timing.splits import HEADWAY_S, peak_cars_vph

_RARELY = 0.05
_NEARLY_SATURATED = 0.9


def needs_a_worksheet(site: Site, approach: TrackApproach) -> bool:
    if approach.stops_before_tracks:
        return approach.control is Control.SIGNAL
    if approach.control is None or approach.storage_m is None:
        return False
    if site.controller_of(approach.place):
        is_described = approach is site.network.over(approach.crossing)[0]
        if is_described or site.preempt_for(approach) or site.gate_signals(approach):
            return True
    return approach.storage_m / FOOT < max(PREEMPT_WITHIN_FT, _long_queue_ft(site, approach))


def why_no_worksheet(approach: TrackApproach) -> str:
    why = (
        "its queue is not expected to fill"
        if approach.control
        else "ends at no signal or sign, though a driver may wait there to turn"
    )
    return (
        f"The worksheet does not cover {approach.direction} traffic at {approach.crossing}. It has "
        f"{feet(approach.storage_m or 0)} of storage, which {why}. Only a simulation checks it"
    )


def _long_queue_ft(site: Site, approach: TrackApproach) -> float:
    """About the 95th percentile, in the peak."""
    flow_vph = sum(peak_cars_vph(site, approach.place, name) for name in approach.movements)
    lane_vph = flow_vph / max(1, approach.leg.approach.full_lanes)
    if not lane_vph:
        return 0
    if approach.control is not Control.SIGNAL:
        load = lane_vph / min(
            capacity_at_a_sign_vph(site, approach.place, m) for m in approach.movements
        )
        return math.inf if load >= 1 else QUEUED_CAR_FT * math.log(_RARELY) / math.log(load)
    controller = site.controller_at(approach.place)
    cycle_s = controller.longest_cycle_ms / 1000
    main = max(approach.movements, key=lambda name: peak_cars_vph(site, approach.place, name))
    serving = (p for name, p in controller.phases.items() if main in controller.served_by([name]))
    green_s = max((phase.max_green_ms / 1000 for phase in serving), default=0)
    if lane_vph * cycle_s * HEADWAY_S / 3600 > _NEARLY_SATURATED * green_s:
        return math.inf
    return 2 * QUEUED_CAR_FT * lane_vph / 3600 * (cycle_s - green_s)
