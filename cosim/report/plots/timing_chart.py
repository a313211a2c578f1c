"""A timing chart: a row for each train, circuit, relay, warning device and signal."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cosim.report.plots import style

KINDS = ("train", "circuit", "relay", "flashers", "gates", "indicator", "preempt", "signal")
_HEADINGS = {
    "train": "Trains",
    "circuit": "Circuits occupied",
    "relay": "Relays and inputs away from rest",
    "flashers": "Flashers",
    "gates": "Gates",
    "indicator": "Train signals and faults",
    "preempt": "Preemption",
    "signal": "Traffic signals",
}
_BLANK = ("clear", "off", "normal", "dark", "mended", "leaves", "clears")
_PLAIN = "#9ecae1"
_COLOURS = {
    "running": "#d0d0d0",
    "standing": "#777777",
    "arrives": "#000000",
    "occupied": "#0072b2",
    "on": "#e69f00",
    "failed": style.DANGER,
    "lowering": "#e8a0a8",
    "raising": "#e8a0a8",
    "transfer": "#deebf7",
    "track-clearance": style.ASPECT_COLOURS["green"],
    "second-track-clearance": "#c4eedd",
    "exit": "#deebf7",
    "flashing-green": "#c4eedd",
    **style.ASPECT_COLOURS,
}
_MOTION = {"enters": "running", "starts": "running", "stops": "standing", "leaves": "leaves"}
_ROW_IN = 0.165
_MOST_ROWS = 160
_CHARACTERS_ACROSS = 145


class _Bar(NamedTuple):
    start_s: float
    end_s: float
    state: str


class _Row(NamedTuple):
    kind: str
    label: str
    bars: list[_Bar]


def timing_chart(
    events: pd.DataFrame,
    window_s: tuple[float, float],
    title: str,
    subtitle: str = "",
    kinds: Sequence[str] = KINDS,
    marks_s: Sequence[float] = (),
) -> Figure:
    """Draw `window_s` of an events table, which should start before it so that states are known."""
    rows = [row for kind in kinds for row in _rows(events, kind, window_s) if row.bars]
    if len(rows) > _MOST_ROWS:
        rows = [row for row in rows if row.kind not in ("train", "relay")][-_MOST_ROWS:]
        subtitle += " Trains and relays are left out for room; choose a shorter window."
    groups = list(dict.fromkeys(row.kind for row in rows))
    figure = style.new_figure(title, subtitle, 1.1 + _ROW_IN * (len(rows) + len(groups)))
    axes = figure.add_subplot()
    labels: list[str] = []
    for kind in groups:
        axes.axhline(len(labels) - 0.5, color="#bbbbbb", linewidth=0.6)
        labels.append(_HEADINGS.get(kind, kind))
        for row in (row for row in rows if row.kind == kind):
            _draw_row(axes, len(labels), row, window_s)
            labels.append(row.label)
    axes.set_yticks(range(len(labels)), labels, fontsize=7.5)
    for label in axes.get_yticklabels():
        label.set_fontweight("bold" if label.get_text() in _HEADINGS.values() else "normal")
    arrivals = events[(events["kind"] == "train") & (events["state"] == "arrives")]["time_s"]
    for time_s in arrivals[arrivals.between(*window_s)]:
        axes.axvline(time_s, color="black", linewidth=0.6, linestyle=":")
    for time_s in marks_s:
        axes.axvline(time_s, color=style.DANGER, linewidth=1)
    axes.set(xlim=window_s, ylim=(len(labels) - 0.3, -0.7), xlabel="Time (s)")
    axes.tick_params(axis="y", length=0)
    axes.grid(color="#f0f0f0")
    style.legend_below(figure, _legend(bool(marks_s)))
    return figure


def _legend(marked: bool) -> dict[str, Artist]:
    entries: dict[str, Artist] = {
        "Train standing": Patch(color=_COLOURS["standing"]),
        "On the roadway": Patch(color=_COLOURS["arrives"]),
        "Arrival": Line2D([], [], color="black", linewidth=0.8, linestyle=":"),
        "Gates moving": Patch(color=_COLOURS["lowering"]),
        "Gates down": Patch(color=style.DANGER),
    }
    return entries | ({"Time asked about": Line2D([], [], color=style.DANGER)} if marked else {})


def _rows(events: pd.DataFrame, kind: str, window_s: tuple[float, float]) -> Iterator[_Row]:
    own = events[(events["kind"] == kind) & (events["time_s"] <= window_s[1])]
    by_place = kind == "signal" and own["place"].nunique() > 1
    devices: dict[str, list[tuple[float, str]]] = {}
    columns = (own[column] for column in ("time_s", "name", "state", "place"))
    for time_s, name, state, place in zip(*columns, strict=True):
        if kind == "train" and state in ("arrives", "clears"):
            name = f"{name} on {place}"
        elif kind == "train" and (state := _MOTION.get(state)) is None:
            continue
        devices.setdefault(f"{place} {name}" if by_place else name, []).append((time_s, state))
    for name, changes in devices.items():
        # The log holds changes only, so a relay's first takes it away from rest.
        first = changes[0][1]
        blank = [state for _, state in changes if state != first] if kind == "relay" else _BLANK
        bars = _bars(changes, {*blank, "up"} if kind == "gates" else set(blank), window_s)
        yield _Row(kind, f"{name} {first}" if kind == "relay" else name, bars)


def _bars(
    changes: list[tuple[float, str]], blank: set[str], window_s: tuple[float, float]
) -> list[_Bar]:
    ends_s = [time_s for time_s, _ in changes[1:]] + [window_s[1]]
    return [
        _Bar(max(start_s, window_s[0]), start_s if state == "forgets" else end_s, state)
        for (start_s, state), end_s in zip(changes, ends_s, strict=True)
        if state not in blank and (start_s if state == "forgets" else end_s) > window_s[0]
    ]


def _draw_row(axes: Axes, level: int, row: _Row, window_s: tuple[float, float]) -> None:
    across_s = window_s[1] - window_s[0]
    colours = [
        style.DANGER
        if (row.kind, bar.state) == ("gates", "down")
        else _COLOURS.get(bar.state, _PLAIN)
        for bar in row.bars
    ]
    widths_s = [max(bar.end_s - bar.start_s, across_s / 600) for bar in row.bars]
    axes.broken_barh(
        [(bar.start_s, width_s) for bar, width_s in zip(row.bars, widths_s, strict=True)],
        (level - 0.36, 0.72),
        facecolors=colours,
        edgecolors="white",
        linewidth=0.3 if row.kind == "preempt" else 0,
    )
    if row.kind not in ("indicator", "preempt", "signal"):
        return
    for bar, width_s in zip(row.bars, widths_s, strict=True):
        if bar.state == "forgets" or width_s / across_s * _CHARACTERS_ACROSS > len(bar.state) + 1:
            colour = "white" if bar.state in ("red", "failed") else "black"
            at_s = bar.start_s + across_s / 300
            axes.text(at_s, level, bar.state, size=6, va="center", color=colour, clip_on=True)
