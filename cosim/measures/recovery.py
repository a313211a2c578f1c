"""How long the queues take to recover after a train."""

from bisect import bisect_left

from cosim.core.observations import QueueRecord
from cosim.measures.passages import Passage
from cosim.model.intersection import opposite
from cosim.model.network.track_approaches import TrackApproach


def reopened_ms(passage: Passage) -> int:
    return passage.flashers.end_ms if passage.flashers else passage.cleared_ms


def recovery_s(approach: TrackApproach, passage: Passage, queues: QueueRecord) -> float | None:
    """From the flashers' end until each approach over the tracks has had nobody left waiting.

    None if the run ended first.
    """
    first = bisect_left(queues.times_ms, reopened_ms(passage))
    own = approach.approach.removesuffix("R") if approach.is_slip else approach.approach
    over = [
        (approach.place, own),
        *[(approach.place, opposite(own)) for _ in approach.leaving_gates],
    ]
    try:
        emptied = max(queues.waiting[key].index(0, first) for key in over if key in queues.waiting)
    except ValueError:
        return None
    return (queues.times_ms[emptied] - reopened_ms(passage)) / 1000
