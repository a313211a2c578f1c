"""What `cosim.new` and `cosim.crossings` return."""

from typing_extensions import TypedDict


class AssumedValue(TypedDict):
    """A value in a new scenario that no file or option gave."""

    key: str
    """Its dotted key in the scenario."""
    value: str
    """As the scenario writes it, with its unit."""
    note: str
    """Why it was chosen, or how to give the real one."""


class Account(TypedDict):
    """One thing that a file gives, beside what was built."""

    source: str
    """The file."""
    item: str
    """`vehicles` or `heavy vehicles` an hour, `lanes`, a `bay` in metres, `legs` or `phases`."""
    where: str
    """The movement or leg; empty for the whole intersection."""
    read: float
    """In the file."""
    built: float
    """In the scenario."""
    agrees: bool
    """If not, a warning says so, unless an option made the difference."""


class NewApproach(TypedDict):
    """One direction of travel over one crossing."""

    crossing: str
    """The crossing's name in the scenario."""
    approach: str
    """The direction of travel; for a slip road, its movement."""
    intersection: str | None
    """The one whose stop line it meets; None on a plain road."""
    control: str | None
    """What stops it there: `signal`, `stop` or `yield`; None if nothing does."""
    storage_m: float | None
    """The clear storage distance; None on a road, or if the stop line is before the tracks."""
    gate_to_clear_m: float
    """From the gate to the far side of the track zone."""
    has_worksheet: bool
    """Whether the worksheet is worked for it."""


class NewSite(TypedDict):
    """A scenario that was written, as measured on the network built from it."""

    scenario: str
    """The path of its scenario file."""
    files: list[str]
    """The names of the files that were written."""
    title: str
    """The streets' names, or else the folder's."""
    units: str
    """Those of its plots and printed tables: "us" or "metric"."""
    approach: str
    """The direction of travel that crosses the tracks and then meets any signal."""
    tracks: int
    """The number of tracks."""
    storage_m: float | None
    """From the track zone to that direction's stop line; None if there is none beyond it."""
    gate_to_clear_m: float
    """From the gate to the far side of the track zone."""
    approaches: list[NewApproach]
    """Each direction over each crossing, that of `approach` first."""
    volume_vph: float
    """The sum of the main intersection's volumes, without the vehicles of a routes file."""
    phases: list[str]
    """The names of the main signal's phases."""
    cycle_s: float | None
    """The signal's cycle; None if it runs free or there is no signal."""
    strategies: list[str]
    """The names of the strategies that it lists."""
    assumed: list[AssumedValue]
    """The values to check before its results are used."""
    accounts: list[Account]
    """What the files gave, against what was built."""
    warnings: list[str]
    """What was left out, changed or guessed in reading the files."""


class CrossingRow(TypedDict):
    """One level crossing of a map."""

    id: str
    """What to give `new` as its `crossing`."""
    street: str
    """The name of the street that crosses the tracks; empty if the map has none."""
    tracks: int
    """The number of tracks."""
    signal: str | None
    """A node of the nearest signal that traffic meets after the tracks, if there is one."""
    cross_street: str
    """The name of the other street at that signal, or empty."""
    approach: str | None
    """The direction of travel on reaching that signal."""
    signal_distance_m: float | None
    """From the crossing's middle to the intersection's; 0 if the rails run through it."""
    x: float
    """The crossing's middle, in the network's metres east."""
    y: float
    """The crossing's middle, in the network's metres north."""
    nodes: list[str]
    """The map's nodes that it is made of: each track and carriageway has its own."""
    problem: str
    """Why it cannot be built; empty if no reason is known."""


class MapCrossings(TypedDict):
    """The level crossings of a map."""

    file: str
    """The map's path."""
    crossings: list[CrossingRow]
    """Those with no problem first, then by the distance to a signal."""
    warnings: list[str]
    """What to do if there are none."""
