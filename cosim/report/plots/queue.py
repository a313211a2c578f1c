"""Queue length over time, against the position of the tracks."""

import math

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cosim.report.details import Detail, example_seed
from cosim.report.plots import style
from cosim.report.plots.directions import direction_name, heading_for, zone_along_lanes_m
from cosim.report.saved import Saved
from cosim.report.words.figures import length_measure
from cosim.results.summaries import SimulatedSummary

_SHOWN_S = 1800
_ZONE_EDGE = "#b07a45"


def queue_plot(saved: Saved[SimulatedSummary], details: list[Detail]) -> Figure:
    """A panel for each strategy and direction."""
    summary, directions = saved.summary, [each.crossing for each in details[0].directions()]
    shown = [each for detail in details for each in detail.directions()]
    has_storage = any(each["storage_m"] for each in directions)
    length = length_measure("Back of queue from the stop line", summary["units"])
    replayed_to_s = summary["example"]["to_s"] if "example" in summary else 0
    last_s = details[0].queues["time_s"].max()
    end_s = min(last_s, max(summary["warmup_s"] + _SHOWN_S, replayed_to_s + _SHOWN_S / 3))
    start_s = max(summary["warmup_s"], end_s - _SHOWN_S)
    note = "A queue that reaches past the tracks may leave a gap over them."
    if not has_storage:
        note = "Traffic waits before the tracks, at the gates."
    elif len({each["place"] for each in directions}) > 1:
        note += " One that fills a link may go on beyond the intersection behind it."
    columns = 1
    if details[1:]:
        columns = len(directions) if len(directions) <= 3 else 2
    figure = style.new_figure(
        f"Queues of {heading_for(directions)}",
        f"{summary['title']}. Seed {example_seed(summary)}, longest lane. {note}",
        1.1 + max(2.4, 1.55 * math.ceil(len(shown) / columns)),
    )
    looks, axes_list = style.looks(saved.strategies), style.panels(figure, len(shown), columns)
    highest_m = 1.0
    for index, (axes, detail) in enumerate(zip(axes_list, shown, strict=True)):
        colour = looks[detail.strategy].colour
        reached_m = _draw_queue(axes, detail, (start_s, end_s), length.factor, colour)
        highest_m = max(highest_m, reached_m)
        named = f": {direction_name(detail.crossing, directions)}" if directions[1:] else ""
        axes.set_title(detail.strategy + named)
        if index >= len(shown) - columns:
            axes.set_xlabel("Time (min)")
            axes.xaxis.set_tick_params(labelbottom=True)
    axes_list[-1].set(xlim=(start_s / 60, end_s / 60), ylim=(0, 1.08 * highest_m * length.factor))
    figure.supylabel(length.title, size=9.5)
    entries: dict[str, Artist] = {}
    if has_storage:
        entries["Track zone"] = Patch(facecolor=style.ZONE, edgecolor=_ZONE_EDGE)
    entries["Gates not up"] = Patch(color=style.CLOSED)
    entries["Vehicle trapped"] = Line2D(
        [], [], marker="X", color=style.DANGER, linestyle="", markersize=8
    )
    style.legend_below(figure, entries)
    return figure


def _draw_queue(
    axes: Axes, detail: Detail, window_s: tuple[float, float], factor: float, colour: str
) -> float:
    """Returns how far back the drawing reaches."""
    crossing, queues = detail.crossing, detail.queues[detail.queues["time_s"].between(*window_s)]
    back_m = queues[[f"{name}_m" for name in crossing["approach_movements"]]].max(axis=1)
    for down_s, up_s in detail.periods("gates", crossing["name"], "lowering", "down", "raising"):
        axes.axvspan(down_s / 60, up_s / 60, color=style.CLOSED, linewidth=0, zorder=0)
    near_m = far_m = crossing["storage_m"] or 0.0
    if near_m:
        far_m += zone_along_lanes_m(crossing)
        axes.axhspan(
            near_m * factor, far_m * factor, facecolor=style.ZONE, edgecolor=_ZONE_EDGE, lw=0.6
        )
    axes.plot(queues["time_s"] / 60, back_m * factor, color=colour, linewidth=1.1)
    trains = detail.trains[detail.trains["arrival_s"].between(*window_s)]
    trapped = trains[trains["trapped"] + trains["entered_after_arrival"] > 0]
    axes.plot(
        trapped["arrival_s"] / 60,
        [(near_m + far_m) / 2 * factor] * len(trapped),
        "X",
        color=style.DANGER,
        markeredgecolor="white",
        markersize=10,
        clip_on=False,
        in_layout=False,
        zorder=4,
    )
    return float(max(far_m, back_m.max()))
