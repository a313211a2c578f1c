"""Each movement's volume-to-capacity ratio (v/c), by hand, with every phase at its maximum."""

import math
from collections.abc import Iterator

from cosim.model.site import Site
from cosim.model.treatments import PreSignal
from cosim.timing.splits import HEADWAY_S, peak_cars_vph

_CRITICAL_GAP_S, _FOLLOW_UP_S = 4.5, 2.5
GAPS_AT_A_SIGN_S = {"L": (7.1, 3.5), "T": (6.5, 4.0), "R": (6.2, 3.3)}
"""The critical gap and the follow-up time of each turn."""
_AT_THE_END_OF_GREEN = 2
"""Permitted left turns that go on each yellow."""
_SATURATION_VPH = 3600 / HEADWAY_S


def volume_to_capacity(site: Site, place: str, closed_share: float) -> dict[str, float]:
    """`closed_share` of the time, trains keep traffic from coming over the tracks."""
    over = {
        m
        for each in site.network.approaches.values()
        if each.place == place
        for m in each.movements
    }
    ratios = {}
    for leg, approach in site.street.intersections[place].approaches.items():
        lanes_needed = {}
        for turn in dict.fromkeys("".join(approach.lanes)):
            capacity_vph = _lane_capacity_vph(site, place, leg + turn)
            capacity_vph *= max(0.01, 1 - closed_share) if leg + turn in over else 1
            lanes_needed[turn] = peak_cars_vph(site, place, leg + turn) / capacity_vph
        for turn in (turn for turn, needed in lanes_needed.items() if needed):
            ratios[leg + turn] = max(
                sum(map(lanes_needed.__getitem__, group))
                / sum(any(each in lane for each in group) for lane in approach.lanes)
                for group in _lane_groups(turn, approach.lanes)
            )
    return ratios


def _lane_groups(turn: str, lanes: tuple[str, ...]) -> Iterator[set[str]]:
    """The turn alone, then with those that share its lanes, then with those that share theirs."""
    group = {turn}
    for _ in "LTR":
        yield group
        group = {each for lane in lanes if group & set(lane) for each in lane}


def _lane_capacity_vph(site: Site, place: str, movement: str) -> float:
    controller = site.controller_at(place)
    cycle_s, capacity_vph = controller.longest_cycle_ms / 1000, 0.0
    for name, phase in controller.phases.items():
        if movement not in controller.served_by([name]):
            continue
        # As in the HCM, the yellow that drivers use makes up for their start-up.
        green_s = max(1, phase.max_green_ms / 1000 - _lead_s(site, place, name, movement))
        if movement in phase.permitted and movement.endswith("L"):
            capacity_vph += _yielding_vph(site, place, movement, green_s, cycle_s)
        else:
            capacity_vph += _SATURATION_VPH * green_s / cycle_s
    return min(capacity_vph, _SATURATION_VPH)


def _lead_s(site: Site, place: str, phase: str, movement: str) -> float:
    """What a pre-signal takes from the green of traffic that it holds."""
    own = (
        a for a in site.network.approaches.values() if a.place == place and movement in a.movements
    )
    signals = (s for a in own for s in site.gate_signals(a).values() if isinstance(s, PreSignal))
    return max((s.lead_ms for s in signals if s.follows == phase), default=0) / 1000


def _yielding_vph(site: Site, place: str, left: str, green_s: float, cycle_s: float) -> float:
    """The HCM's gap acceptance, for the part of the green after the opposing queue has gone."""
    intersection = site.street.intersections[place]
    opposite = intersection.exits(left[:-1]).get("T")
    opposing = [m for m in intersection.movements_inside() if m[:-1] == opposite and m[-1] != "L"]
    flow_vph = max(1, sum(peak_cars_vph(site, place, movement) for movement in opposing))
    lanes = sum(lane != "L" for lane in intersection.approaches[opposite].lanes) if opposite else 1
    lane_vph = flow_vph / max(1, lanes)
    queue_s = lane_vph * (cycle_s - green_s) / max(1, _SATURATION_VPH - lane_vph)
    in_gaps_vph = _in_gaps_vph(flow_vph, _CRITICAL_GAP_S, _FOLLOW_UP_S)
    return (in_gaps_vph * max(0, green_s - queue_s) + 3600 * _AT_THE_END_OF_GREEN) / cycle_s


def capacity_at_a_sign_vph(site: Site, place: str, movement: str) -> float:
    """The HCM's gap acceptance, against all that crosses the movement's path."""
    junction = site.street.intersections[place]
    against = (m for m in junction.movements() if junction.conflict(movement, m))
    flow_vph = max(1, sum(peak_cars_vph(site, place, other) for other in against))
    return _in_gaps_vph(flow_vph, *GAPS_AT_A_SIGN_S[movement[-1]])


def _in_gaps_vph(flow_vph: float, critical_s: float, follow_up_s: float) -> float:
    per_s = flow_vph / 3600
    return flow_vph * math.exp(-critical_s * per_s) / -math.expm1(-follow_up_s * per_s)
