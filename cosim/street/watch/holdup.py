"""What keeps the vehicles in a track zone there."""

from collections.abc import Collection, Sequence

from cosim.core.observations import Body, Holdup
from cosim.street.build.demand import Vehicle
from cosim.street.session import Sumo

_QUEUED_WITHIN_M = 12
_LONGEST_QUEUE = 60
_STANDING_S = 3


def holdups_of(
    sumo: Sumo,
    bodies: Sequence[Body],
    vehicles: Sequence[Vehicle],
    red: Collection[tuple[str, int]],
) -> dict[int, Holdup]:
    """By vehicle. `red` has each signal, and link of it, that the controllers are holding."""

    def is_blocked(name: str) -> bool:
        at_a_red = any(tuple(ahead[:2]) in red for ahead in sumo.vehicle.getNextTLS(name)[:1])
        return sumo.vehicle.getWaitingTime(name) >= _STANDING_S and not at_a_red

    queues = {body.vehicle: _queue_from(sumo, str(body.vehicle)) for body in bodies}
    return {
        number: Holdup(
            has_heavy_vehicle=any(vehicles[int(name)].kind != "car" for name in queue),
            blocked_head=int(queue[-1]) if is_blocked(queue[-1]) else None,
        )
        for number, queue in queues.items()
    }


def _queue_from(sumo: Sumo, name: str) -> list[str]:
    queue = [name]
    while len(queue) < _LONGEST_QUEUE:
        leader, gap_m = sumo.vehicle.getLeader(queue[-1], _QUEUED_WITHIN_M) or ("", 0)
        if not leader or gap_m > _QUEUED_WITHIN_M or leader in queue:
            break
        queue.append(leader)
    return queue
