"""Which plots a result folder gets, and saving them."""

from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from cosim.report import style
from cosim.report.margin_plot import margin_plot
from cosim.report.queue_plot import queue_plot
from cosim.report.saved import Saved
from cosim.report.time_space_plot import time_space_plot
from cosim.report.tradeoff_plot import tradeoff_plot


def _figures(saved: Saved) -> Iterator[tuple[str, Figure]]:
    if not saved.table("trains").empty:
        if saved.summary["kind"] == "compare":
            yield "trapping-vs-delay", tradeoff_plot(saved)
        yield "clearance-margin", margin_plot(saved)
    if details := saved.details():
        yield "queue", queue_plot(saved, details)
        if "example" in saved.summary:
            yield "time-space", time_space_plot(saved, details)


def draw_all(source: Path, target: Path) -> None:
    """Draw from the result files in `source` into `target`/plots."""
    (target / "plots").mkdir(exist_ok=True)
    with matplotlib.rc_context(matplotlib.rcParamsDefault | style.SETTINGS):
        for name, figure in _figures(Saved(source)):
            figure.savefig(target / "plots" / f"{name}.png")
            figure.savefig(target / "plots" / f"{name}.svg", metadata={"Date": None})
