"""The recorded example, packed small for the page's player."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cosim.core.events import exit_gates_name
from cosim.core.geometry import Point, bearing_deg, middle, shifted
from cosim.core.plan_shapes import Shape
from cosim.core.units import rounded
from cosim.report.details import Detail, controller_of
from cosim.report.plan.picture import REPLAY, for_page, frame_of, picture, site_plans
from cosim.report.plan.stored import points_of, stored_shapes
from cosim.report.plan.symbols import enlargement
from cosim.report.saved import Saved, records
from cosim.results.runs.example import (
    EXAMPLE_PREFIX,
    PLAN,
    SIGNAL_HEADS,
    TRAIN_POSITIONS,
    TRAJECTORIES,
)
from cosim.results.runs.run import BuiltCrossing
from cosim.results.runs.trains import TRAINS, trapped_vehicles
from cosim.results.studies.assess import AssessSummary
from cosim.results.summaries import SimulatedSummary

_PAST_A_GATE_M = 1.7
Json = dict[str, Any]


def replay_data(
    saved: Saved[SimulatedSummary], details: list[Detail], ranking: list[str]
) -> Json | None:
    """The first other strategy in `ranking` is shown beside the one with the worst train."""
    example, units = saved.summary.get("example"), saved.summary["units"]
    recorded = [detail for detail in details if PLAN.name in detail.recorded]
    if not example or not recorded:
        return None
    names = [detail.strategy for detail in recorded]
    # An assessment shows existing conditions, and then the design that replaces it.
    first = (
        0 if saved.summary["kind"] == "assess" else names.index(example.get("strategy", names[0]))
    )
    others = [names.index(n) for n in (*ranking, *names) if n in names and n != names[first]]
    shown = [first, *others[:1]]
    return {
        "from": example["from_s"],
        "to": example["to_s"],
        "train": example["train"],
        "namesTrains": saved.summary["kind"] != "assess",
        "shown": shown,
        "plans": site_plans(recorded[shown[-1]].shapes, units),
        "runs": [_run(detail, example["from_s"], example["to_s"], units) for detail in recorded],
    }


def plan_data(saved: Saved[AssessSummary]) -> Json | None:
    """The site plan of existing conditions, where no train was recorded."""
    if "example" in saved.summary or not saved.has(EXAMPLE_PREFIX + PLAN.name):
        return None
    crossing = saved.summary["strategies"][0]["crossings"][0]
    shapes = stored_shapes(saved.frame(PLAN, EXAMPLE_PREFIX), crossing)
    return {"plans": site_plans(shapes, saved.summary["units"])}


def _run(detail: Detail, from_s: float, to_s: float, units: str) -> Json:
    recorded, frame = detail.recorded, frame_of(detail.shapes)
    assert frame
    gated = {s.name for s in detail.shapes if s.kind == "gate" and frame.holds(s.points[0])}
    in_view = [each for each in detail.crossings if each["name"] in gated]
    aspects = dict(list(recorded[SIGNAL_HEADS.name].groupby("name")))
    return {
        "strategy": detail.strategy,
        "crossing": detail.crossing["name"],
        "picture": for_page(picture(detail.shapes, frame, units, REPLAY)),
        "enlargement": rounded(enlargement(frame), 2),
        "vehicles": [
            _vehicle(track) for _, track in recorded[TRAJECTORIES.name].groupby("vehicle")
        ],
        "trainPositions": [
            [row["time_s"], row["train"], *points_of(row["points"])]
            for row in records(recorded[TRAIN_POSITIONS.name], TRAIN_POSITIONS)
        ],
        "heads": [
            {"at": _head_at(shape, detail.shapes), "changes": _changes(aspects[shape.name])}
            for shape in detail.shapes
            if shape.kind == "head"
        ],
        "gateTimes": {
            name: [each["gate_lowering_s"], each["gate_rising_s"]]
            for each in in_view
            for name in (each["name"], exit_gates_name(each["name"]))
        },
        "trains": list(_passages(detail, in_view, from_s, to_s)),
        "rows": list(_timing_rows(detail, in_view, from_s, to_s)),
    }


def _head_at(head: Shape, shapes: list[Shape]) -> Point:
    """On its stop line, or just past it where a gate's arm would be hidden."""
    at = middle(head.points)
    for mast, tip in (shape.points for shape in shapes if shape.kind == "gate"):
        if math.dist(mast, at) + math.dist(at, tip) < math.dist(mast, tip) + 0.2:
            at = shifted(at, bearing_deg(*head.points) - 90, _PAST_A_GATE_M)
            break
    return rounded(at[0], 2), rounded(at[1], 2)


