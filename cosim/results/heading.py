"""What summaries have in common."""

from importlib.metadata import version
from typing import Generic, Literal, NotRequired, TypeVar

from typing_extensions import TypedDict

RESULTS_FORMAT_VERSION = 1

Kind = Literal[
    "run",
    "compare",
    "batch",
    "sweep",
    "design",
    "assess",
    "trace",
    "search",
    "fieldlog",
    "timetable",
]
K = TypeVar("K", bound=Kind)
Units = Literal["us", "metric"]
Values = dict[str, str | float]
"""The value of each varied scenario key. A list or a table is given as text."""


class Heading(TypedDict, Generic[K]):
    """How every `summary.json` starts."""

    format_version: int
    """The version of the folder's format."""
    kind: K
    """The command that made it."""
    cosim_version: str
    """The version that made it."""


class Ending(TypedDict):
    """How every `summary.json` ends."""

    warnings: list[str]
    """Reasons not to take the figures at face value."""
    finding: NotRequired[str]
    """The finding in plain words, as the terminal and the report open with it."""
    command: NotRequired[str]
    """The command that repeats it, where SUMO ran."""
    input_digests: NotRequired[dict[str, str]]
    """Where SUMO ran: the SHA-256 of each file that the scenario refers to, by its name."""
    row_counts: NotRequired[dict[str, int]]
    """In the file: how many rows each table was written with."""
    files: NotRequired[list[str]]
    """In the file: the other files of the folder."""
    digests: NotRequired[dict[str, str]]
    """In the file: each file's SHA-256 as written; its own is taken with that entry empty."""


class SiteName(TypedDict):
    """Which site."""

    scenario: str
    """The scenario's name."""
    title: str
    """Its title, or else its name."""
    units: Units
    """Those of plots and printed tables."""


class CaseName(SiteName):
    """Which site, under which strategy."""

    strategy: str
    """The strategy's name."""


class RunSettings(TypedDict):
    """How SUMO was run."""

    sumo_version: str
    """The version of SUMO."""
    step_s: float
    """Its step."""
    warmup_s: float
    """The time simulated before measuring."""
    duration_s: float
    """The measured time."""
    stop_on_tracks_share: float
    """The share of drivers who will stop on the tracks."""


def heading(kind: K) -> Heading[K]:
    return {
        "format_version": RESULTS_FORMAT_VERSION,
        "kind": kind,
        "cosim_version": version("cosim"),
    }
