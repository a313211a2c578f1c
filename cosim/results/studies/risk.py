"""Sampled risk: the rows of risk.csv, and what they come to."""

from typing import NamedTuple, NotRequired

from typing_extensions import TypedDict

from cosim.core.words import counted, rate_in_words
from cosim.results.runs.trains import Cause, Level, SweptTrainRow
from cosim.results.table import TableType

DAYS_A_YEAR = 365


class Weighted(TypedDict):
    """A sampled train's part in the sum."""

    weight: float
    """The share of all trains that it stands for. A strategy's weights add up to 1."""
    met_a_vehicle: bool
    """Whether it met one. The weights of those that did add up to the risk."""
    branched: bool
    """False for one of the run's own trains."""
    rules: str
    """The rules that were broken for it."""


class SampledRow(Weighted, SweptTrainRow):
    """A row for each sampled train, at the crossing and direction where its margin was least."""

    levels: str
    """Each crossing and direction in which a vehicle reached a level, like `main EB stopped`."""


SAMPLED = TableType("risk", SampledRow)
SAMPLED_BY_DAY = TableType("risk_by_day", SampledRow)


class CauseTally(TypedDict):
    """One cause of trapping."""

    cause: Cause
    """See [causes](measures.md#causes)."""
    trains: int
    """The sampled trains to which it applied."""
    share: float
    """Their share of the risk. Several causes may apply, so the shares can pass 1."""


class TrainDelay(TypedDict):
    """The time that one more train costs all vehicles together, until 10 minutes after it."""

    mean_s: float
    """In vehicle-seconds."""
    low_s: float | None
    """The lower end of its 95% interval."""
    high_s: float | None
    """The upper end."""
    trains: int
    """How many trains were followed."""


class LevelRate(TypedDict):
    """The share of trains for which a vehicle reached one level, or a graver one."""

    per_train: float
    """The estimate."""
    low: float
    """The lower end of its 95% interval."""
    high: float
    """The upper end; where no train reached the level, a one-sided bound."""
    safer_than: list[str]
    """The strategies whose share is significantly higher (95%)."""


Levels = dict[Level, LevelRate]


class Risk(TypedDict):
    """The chance that a train traps a vehicle, from [sampled trains](risk.md)."""

    per_train: float
    """The estimate, for the trains of the measured time."""
    low: float
    """The lower end of its 95% interval."""
    high: float
    """The upper end; with nothing trapped, a one-sided bound."""
    per_year: float
    """The trains in a year that would trap a vehicle if no driver ever escaped. It is no forecast
    of collisions, which are thousands of times rarer."""
    per_year_low: float
    """The lower end of its interval."""
    per_year_high: float
    """The upper end."""
    year_assumes: str
    """What the yearly figure rests on, in words."""
    trains_a_day: float
    """The count that it uses."""
    period: str
    """The measured time, by the clock."""
    sampled: int
    """Trains sampled."""
    met: int
    """Those that trapped a vehicle. Dangerous moments are sampled more, so this is not a rate."""
    met_at_other_hours: int
    """Likewise in the runs that follow the profile through the day, if there are any."""
    refused: int
    """Trains that could not be run, as when two would collide. The risk leaves them out."""
    streams: int
    """The runs that they were sent into, in the measured time."""
    difference: float | None
    """The paired difference from the baseline."""
    difference_low: float | None
    """Its lower end."""
    difference_high: float | None
    """Its upper end."""
    safer_than: list[str]
    """The strategies whose trapping rate is significantly higher (95%)."""
    causes: list[CauseTally]
    """Why vehicles were trapped, from the commonest cause; over the day, if it was followed."""
    least_margin_s: float
    """The least clearance margin of any sampled train, at any hour."""
    late_entries: int
    """Vehicles that drove into the zone after a sampled train had arrived."""
    rules: dict[str, int]
    """By rule, the sampled trains for which it was broken."""
    gridlocked_streams: int
    """The runs that gridlocked."""
    delay_per_train: TrainDelay | None
    """Given where there are fewer than four trains an hour, and the runs are long enough."""
    levels: NotRequired[Levels]
    """The [four levels](risk.md#four-levels), from the same trains."""


class RefusedRow(TypedDict):
    problem: str


class FollowedRow(TypedDict):
    delay_s: float


REFUSED, FOLLOWED = TableType("refused", RefusedRow), TableType("followed", FollowedRow)
"""These two are kept with a sampled run, and never written as files."""


class Share(NamedTuple):
    share: float
    low: float
    high: float


def over_the_day(risk: Risk) -> Share:
    """The share of trains behind the yearly figure."""
    trains = risk["trains_a_day"] * DAYS_A_YEAR or 1
    ends = (risk["per_year"], risk["per_year_low"], risk["per_year_high"])
    return Share(*(end / trains for end in ends))


def trapping_rate_in_words(risk: Risk) -> str:
    """The rate of the measured time, and that of the whole day if other hours trapped vehicles."""
    rate = rate_in_words(risk["per_train"], risk["low"], risk["high"])
    text = f"the trapping rate is {rate}"
    if not risk["met"]:
        trains = counted(risk["sampled"], "simulated train")
        text = f"none of {trains} trapped a vehicle, which puts the rate {rate}"
    if not risk["met_at_other_hours"]:
        return text
    whole_day = rate_in_words(*over_the_day(risk))
    return f"from {risk['period']}, {text}; with the other hours, it is {whole_day}"


def any_trapped(risk: Risk) -> bool:
    return bool(risk["met"] or risk["met_at_other_hours"])
