"""The cells of a study, and the limits on their size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cosim.core.errors import InputError
from cosim.core.units import HOUR_MS
from cosim.core.words import counted
from cosim.results.heading import Values
from cosim.results.results import Results, rows_of, tables_of
from cosim.results.runs.run import RunSummary
from cosim.results.runs.trains import TRAINS, SimulatedTrain, TrainRow
from cosim.results.studies.risk import SAMPLED, SampledRow
from cosim.results.table import Labels
from cosim.scenario.case import Case
from cosim.workers.branching import can_fork
from cosim.workers.jobs import Failure
from cosim.workers.store import case_key

MAX_CELLS = 1000
MAX_RUNS = 50_000
MAX_SIMULATED_HOURS = 50_000


@dataclass(eq=False)
class Cell:
    """One strategy at one value of each varied key, and its runs so far, by seed."""

    case: Case
    values: Values
    runs: dict[int, Results[RunSummary]] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)
    every_ms: int | None = None
    """The measured time for each sampled train, on average; None if trains are not sampled."""
    extra: dict[int, Results[RunSummary]] = field(default_factory=dict)
    """Further runs by seed, made only for their sampled trains."""
    by_day: list["PartOfDay"] = field(default_factory=list)
    follows_trains: bool = True
    """Whether a few sampled trains are also run to measure the delay that one train causes."""

    @cached_property
    def key(self) -> str:
        how = ("forked" if can_fork() else "saved") + ("" if self.follows_trains else "-brief")
        return case_key(self.case) + (f"-{how}{self.every_ms}" if self.every_ms else "")

    @property
    def replications(self) -> dict[int, Results[RunSummary]]:
        """All of the cell's runs, the extra ones included, in order of seed."""
        return dict(sorted((self.runs | self.extra).items()))

    def sampled(self) -> dict[int, list[SampledRow]]:
        """Each run's sampled trains, by seed. A row's weight is how many trains it stands for."""
        return {seed: rows_of(run, SAMPLED) for seed, run in self.sampled_replications.items()}

    @property
    def sampled_replications(self) -> dict[int, Results[RunSummary]]:
        """The runs that have sampled trains, by seed. An assessment's cells also hold plain runs,
        made only for their delays."""
        runs = self.replications.items() if self.every_ms else ()
        return {seed: run for seed, run in runs if SAMPLED.name in tables_of(run)}

    @property
    def name(self) -> str:
        settings = (f"{key}={value}" for key, value in self.values.items())
        return ", ".join([self.case.strategy, *settings])

    def finished(self) -> list[Results[RunSummary]]:
        return [self.runs[seed] for seed in sorted(self.runs)]

    def summaries(self) -> list[RunSummary]:
        return [run.summary for run in self.finished()]

    def trains(self) -> list[TrainRow]:
        return [train for run in self.finished() for train in rows_of(run, TRAINS)]

    def every_train(self) -> list[SimulatedTrain]:
        """The trains of all the cell's runs, each once for each crossing and direction, with its
        weight if it was sampled."""
        trains: dict[tuple[int, str, str, str, float], SimulatedTrain] = {}
        sampled = self.sampled()
        for seed, run in self.replications.items():
            for row in (*rows_of(run, TRAINS), *sampled.get(seed, ())):
                trains[seed, row["train"], row["crossing"], row["approach"], row["arrival_s"]] = row
        return list(trains.values())

    def labels(self, seed: int) -> Labels:
        return {"strategy": self.case.strategy, "seed": seed, **self.values}


class PartOfDay(NamedTuple):
    """A run at another time of day in the demand's profile."""

    later_ms: int
    seed: int
    scale: float
    """The length of the day that this run stands for, as a multiple of its own length."""
    cell: Cell


def refuse_too_many_runs(label: str, cells: int, seeds: int, fix: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{label}: makes {cells:,} combinations, over the limit of {MAX_CELLS:,}; {fix}"
        )
    if cells * seeds > MAX_RUNS:
        raise InputError(
            f"{label}: {counted(cells, 'combination')} on {counted(seeds, 'seed')} make "
            f"{cells * seeds:,} runs, over the limit of {MAX_RUNS:,}; {fix}"
        )


def refuse_too_much(label: str, cells: Sequence[Cell], seeds: int, fix: str) -> None:
    refuse_too_many_runs(label, len(cells), seeds, fix)
    hours = seeds * sum(cell.case.site.simulation.end_ms for cell in cells) / HOUR_MS
    if hours > MAX_SIMULATED_HOURS:
        raise InputError(
            f"{label}: makes {hours:,.0f} simulated hours, over the limit of "
            f"{MAX_SIMULATED_HOURS:,}; {fix}"
        )
