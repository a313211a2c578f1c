"""The worst train, recorded in detail by repeating its run."""

from collections.abc import Sequence

from cosim.events import Span
from cosim.measures.movements import queue_table
from cosim.measures.run_results import event_table
from cosim.options import Backend
from cosim.results.table import Row, Table
from cosim.scenario.loading import Case
from cosim.simulation import record

_BEFORE_WARNING_S = 45
_AFTER_CLEARING_S = 45
_LONGEST_EACH_SIDE_S = 150
QUEUES_AFTER_MS = 600_000
_TRAJECTORY_COLUMNS = (
    *("time_s", "vehicle", "movement", "class", "length_m", "width_m"),
    *("x_m", "y_m", "heading_deg", "speed_mps"),
)


def choose_example(trains: Sequence[Row], end_ms: int) -> Row | None:
    """The passage with the least clearance margin, and the time to record around it."""
    if not trains:
        return None
    worst = min(trains, key=lambda row: row["clearance_margin_s"])
    arrival_s = worst["arrival_s"]
    before_s = min(worst["warning_s"] + _BEFORE_WARNING_S, _LONGEST_EACH_SIDE_S)
    after_s = min(
        (worst["cleared_s"] or arrival_s) - arrival_s + _AFTER_CLEARING_S, _LONGEST_EACH_SIDE_S
    )
    return {
        **{key: worst[key] for key in ("strategy", "seed", "crossing", "train") if key in worst},
        "from_s": max(0, round(arrival_s - before_s)),
        "to_s": min(end_ms // 1000, round(arrival_s + after_s)),
    }


def record_example(
    case: Case, seed: int, example: Row, backend: Backend, after_ms: int = 0
) -> dict[str, Table]:
    """Trajectories for the example's time; events and queues until `after_ms` past it."""
    site, window = case.site, Span(example["from_s"] * 1000, example["to_s"] * 1000)
    recording = record(
        case, seed, window, min(window.end_ms + after_ms, site.simulation.end_ms), backend
    )
    bodies, rows = site.vehicles.by_name(), []
    for state in recording.states:
        movement, kind = recording.vehicles[state.vehicle]
        values = (
            *(state.time_ms / 1000, state.vehicle, site.movement_label(*movement), kind),
            *(round(bodies[kind].length_m, 3), round(bodies[kind].width_m, 3)),
            *(round(value, 2) + 0.0 for value in state[2:]),
        )
        rows.append(dict(zip(_TRAJECTORY_COLUMNS, values, strict=True)))
    return {
        "trajectories": Table.of(rows, _TRAJECTORY_COLUMNS),
        "events": event_table(recording.events),
        "queues": queue_table(site, recording.queues),
    }