def _passages(
    detail: Detail, in_view: list[BuiltCrossing], from_s: float, to_s: float
) -> Iterator[Json]:
    """Each train at each crossing in view, with all its directions of travel together."""
    is_in_view = detail.all_trains["crossing"].isin([each["name"] for each in in_view])
    trains, others = detail.all_trains[is_in_view], records(detail.all_trains[~is_in_view], TRAINS)
    during = trains[(trains["arrival_s"] <= to_s) & (trains["cleared_s"].fillna(to_s) >= from_s)]
    for _, passage in during.groupby(["arrival_s", "crossing", "train"]):
        rows = records(passage, TRAINS)
        worst = min(rows, key=lambda row: row["clearance_margin_s"])
        counts = [(row, row["trapped"] + row["entered_after_arrival"]) for row in rows]
        yield {
            "train": worst["train"],
            "crossing": worst["crossing"],
            "arrival_s": worst["arrival_s"],
            "cleared_s": worst["cleared_s"],
            "trapped": sum(count for _, count in counts),
            "byDirection": [f"{n} {row['approach']}" for row, n in counts if n and rows[1:]],
            "elsewhere": [
                f"{count} at {row['crossing']}"
                for row in others
                if row["train"] == worst["train"]
                and (count := row["trapped"] + row["entered_after_arrival"])
            ],
            "clearance_margin_s": worst["clearance_margin_s"],
            "never_cleared": any(row["never_cleared"] for row in rows),
            "vehicles": [vehicle for row in rows for vehicle in trapped_vehicles(row)],
        }


def _vehicle(track: pd.DataFrame) -> Json:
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


def _changes(events: pd.DataFrame) -> Any:
    return events[["time_s", "state"]].to_numpy().tolist()


def _timing_rows(
    detail: Detail, in_view: list[BuiltCrossing], from_s: float, to_s: float
) -> Iterator[Json]:
    """Each device's changes, from the one in force at `from_s` to the one after `to_s`."""
    events = detail.events
    for kind, name, place, label in _devices(detail, in_view):
        own = events[(events["kind"] == kind) & (events["name"] == name)]
        own = own[own["place"] == place] if kind == "signal" else own
        if len(own):
            first = max(0, int((own["time_s"] <= from_s).sum()) - 1)
            changes = own.iloc[first : int((own["time_s"] <= to_s).sum()) + 1]
            yield {"kind": kind, "name": name, "label": label, "changes": _changes(changes)}


def _devices(detail: Detail, in_view: list[BuiltCrossing]) -> Iterator[tuple[str, str, str, str]]:
    """The kind, name and place of each in the event log, and its label in the chart."""
    crossings = dict.fromkeys(each["name"] for each in in_view)
    for name in crossings:
        owner = f"{name} " if len(crossings) > 1 else ""
        yield "flashers", name, "", f"{owner}flashers"
        yield "gates", name, "", f"{owner}gates"
        yield "gates", exit_gates_name(name), "", f"{owner}exit gates"
    signals = detail.events[detail.events["kind"] == "signal"]
    named = [shape.name for shape in detail.shapes if shape.kind == "controller"]
    controllers = named or [controller_of(detail.crossing)]
    for controller in controllers:
        owner = f"{controller} " if controllers[1:] else ""
        yield "preempt", controller, "", f"{owner}preempt"
        for name in sorted(set(signals["name"][signals["place"] == controller])):
            label = f"signal {name}" if len(name) < 4 else name
            yield "signal", name, controller, owner + label
