"""The recorded example, packed small for the page's player."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cosim.report.details import Detail
from cosim.report.saved import Saved, records
from cosim.results.runs.example import (
    EXAMPLE_PREFIX,
    PLAN,
    SIGNAL_HEADS,
    TRAIN_POSITIONS,
    TRAJECTORIES,
)
from cosim.results.runs.trains import TRAINS, trapped_vehicles
from cosim.results.studies.assess import AssessSummary
from cosim.results.summaries import SimulatedSummary

_ROW_KINDS = ("flashers", "gates", "preempt", "signal")


def points_of(written: str) -> list[list[float]]:
    return [[float(x), float(y)] for x, y in re.findall(r"\((\S+) (\S+)\)", written)]


def shapes_of(plan: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {
            "kind": row["kind"],
            "name": row["name"],
            "width": row["width_m"],
            "points": points_of(row["points"]),
        }
        for row in records(plan, PLAN)
    ]


def replay_data(
    saved: Saved[SimulatedSummary], details: list[Detail], ranking: list[str]
) -> dict[str, Any] | None:
    """The first other strategy in `ranking` is shown beside the one with the worst train."""
    example = saved.summary.get("example")
    recorded = [detail for detail in details if PLAN.name in detail.recorded]
    if not example or not recorded:
        return None
    names = [detail.strategy for detail in recorded]
    # An assessment shows existing conditions, and then the design that replaces it.
    first = (
        0 if saved.summary["kind"] == "assess" else names.index(example.get("strategy", names[0]))
    )
    others = [names.index(n) for n in (*ranking, *names) if n in names and n != names[first]]
    return {
        "from": example["from_s"],
        "to": example["to_s"],
        "train": example["train"],
        "namesTrains": saved.summary["kind"] != "assess",
        "units": saved.summary["units"],
        "shown": [first, *others[:1]],
        "runs": [_run(detail, example["from_s"], example["to_s"]) for detail in recorded],
    }


def plan_data(saved: Saved[AssessSummary]) -> dict[str, Any] | None:
    """The site plan of existing conditions, where no train was recorded."""
    if "example" in saved.summary or not saved.has(EXAMPLE_PREFIX + PLAN.name):
        return None
    existing = saved.summary["strategies"][0]
    return {
        "strategy": existing["strategy"],
        "crossing": existing["crossings"][0],
        "shapes": shapes_of(saved.frame(PLAN, EXAMPLE_PREFIX)),
        "units": saved.summary["units"],
    }


def _run(detail: Detail, from_s: float, to_s: float) -> dict[str, Any]:
    recorded, trains = detail.recorded, detail.trains
    during = trains[(trains["arrival_s"] <= to_s) & (trains["cleared_s"].fillna(to_s) >= from_s)]
    return {
        "strategy": detail.strategy,
        "crossing": detail.crossing,
        "shapes": shapes_of(recorded[PLAN.name]),
        "vehicles": [
            _vehicle(track) for _, track in recorded[TRAJECTORIES.name].groupby("vehicle")
        ],
        "trainPositions": [
            [row["time_s"], row["train"], *points_of(row["points"])]
            for row in records(recorded[TRAIN_POSITIONS.name], TRAIN_POSITIONS)
        ],
        "heads": {
            name: changes[["time_s", "state"]].to_numpy().tolist()
            for name, changes in recorded[SIGNAL_HEADS.name].groupby("name")
        },
        "trains": [
            {
                "train": row["train"],
                "arrival_s": row["arrival_s"],
                "cleared_s": row["cleared_s"],
                "trapped": row["trapped"] + row["entered_after_arrival"],
                "clearance_margin_s": row["clearance_margin_s"],
                "never_cleared": row["never_cleared"],
                "vehicles": trapped_vehicles(row),
            }
            for row in records(during, TRAINS)
        ],
        "rows": list(_timing_rows(detail, from_s, to_s)),
    }


def _vehicle(track: pd.DataFrame) -> dict[str, Any]:
    """Each series is its first value and then the differences, in whole cs, dm and degrees."""
    first = track.iloc[0]
    scales = {"time_s": 100, "x_m": 10, "y_m": 10, "heading_deg": 1}
    whole = np.rint(track[list(scales)].to_numpy() * list(scales.values())).astype(int)
    # A vehicle that stands still needs only the first and last frame of its wait.
    moved = (np.diff(whole[:, 1:], axis=0) != 0).any(axis=1)
    kept = whole[np.r_[True, moved] | np.r_[moved, True]]
    return {
        "id": int(first["vehicle"]),
        "length": first["length_m"],
        "width": first["width_m"],
        "series": np.diff(kept, axis=0, prepend=0).T.tolist(),
    }


def _timing_rows(detail: Detail, from_s: float, to_s: float) -> Iterator[dict[str, Any]]:
    """Each device's changes, from the one in force at `from_s` to the one after `to_s`."""
    events, crossing = detail.events, detail.crossing
    here = events["place"].isin([crossing["name"], detail.controller])
    here |= events["name"].isin([crossing["name"], detail.controller]) & (
        events["kind"] != "signal"
    )
    for kind in _ROW_KINDS:
        for name, own in events[here & (events["kind"] == kind)].groupby("name"):
            first = max(0, int((own["time_s"] <= from_s).sum()) - 1)
            changes = own.iloc[first : int((own["time_s"] <= to_s).sum()) + 1]
            yield {
                "kind": kind,
                "name": name,
                "changes": changes[["time_s", "state"]].to_numpy().tolist(),
            }
