"""The run that had the worst train, as it went under each strategy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cosim.report.saved import Saved
from cosim.results.runs.example import EXAMPLE_PREFIX, RECORDED
from cosim.results.runs.run import BuiltCrossing
from cosim.results.runs.run_tables import EVENTS, QUEUES
from cosim.results.runs.trains import TRAINS
from cosim.results.summaries import SimulatedSummary
from cosim.results.table import TableType


@dataclass(frozen=True)
class Detail:
    """One run in detail, at the crossing of the example train."""

    strategy: str
    crossing: BuiltCrossing
    trains: pd.DataFrame
    events: pd.DataFrame
    queues: pd.DataFrame
    recorded: dict[str, pd.DataFrame]
    """The tables of the worst train, where it was recorded."""

    @property
    def controller(self) -> str:
        return self.crossing.get("controller") or self.crossing["place"]

    def periods(self, kind: str, name: str, *states: str) -> list[tuple[float, float]]:
        """When a device was in any of `states`, as start and end."""
        own = self.events[(self.events["kind"] == kind) & (self.events["name"] == name)]
        if kind == "signal":
            own = own[own["place"] == self.controller]
        inside = own["state"].isin(states)
        changes = own["time_s"][inside != inside.shift(fill_value=False)].tolist()
        return list(zip(changes[::2], [*changes[1::2], self.queues["time_s"].max()], strict=False))


def details_of(saved: Saved[SimulatedSummary]) -> list[Detail]:
    """One for each strategy whose run was saved."""
    summary = saved.summary
    prefix = "" if summary["kind"] == "run" else EXAMPLE_PREFIX
    if not saved.has(prefix + QUEUES):
        return []
    tables: list[TableType[Any]] = [TRAINS, EVENTS]
    tables += [table for table in RECORDED if saved.has(prefix + table.name)]
    frames = {table.name: saved.frame(table, prefix) for table in tables}
    frames[QUEUES] = saved.queues(prefix)
    example = summary.get("example")
    found = []
    for entry in [summary] if summary["kind"] == "run" else summary["strategies"]:
        own = {
            name: frame[frame["strategy"] == entry["strategy"]] for name, frame in frames.items()
        }
        trains, events, queues = own.pop(TRAINS.name), own.pop(EVENTS.name), own.pop(QUEUES)
        if queues.empty:
            continue  # this strategy's run of the seed failed
        crossings: Sequence[BuiltCrossing] = entry["crossings"]
        wanted = (
            c
            for c in crossings
            if example
            and c["name"] == example["crossing"]
            and example.get("approach") in (None, c["approach"])
        )
        crossing = next(wanted, crossings[0])
        trains = trains[trains["crossing"] == crossing["name"]]
        if "approach" in trains:
            trains = trains[trains["approach"] == crossing["approach"]]
        found.append(Detail(entry["strategy"], crossing, trains, events, queues, recorded=own))
    return found


def example_seed(summary: SimulatedSummary) -> int:
    return summary["seed"] if summary["kind"] == "run" else summary["example"]["seed"]
