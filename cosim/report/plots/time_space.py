"""One train's passage: vehicle trajectories, signal bars and the track zone."""

import math
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from cosim.core.geometry import ahead_m, middle, unit
from cosim.core.words import counted, listed
from cosim.report.details import Detail, example_seed
from cosim.report.plots import style
from cosim.report.plots.directions import direction_name, heading_for, skew, zone_along_lanes_m
from cosim.report.saved import Saved, records
from cosim.report.words.figures import length_measure
from cosim.results.runs.example import TRAJECTORIES
from cosim.results.runs.run import BuiltCrossing
from cosim.results.runs.trains import TRAINS, trapped_vehicles
from cosim.results.summaries import SimulatedSummary

_BEFORE_GATE_M = 70.0
_PAST_STOP_LINE_M = 14.0
_TRAJECTORY = "#5b6b7a"
_GATE_COLOURS = {("lowering", "raising"): "#9a9a9a", ("down",): "black"}
_MOST_PANELS = 16
_ALIGNED = 0.6
"""The cosine of the angle within which a vehicle counts as going along the street."""


class _Course(NamedTuple):
    """Along one direction of travel, in metres past the crossing's centre."""

    gate_m: float
    zone_m: tuple[float, float]
    stop_line_m: float
    turns_over_tracks: bool
    """Its movements cross on different paths, so each vehicle is followed along its own."""
    lanes_m: tuple[float, float]
    """Their two sides at the gate, to the right of the crossing's centre."""


class _Scale(NamedTuple):
    origin_m: float
    factor: float

    def of(self, along_m: Any) -> Any:
        """A distance along a course, or a series of them, as it is plotted."""
        return (along_m - self.origin_m) * self.factor


def time_space_plot(saved: Saved[SimulatedSummary], details: list[Detail]) -> Figure:
    """A panel for each strategy and direction."""
    summary, example = saved.summary, saved.summary["example"]
    every = [each.crossing for each in details[0].directions()]
    names = _worth_showing(details, example["train"])
    shown = [each for detail in details for each in detail.directions() if _key(each) in names]
    directions = [each for each in every if (each["name"], each["approach"]) in names]
    notes = "Lines are vehicles' fronts, all lanes together; "
    notes += "a trapped vehicle is drawn to its full length."
    if any(_course(each).turns_over_tracks for each in shown):
        notes += " Where traffic turns over the tracks, the whole MTCD is shaded."
    if others := [direction_name(each, every) for each in every if each not in directions]:
        notes += f" Not drawn, since no vehicle was trapped there: {listed(others)}."
    length = length_measure("Distance past the centre of the tracks", summary["units"])
    if not all(each["storage_m"] for each in directions):
        length = length_measure("Distance past the gate", summary["units"])
    columns = 2 if len(shown) > 2 else 1
    figure = style.new_figure(
        f"Train {example['train']}: {heading_for(directions)}",
        f"{summary['title']}. Seed {example_seed(summary)}: the train with the least "
        f"clearance margin. {notes}",
        0.9 + (4.4 if len(shown) == 1 else 3.1 * math.ceil(len(shown) / columns)),
    )
    axes_list = style.panels(figure, len(shown), columns, share_y=len(directions) == 1)
    for index, (axes, detail) in enumerate(zip(axes_list, shown, strict=True)):
        course = _course(detail)
        origin_m = 0 if all(each["storage_m"] for each in directions) else course.gate_m
        _draw_passage(axes, detail, example["train"], course, _Scale(origin_m, length.factor))
        named = f": {direction_name(detail.crossing, every)}" if every[1:] else ""
        outcome = _outcome(detail.trains[detail.trains["train"] == example["train"]])
        axes.set_title(f"{detail.strategy}{named}\n{outcome}", size=9.5)
        axes.set_xlim(example["from_s"], example["to_s"])
        if index >= len(shown) - columns:
            axes.set_xlabel("Time (s)")
            axes.xaxis.set_tick_params(labelbottom=True)
    figure.supylabel(length.title, size=9.5)
    states = {state for d in details for state in d.events["state"]}
    style.legend_below(
        figure,
        {
            "Vehicle": Line2D([], [], color=_TRAJECTORY),
            "Trapped vehicle": Patch(color=style.DANGER, alpha=0.6),
            "Track zone": Patch(color=style.ZONE),
            "Train on crossing": Patch(facecolor="none", edgecolor="black", hatch="////"),
            "Flashers start": Line2D([], [], color="black", linestyle=":"),
            "Gates moving": Line2D([], [], color=_GATE_COLOURS["lowering", "raising"], linewidth=4),
            "Gates down": Line2D([], [], color="black", linewidth=4),
            **{
                f"Signal {aspect}": Line2D([], [], color=colour, linewidth=4)
                for aspect, colour in style.ASPECT_COLOURS.items()
                if aspect in states
            },
        },
    )
    return figure


