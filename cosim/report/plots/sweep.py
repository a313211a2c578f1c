"""Clearance margin against the second of the cycle at which the train is due."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from cosim.core.words import counted
from cosim.report.details import controller_of
from cosim.report.plots import style
from cosim.report.plots.directions import direction_name
from cosim.report.saved import Saved
from cosim.results.runs.run import BuiltCrossing
from cosim.results.studies.sweep import SWEEP, SweepSummary

_SHOWN_S = (-60.0, 60.0)
_TRAIN_LOOK: dict[str, Any] = {"marker": ".", "c": "#999999", "ms": 3}
_DIRECTION_LOOKS: list[dict[str, Any]] = [
    {"marker": marker, "c": colour, "ms": 4.5, "mfc": "none", "mew": 0.8}
    for marker, colour in (("o", "#777777"), ("s", "#009e73"), ("^", "#cc79a7"), ("v", "#332288"))
]
_LEAST, _STAGED = "#0072b2", "#e69f00"


def sweep_plot(saved: Saved[SweepSummary]) -> Figure:
    summary, rows = saved.summary, saved.frame(SWEEP)
    margins, worst = rows["clearance_margin_s"], summary["worst"]
    directions = summary["strategies"][0]["crossings"]
    greens = _greens(rows, directions)
    notes = "" if margins.between(*_SHOWN_S).all() else " Margins past 60 s are drawn at the edge."
    figure = style.new_figure(
        "Clearance margin by the moment the train comes",
        f"{summary['title']}, {summary['strategy']}. {summary['trains_with_trapped']} of "
        f"{counted(summary['trains'], 'train')} on {counted(len(summary['seeds']), 'seed')} "
        f"trapped a vehicle, which is a margin below 0.{notes}",
        4.6 + 0.22 * len(greens.columns),
    )
    heights = [4, 0.22 * len(greens.columns)] if len(greens.columns) else [4]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    axes, shown = panels[0], margins.clip(*_SHOWN_S)
    by_second = shown.groupby(rows["cycle_second"])
    entries: dict[str, Artist] = {}
    looks = cycle(_DIRECTION_LOOKS if directions[1:] else [_TRAIN_LOOK])
    for (label, there), look in zip(_by_direction(rows, directions), looks, strict=False):
        (entries[label],) = axes.plot(rows["cycle_second"][there], shown[there], ls="", **look)
    (entries["median"],) = axes.plot(by_second.median(), c="#444444", lw=1, ls="--")
    (entries["least"],) = axes.plot(by_second.min(), c=_LEAST, lw=1.6)
    if (never := rows["never_cleared"].astype(bool)).any():
        (entries["a vehicle never left"],) = axes.plot(
            rows["cycle_second"][never], shown[never], "x", c=style.DANGER
        )
    label = (
        f"worst: {worst['clearance_margin_s']:.1f} s at second {worst['cycle_second']}, "
        f"seed {worst['seed']}"
    )
    (entries[label],) = axes.plot(
        worst["cycle_second"], shown.min(), "o", c=style.DANGER, mfc="none", ms=11, mew=2
    )
    marks_s = [shown.min(), shown.max(), 0, 5]
    if staged := summary.get("staged"):
        own = rows["design_vehicle_margin_s"].astype(float).clip(*_SHOWN_S)
        least = own.groupby(rows["cycle_second"]).min()
        (entries[f"the placed {staged['vehicle']}"],) = axes.plot(least, c=_STAGED, lw=1.2)
        marks_s.append(least.max())
        if (by_hand_s := staged["worksheet_margin_s"]) is not None:
            entries[f"worksheet: {by_hand_s:.1f} s"] = axes.axhline(by_hand_s, c=_STAGED, ls=":")
            marks_s.append(by_hand_s)
    low_s, high_s = min(marks_s) - 3, max(marks_s) + 2
    axes.axhspan(low_s, 0, color=style.DANGER, alpha=0.1, linewidth=0)
    axes.axhline(0, color=style.DANGER, linewidth=1)
    axes.set(ylabel="Clearance margin (s)", ylim=(low_s, high_s))
    axes.grid()
    if len(greens.columns):
        _draw_greens(panels[1], greens)
    period = "cycle" if summary["cycle_s"] else "window"
    panels[-1].set_xlabel(f"Second of the {period} at which the train is due at the crossing")
    panels[-1].set_xlim(-1, summary["window_s"])
    style.legend_below(figure, entries, columns=4 if directions[1:] else 6)
    return figure


def _is_at(rows: pd.DataFrame, direction: BuiltCrossing) -> "pd.Series[bool]":
    """Whether each train had its least margin there. Older results name only the crossing."""
    is_there = rows["crossing"] == direction["name"]
    return (
        is_there & (rows["approach"] == direction["approach"]) if "approach" in rows else is_there
    )


def _by_direction(
    rows: pd.DataFrame, directions: list[BuiltCrossing]
) -> Iterator[tuple[str, "pd.Series[bool]"]]:
    if not directions[1:]:
        yield "a train", pd.Series(True, rows.index)
        return
    for each in directions:
        if (own := _is_at(rows, each)).any():
            yield f"a train, worst for {direction_name(each, directions)}", own


def _greens(rows: pd.DataFrame, directions: list[BuiltCrossing]) -> pd.DataFrame:
    """By second and signal, the share of seeds in which it was green at the call.

    A train's row has the signals of the direction in which its margin was least, so each
    controller is known only for those trains.
    """
    names = rows["green_at_call"].str.get_dummies(" ")
    if len(set(map(controller_of, directions))) > 1:
        controllers = pd.Series("", rows.index)
        for each in directions:
            controllers[_is_at(rows, each)] = controller_of(each)
        names = pd.concat(
            own.str.get_dummies(" ").add_prefix(f"{controller} ")
            for controller, own in rows["green_at_call"].groupby(controllers)
        )
    return names.groupby(rows["cycle_second"]).mean()


def _draw_greens(axes: Axes, greens: pd.DataFrame) -> None:
    shades = LinearSegmentedColormap.from_list("", ["white", style.ASPECT_COLOURS["green"]])
    colours = shades.with_extremes(bad=style.CLOSED)
    axes.imshow(greens.to_numpy().T, colours, vmin=0, vmax=1, aspect="auto", interpolation="none")
    axes.set_yticks(range(len(greens.columns)), list(greens.columns), size=8)
    unknown = (
        "; grey if its least margin was at another signal" if greens.isna().any(axis=None) else ""
    )
    axes.set_title(f"Green when that train's call came{unknown}", size=9)
