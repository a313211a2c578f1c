"""The distribution of clearance margin under each strategy."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cosim.core.words import counted
from cosim.report.plots import style
from cosim.report.saved import Saved
from cosim.report.words.verdict import risks_of
from cosim.results.runs.trains import TRAINS
from cosim.results.summaries import SimulatedSummary

_SHOWN_S = (-60.0, 90.0)
_LABEL_LETTERS = 32
_GOLDEN = 0.618033988749895


def margin_plot(saved: Saved[SimulatedSummary]) -> Figure:
    rows, names = saved.frame(TRAINS), saved.strategies
    trains = _worst_of_each_train(rows)
    margins = trains["clearance_margin_s"]
    low_s, high_s = (
        max(_SHOWN_S[0], min(margins.min(), -3)),
        min(_SHOWN_S[1], max(margins.max(), 10)),
    )
    notes = ["Each point is a train; the box holds the middle half, and its line is the median."]
    if len(trains) < len(rows):
        notes.append("Its margin is the least over all crossings and directions.")
    if risks_of(saved.summary):
        notes.append(
            "These are the timetable's trains alone, so there are fewer than in the other "
            "figures, and their least margin may be higher."
        )
    if not margins.between(low_s, high_s).all():
        notes.append("Triangles lie beyond the scale.")
    if trains["never_cleared"].any():
        notes.append("Crosses: a vehicle never left.")
    figure = style.new_figure(
        "Clearance margin by strategy",
        f"{saved.summary['title']}. {' '.join(notes)}",
        1 + 0.8 * len(names),
    )
    (axes,), looks, labels = style.panels(figure, 1), style.looks(names), []
    pad_s = 0.02 * (high_s - low_s)
    axes.axvspan(low_s - pad_s, 0, color=style.DANGER, alpha=0.1, linewidth=0)
    axes.axvline(0, color=style.DANGER, linewidth=1)
    for row, name in enumerate(names):
        own = trains[trains["strategy"] == name]
        values, never = own["clearance_margin_s"].to_numpy(), own["never_cleared"].to_numpy(bool)
        heights = row + 0.56 * (np.arange(len(own)) * _GOLDEN % 1 - 0.5)
        groups = {"x": never, "<": ~never & (values < low_s), ">": values > high_s}
        groups["o"] = ~np.any(list(groups.values()), axis=0)
        for marker, chosen in groups.items():
            shown = values[chosen].clip(low_s, high_s)
            axes.plot(
                shown,
                heights[chosen],
                marker,
                color=looks[name].colour,
                markersize=3.5,
                alpha=0.55,
                markeredgewidth=1 if marker == "x" else 0,
            )
        if len(own):
            line = {"color": "black", "linewidth": 1}
            axes.boxplot(
                values,
                positions=[row],
                orientation="horizontal",
                widths=0.7,
                whis=0,
                showfliers=False,
                showcaps=False,
                boxprops=line,
                medianprops=line | {"linewidth": 2},
                manage_ticks=False,
            )
        below = f"{(values < 0).sum()} of {counted(len(own), 'train')} below 0"
        labels.append("\n".join([name, below, *_by_direction(rows[rows["strategy"] == name])]))
    axes.set_yticks(range(len(names)), labels)
    axes.set(xlim=(low_s - pad_s, high_s + pad_s), ylim=(len(names) - 0.5, -0.5))
    axes.set_xlabel(
        "Time from the zone clearing to the train's arrival (s); below 0, a vehicle was trapped"
    )
    axes.grid(axis="x")
    return figure


def _worst_of_each_train(rows: pd.DataFrame) -> pd.DataFrame:
    """trains.csv has a row for each crossing and direction that a train passes."""
    same_train = list(rows.columns.intersection(["strategy", "seed", "train"]))
    in_order = rows.sort_values("clearance_margin_s", kind="stable")
    return in_order.drop_duplicates(same_train).sort_index()


def _by_direction(rows: pd.DataFrame) -> list[str]:
    """Lines that say how many trains were below 0 in each direction, where there are several."""
    apart = [key for key in ("crossing", "approach") if key in rows and rows[key].nunique() > 1]
    trapping = rows[rows["clearance_margin_s"] < 0]
    if not apart or trapping.empty:
        return []
    counts = [
        f"{' '.join(map(str, where))}: {len(_worst_of_each_train(own))}"
        for where, own in trapping.groupby(apart)
    ]
    return textwrap.wrap(", ".join(counts), _LABEL_LETTERS, max_lines=2, placeholder=" …")