def _key(detail: Detail) -> tuple[str, str]:
    return detail.crossing["name"], detail.crossing["approach"]


def _worth_showing(details: list[Detail], train: str) -> set[tuple[str, str]]:
    """Every direction; or if that is too many, the worst and all in which a vehicle was trapped."""
    every = [each for detail in details for each in detail.directions()]
    if len(every) <= _MOST_PANELS:
        return set(map(_key, every))
    return {_key(details[0]), *(_key(each) for each in every if _trapped_by(each, train))}


def _trapped_by(detail: Detail, train: str) -> set[int]:
    rows = records(detail.trains[detail.trains["train"] == train], TRAINS)
    return {vehicle for row in rows for vehicle in trapped_vehicles(row)}


def _course(detail: Detail) -> _Course:
    """On a skew, the zone is that of any of the lanes."""
    crossing = detail.crossing
    (x, y), heading_deg = crossing["centre"], crossing["approach_heading_deg"]
    lines = (s.points for s in detail.shapes if (s.kind, s.name) == ("mtcd", crossing["approach"]))
    at_gate = min(lines, key=lambda line: math.dist(middle(line), (x, y)))
    gate_m = ahead_m((x, y), heading_deg, middle(at_gate))
    clear_m = gate_m + crossing["gate_to_clear_m"]
    left_m, right_m = (ahead_m((x, y), heading_deg + 90, end) for end in at_gate)
    straight_on = all(name.endswith("T") for name in crossing["approach_movements"])
    if not crossing["storage_m"] and not straight_on:
        return _Course(gate_m, (gate_m, clear_m), gate_m, True, (left_m, right_m))
    depth_m = zone_along_lanes_m(crossing) + math.dist(*at_gate) * abs(math.tan(skew(crossing)))
    stop_line_m = clear_m + crossing["storage_m"] if crossing["storage_m"] else gate_m
    return _Course(
        gate_m, (max(gate_m, clear_m - depth_m), clear_m), stop_line_m, False, (left_m, right_m)
    )


def _draw_passage(axes: Axes, detail: Detail, train: str, course: _Course, scale: _Scale) -> None:
    crossing, gate_m = detail.crossing, course.gate_m
    low_m = gate_m - _BEFORE_GATE_M
    high_m = max(course.stop_line_m, course.zone_m[1] + _PAST_STOP_LINE_M) + _PAST_STOP_LINE_M
    bar_m = (high_m - low_m) / 55
    near, far = map(scale.of, course.zone_m)
    axes.axhspan(near, far, color=style.ZONE, linewidth=0)

    def bar(kind: str, name: str, states: tuple[str, ...], at_m: float, colour: str) -> None:
        periods = [(start, end - start) for start, end in detail.periods(kind, name, *states)]
        axes.broken_barh(
            periods, (scale.of(at_m), bar_m * scale.factor), color=colour, linewidth=0, zorder=3
        )

    # A pre-signal or queue cutter is drawn just before the gate.
    stop_line_m = course.stop_line_m if crossing["storage_m"] else gate_m - bar_m
    for names, at_m in (
        (crossing["stop_line_signals"], stop_line_m),
        (crossing["gate_signals"], gate_m - bar_m),
    ):
        for aspect, colour in reversed(style.ASPECT_COLOURS.items()):
            for name in names:
                bar("signal", name, (aspect,), at_m, colour)
    for states, colour in _GATE_COLOURS.items():
        bar("gates", crossing["name"], states, gate_m, colour)
    for on_s, _ in detail.periods("flashers", crossing["name"], "on"):
        axes.axvline(on_s, color="black", linestyle=":", linewidth=1)
    last_s = detail.queues["time_s"].max()
    for row in detail.trains.fillna({"cleared_s": last_s}).to_dict("records"):
        size = (row["cleared_s"] - row["arrival_s"], far - near)
        corner = (row["arrival_s"], near)
        axes.add_patch(Rectangle(corner, *size, fill=False, hatch="////", linewidth=0.8, zorder=4))
    _draw_vehicles(axes, detail, _trapped_by(detail, train), course, scale)
    axes.set_ylim(scale.of(low_m), scale.of(high_m))


