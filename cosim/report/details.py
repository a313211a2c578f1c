"""The run that had the worst train, as it went under each strategy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from cosim.core.plan_shapes import Shape
from cosim.report.plan.stored import stored_shapes
from cosim.report.saved import Saved
from cosim.results.runs.example import EXAMPLE_PREFIX, PLAN, RECORDED
from cosim.results.runs.run import BuiltCrossing
from cosim.results.runs.run_tables import EVENTS, QUEUES
from cosim.results.runs.trains import TRAINS
from cosim.results.summaries import SimulatedSummary
from cosim.results.table import TableType


def controller_of(crossing: BuiltCrossing) -> str:
    """Older results name none: a controller then had the name of its intersection."""
    return crossing.get("controller") or crossing["place"]


@dataclass(frozen=True)
class Detail:
    """One run in detail, for one direction over one crossing: at first, the example train's."""

    strategy: str
    crossing: BuiltCrossing
    crossings: Sequence[BuiltCrossing]
    """Every crossing and direction of the site."""
    all_trains: pd.DataFrame
    events: pd.DataFrame
    queues: pd.DataFrame
    recorded: dict[str, pd.DataFrame]
    """The tables of the worst train, where it was recorded."""

    @property
    def trains(self) -> pd.DataFrame:
        own = self.all_trains[self.all_trains["crossing"] == self.crossing["name"]]
        return own[own["approach"] == self.crossing["approach"]] if "approach" in own else own

    @cached_property
    def shapes(self) -> list[Shape]:
        return stored_shapes(self.recorded[PLAN.name], self.crossing)

    def directions(self) -> list["Detail"]:
        """The same run for each direction over its crossing, and over any other crossing whose
        traffic meets the same intersections."""
        places = {each["place"] for each in self.crossings if each["name"] == self.crossing["name"]}
        names = {each["name"] for each in self.crossings if each["place"] in places}
        return [replace(self, crossing=each) for each in self.crossings if each["name"] in names]

    def periods(self, kind: str, name: str, *states: str) -> list[tuple[float, float]]:
        """When a device was in any of `states`, as start and end."""
        own = self.events[(self.events["kind"] == kind) & (self.events["name"] == name)]
        if kind == "signal":
            own = own[own["place"] == controller_of(self.crossing)]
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
        found.append(Detail(entry["strategy"], crossing, crossings, trains, events, queues, own))
    return found


def example_seed(summary: SimulatedSummary) -> int:
    return summary["seed"] if summary["kind"] == "run" else summary["example"]["seed"]
