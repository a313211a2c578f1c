"""How long the queues take to recover after a train."""

from bisect import bisect_left

from cosim.measures.passages import Passage
from cosim.observations import QueueRecord
from cosim.scenario.model import Site


def recovery_s(site: Site, passage: Passage, queues: QueueRecord) -> float | None:
    """From the flashers' end until each approach of the place has had nobody left waiting.

    None if the run ended first.
    """
    reopened_ms = passage.flashers.end_ms if passage.flashers else passage.cleared_ms
    first = bisect_left(queues.times_ms, reopened_ms)
    place = site.street.crossings[passage.crossing].place
    try:
        emptied = [
            counts.index(0, first) for (at, _), counts in queues.waiting.items() if at == place
        ]
    except ValueError:
        return None
    return (queues.times_ms[max(emptied)] - reopened_ms) / 1000
