"""What keeps the vehicles in a track zone there."""

from collections.abc import Collection, Sequence

from cosim.core.observations import Body, Holdup
from cosim.street.build.demand import Vehicle
from cosim.street.session import Sumo

_QUEUED_WITHIN_M = 12
_LONGEST_QUEUE = 60
_STANDING_S = 3


def holdup_of(
    sumo: Sumo,
    bodies: Sequence[Body],
    vehicles: Sequence[Vehicle],
    signal_id: str | None,
    green: Collection[str],
) -> Holdup:
    """`green` has the movements that the intersection's signal lets go."""
    queues = [_queue_from(sumo, str(body.vehicle)) for body in bodies]

    def is_blocked(name: str) -> bool:
        ahead = [found[0] for found in sumo.vehicle.getNextTLS(name)[:1]]
        at_a_red = ahead == [signal_id] and vehicles[int(name)].movement.name not in green
        return sumo.vehicle.getWaitingTime(name) >= _STANDING_S and not at_a_red

    return Holdup(
        has_heavy_vehicle=any(vehicles[int(n)].kind != "car" for queue in queues for n in queue),
        is_blocked=any(is_blocked(queue[-1]) for queue in queues),
    )


def _queue_from(sumo: Sumo, name: str) -> list[str]:
    queue = [name]
    while len(queue) < _LONGEST_QUEUE:
        leader, gap_m = sumo.vehicle.getLeader(queue[-1], _QUEUED_WITHIN_M) or ("", 0)
        if not leader or gap_m > _QUEUED_WITHIN_M or leader in queue:
            break
        queue.append(leader)
    return queue
