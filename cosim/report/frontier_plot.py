"""Every cell's trapping against its delay, and those that no other beats on both."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cosim.report import style
from cosim.report.study_figures import DELAY, TRAPPED, Summary, caption, intervals, short_names
from cosim.results.wording import measures

_MOST_LISTED = 8


def frontier(cells: Sequence[Summary]) -> list[Summary]:
    """From the least delay to the least risk. A gridlocked cell's figures earn it no place."""
    sound = [cell for cell in cells if not cell["gridlocked_runs"]]
    found: list[Summary] = []
    least_risk = np.inf
    delays, risks = intervals(sound, DELAY)[0], intervals(sound, TRAPPED)[0]
    for index in np.lexsort((risks, delays)):
        if risks[index] < least_risk and not np.isnan(delays[index]):
            least_risk = risks[index]
            found.append(sound[index])
    return found


def frontier_plot(summary: Summary) -> Figure:
    cells, best = summary["cells"], frontier(summary["cells"])
    figure = style.new_figure(
        "The frontier of safety and delay",
        caption(
            summary,
            "Each mark is one combination, with 95% intervals; "
            "at a hollow one nothing was trapped.",
            "The line joins those that no other beats on both means.",
        ),
        5.0 + 0.17 * min(len(best), _MOST_LISTED) / 2,
    )
    (axes,) = style.panels(figure, 1)
    looks = style.looks([entry["strategy"] for entry in summary["strategies"]])
    points = zip(cells, intervals(cells, DELAY).T, intervals(cells, TRAPPED).T, strict=True)
    for cell, (x, left, right), (y, low, high) in points:
        look, strength = looks[cell["strategy"]], 1 if cell in best else 0.3
        axes.plot([left, right], [y, y], [x, x], [low, high], c=look.colour, lw=1, alpha=strength)
        face = look.colour if y else "white"
        axes.plot(x, y, look.marker, color=look.colour, mfc=face, ms=6, clip_on=False, zorder=3)
        if cell["gridlocked_runs"]:
            axes.plot(x, y, "x", color=style.DANGER, ms=11, clip_on=False, zorder=4)
    xs, ys = intervals(best, DELAY)[0], intervals(best, TRAPPED)[0]
    axes.plot(xs, ys, color="black", linewidth=1, linestyle="--", zorder=2)
    entries: dict[str, Artist] = {
        strategy: Line2D([], [], color=look.colour, marker=look.marker, linestyle="")
        for strategy, look in looks.items()
    }
    listed = np.linspace(0, len(best) - 1, min(len(best), _MOST_LISTED)).round().astype(int)
    for number, index in enumerate(listed, 1):
        axes.annotate(
            str(number), (xs[index], ys[index]), (-11, 5), textcoords="offset points", weight="bold"
        )
        entries[f"{number}: {_name(best[index])}"] = Line2D([], [], linestyle="")
    named = measures(summary["units"])
    axes.set(xlabel=named[DELAY].title, ylabel=named[TRAPPED].title)
    axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])
    axes.grid()
    style.legend_below(figure, entries, columns=2)
    return figure


def _name(cell: Summary) -> str:
    names = short_names(list(cell["values"]))
    return ", ".join([cell["strategy"], *(f"{names[k]} {v}" for k, v in cell["values"].items())])
