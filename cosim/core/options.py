"""Choices shared by the command line and the simulation, kept free of heavy imports."""

from collections.abc import Callable
from enum import StrEnum

Progress = Callable[[float], None]
"""Told the share of the work done, from 0 to 1."""


class Backend(StrEnum):
    LIBSUMO = "libsumo"
    TRACI = "traci"


def unwatched(_: object) -> None:
    """Progress that nobody is shown."""


MAX_SAMPLED = 1_000_000