def _outcome(passages: pd.DataFrame) -> str:
    if passages.empty:
        return "the train came after the run"
    row = passages.sort_values("clearance_margin_s").iloc[0]
    margin = (
        "never cleared" if row["never_cleared"] else f"margin {row['clearance_margin_s']:.1f} s"
    )
    trapped = int(row["trapped"] + row["entered_after_arrival"])
    return f"{counted(trapped, 'vehicle')} trapped, {margin}"


def _draw_vehicles(
    axes: Axes, detail: Detail, trapped: set[int], course: _Course, scale: _Scale
) -> None:
    for vehicle, track in detail.recorded[TRAJECTORIES.name].groupby("vehicle"):
        front_m, alignment = _along_the_course(track, detail.crossing, course)
        if vehicle in trapped:
            rear_m = front_m - track["length_m"] * alignment
            axes.fill_between(
                track["time_s"],
                scale.of(rear_m),
                scale.of(front_m),
                color=style.DANGER,
                alpha=0.45,
                linewidth=0,
                zorder=2,
            )
            axes.plot(track["time_s"], scale.of(front_m), color=style.DANGER, lw=1.1, zorder=2)
        elif _is_of(track, detail.crossing, course):
            forward_m = front_m.where(alignment > 0)
            axes.plot(track["time_s"], scale.of(forward_m), color=_TRAJECTORY, lw=0.6, zorder=2)


def _is_of(track: pd.DataFrame, crossing: BuiltCrossing, course: _Course) -> bool:
    """A vehicle's movement changes from one intersection to the next, so any of them counts.

    So does passing the gate or queueing for it, for one that is not yet at that intersection.
    """
    if track["movement"].isin(crossing["approach_movements"]).any():
        return True
    if not crossing["storage_m"]:
        return False
    ahead, aside = (_past(track, crossing, turn_deg) for turn_deg in (0, 90))
    at_gate = (ahead.shift() < course.gate_m) & (ahead >= course.gate_m)
    at_gate |= (ahead.diff() == 0) & (ahead < course.gate_m)
    return bool((at_gate & aside.between(*course.lanes_m)).any())


def _past(track: pd.DataFrame, crossing: BuiltCrossing, turn_deg: float) -> "pd.Series[float]":
    """How far a vehicle is from the crossing's centre: ahead, or at 90 deg to the right."""
    (x, y), (east, north) = crossing["centre"], unit(crossing["approach_heading_deg"] + turn_deg)
    return (track["x_m"] - x) * east + (track["y_m"] - y) * north


def _along_the_course(
    track: pd.DataFrame, crossing: BuiltCrossing, course: _Course
) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """Where its front is, and the share of its length that lies along the course."""
    front_m = _past(track, crossing, 0)
    alignment = (track["heading_deg"] - crossing["approach_heading_deg"]).map(
        lambda turned_deg: math.cos(math.radians(turned_deg))
    )
    is_in = ((front_m > course.gate_m) & (alignment > _ALIGNED)).cummax()
    if course.turns_over_tracks and is_in.any() and not is_in.all():
        steps_m = (track["x_m"].diff() ** 2 + track["y_m"].diff() ** 2) ** 0.5
        driven_m = front_m[~is_in].iloc[-1] + steps_m.where(is_in, 0).cumsum()
        front_m, alignment = front_m.where(~is_in, driven_m), alignment.where(~is_in, 1)
    return front_m.where(alignment.abs() > _ALIGNED), alignment
