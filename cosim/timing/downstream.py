"""A sign or signal so near beyond the preempted one that it can keep the queue on the tracks."""

from collections.abc import Iterator

from cosim.core.units import FOOT, feet
from cosim.model.intersection import Control, Movement
from cosim.model.preempt import Preempt
from cosim.model.street import LegName
from cosim.timing.hand_calculation import HandCalculation


def stop_lines_in_the_way(c: HandCalculation) -> Iterator[str]:
    """As shortfalls of the worksheet."""
    volumes = c.site.demand.volumes.get(c.place, {})
    used = (m for m in c.approach.movements if volumes.get(m) and c.approach.storage_m)
    for leg, control, room_m in dict.fromkeys(filter(None, (_next_stop(c, m) for m in used))):
        if control is not Control.SIGNAL:
            yield (
                f"the {control} sign at {leg.place} is only {feet(room_m)} farther on, and can "
                "hold the queue on the tracks"
            )
        elif not _is_cleared_too(c, leg):
            yield (
                f"the signal at {leg.place} is only {feet(room_m)} farther on, and can hold the "
                f"queue unless this crossing preempts it to a green for {leg.approach} that "
                "outlasts the track clearance"
            )


def _next_stop(c: HandCalculation, movement: str) -> tuple[LegName, Control, float] | None:
    """Straight on past side streets, as far as the queue from over the tracks would reach."""
    network, room_m = c.site.network, 0.0
    leg = network.next_approach(Movement(c.place, movement))
    while leg:
        room_m += network.places[leg.place].legs[leg.approach].approach.length_m
        if room_m >= c.gate_m + c.vehicle_ft * FOOT:
            break
        junction, through = c.site.street.intersections[leg.place], f"{leg.approach}T"
        if control := junction.control_of(through):
            return leg, control, room_m
        goes_on = through in junction.movements()
        leg = network.next_approach(Movement(leg.place, through)) if goes_on else None
    return None


def _is_cleared_too(c: HandCalculation, leg: LegName) -> bool:
    """Each movement with traffic stays green until the track clearance before it has ended."""
    site, name = c.site, c.site.controller_of(leg.place)
    preempt = site.controllers[name].active_preempt if name else None
    if not name or not preempt or c.crossing not in site.crossings_of(name):
        return False
    served_by = site.controller_at(leg.place).served_by
    green = served_by(preempt.track_phases)
    if name == c.controller_name:
        if c.cleared_by_the_second:
            second = served_by(preempt.second_track_phases)
            green = green & second if c.cleared_by_the_first else second
    elif not _outlasts(preempt, c):
        stays = not (preempt.cycle_phases or preempt.second_track_phases)
        in_dwell = served_by(preempt.dwell_phases) if stays else set()
        green &= {m for m in in_dwell if site.written(leg.place, m) not in preempt.dwell_prohibits}
    volumes = site.demand.volumes.get(leg.place, {})
    signalled = site.street.intersections[leg.place].signalled()
    return all(m in green for m in signalled if volumes.get(m) and m[:-1] == leg.approach)


def _outlasts(preempt: Preempt, c: HandCalculation) -> bool:
    """Though its own transfer takes no time, and the one before it takes the longest."""
    if c.preempt.track_green_until or c.preempt.gate_down_circuit > preempt.gate_down_circuit:
        return False
    ends_s = (preempt.delay_ms + preempt.track_green_ms) / 1000
    return ends_s >= c.until_green_s + c.track_green_provided_s
