"""A sign or signal so near beyond the preempted one that it can keep the queue on the tracks."""

from collections.abc import Iterator

from cosim.core.units import FOOT, feet
from cosim.model.intersection import Control, Movement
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
                f"queue unless this crossing preempts it to as long a green for {leg.approach}"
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
    """Each movement with traffic stays green for as long as the track clearance before it."""
    name = c.site.controller_of(leg.place)
    preempt = c.site.controllers[name].active_preempt if name else None
    if not name or not preempt or c.crossing not in c.site.crossings_of(name):
        return False
    served_by = c.site.controller_at(leg.place).served_by
    green = served_by(preempt.track_phases)
    is_as_long = preempt.track_green_ms >= c.preempt.track_green_ms and (
        preempt.gate_down_circuit or not c.preempt.gate_down_circuit
    )
    if not is_as_long:
        green &= served_by(preempt.dwell_phases)
    volumes = c.site.demand.volumes.get(leg.place, {})
    return all(m in green for m, vph in volumes.items() if vph and m[:-1] == leg.approach)
