"""The worst train, as it is recorded for the replay. These layouts are internal."""

from typing import Any, NotRequired

from typing_extensions import TypedDict

from cosim.results.heading import Values
from cosim.results.table import TableType


class Example(TypedDict):
    """The train that the report replays."""

    strategy: NotRequired[str]
    """Its strategy, where there are several runs."""
    seed: NotRequired[int]
    """Its seed, likewise."""
    crossing: str
    """Where it had the least margin."""
    approach: NotRequired[str]
    """In which direction of travel."""
    train: str
    """Its name."""
    sampled: NotRequired[str]
    """Its name for `run --sampled`, where trains were sampled."""
    from_s: int
    """When the recording starts."""
    to_s: int
    """When it ends."""
    values: NotRequired[Values]
    """The varied keys of its run."""


TrajectoryRow = TypedDict(
    "TrajectoryRow",
    {
        "time_s": float,
        "vehicle": int,
        "movement": str,
        "class": str,
        "length_m": float,
        "width_m": float,
        "x_m": float,
        "y_m": float,
        "heading_deg": float,
        "speed_mps": float,
    },
)


class TrainPositionRow(TypedDict):
    time_s: float
    train: str
    points: str


class SignalHeadRow(TypedDict):
    time_s: float
    name: str
    state: str


class ShapeRow(TypedDict):
    kind: str
    name: str
    width_m: float
    points: str


TRAJECTORIES = TableType("trajectories", TrajectoryRow)
TRAIN_POSITIONS = TableType("train_positions", TrainPositionRow)
SIGNAL_HEADS = TableType("signal_heads", SignalHeadRow)
PLAN = TableType("plan", ShapeRow)
RECORDED: tuple[TableType[Any], ...] = (TRAJECTORIES, TRAIN_POSITIONS, SIGNAL_HEADS, PLAN)
EXAMPLE_PREFIX = "example_"
"""Before the names of the worst train's tables, where there are many runs."""
