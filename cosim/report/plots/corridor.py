"""A corridor's time-space diagram: the greens around one train, and the band through them."""

from collections.abc import Iterator
from functools import reduce
from itertools import product

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cosim.report.details import Detail, example_seed
from cosim.report.plots import style
from cosim.report.saved import Saved
from cosim.report.words.directions import entries_of
from cosim.report.words.figures import length_measure
from cosim.results.runs.corridor import BuiltChain, ChainSignal
from cosim.results.summaries import SimulatedSummary

_BEFORE_S, _AFTER_S = 120, 360
_BANDS = ("#0072b2", "#e69f00")
_Periods = list[tuple[float, float]]


def chains_of(summary: SimulatedSummary, detail: Detail) -> list[BuiltChain]:
    """The two directions of one street: the longest, or else the first. Empty with no corridor."""
    every: list[BuiltChain] = []
    if summary["kind"] == "run" and "corridor" in summary:
        every += summary["corridor"]["directions"]
    for entry in entries_of(summary):
        if entry["strategy"] == detail.strategy and "corridor" in entry:
            every += entry["corridor"]["directions"]
    longest = max(every, key=lambda chain: len(chain["signals"]), default=None)
    if longest is None:
        return []
    return [longest, *(each for each in every if _places(each) == _places(longest)[::-1])]


def _places(chain: BuiltChain) -> list[str]:
    return [signal["place"] for signal in chain["signals"]]


def corridor_plot(saved: Saved[SimulatedSummary], details: list[Detail]) -> Figure:
    summary, example = saved.summary, saved.summary["example"]
    drawn = [(detail, chains) for detail in details if (chains := chains_of(summary, detail))]
    length = length_measure("Distance along the corridor", summary["units"])
    first = drawn[0][1]
    figure = style.new_figure(
        f"Progression around train {example['train']}",
        f"{summary['title']}. Seed {example_seed(summary)}. Each signal has a bar for each "
        "direction, on the side that its traffic comes from. A band holds the times at which a "
        "vehicle at the speed limit meets only greens and open gates.",
        1.0 + len(drawn) * min(6.0, 1.3 + 0.22 * len(first[0]["signals"])),
    )
    axes_list = style.panels(figure, len(drawn), share_y=False)
    for axes, (detail, chains) in zip(axes_list, drawn, strict=True):
        _draw(axes, detail, chains, length.factor)
    last_s = min(detail.queues["time_s"].max() for detail, _ in drawn)
    window_s = (max(0, example["from_s"] - _BEFORE_S), min(last_s, example["to_s"] + _AFTER_S))
    axes_list[-1].set(xlim=window_s, xlabel="Time (s)")
    figure.supylabel(length.title, size=9.5)
    bands = zip(first, _BANDS, strict=False)
    style.legend_below(
        figure,
        {
            "Green": Line2D([], [], color=style.ASPECT_COLOURS["green"], linewidth=4),
            "Yellow or red": Line2D([], [], color=style.ASPECT_COLOURS["red"], linewidth=1.5),
            **{f"Band {each['direction']}": Patch(color=own, alpha=0.3) for each, own in bands},
            "Gates not up": Patch(color=style.CLOSED),
        },
    )
    return figure


def _draw(axes: Axes, detail: Detail, chains: list[BuiltChain], factor: float) -> None:
    heights = {signal["place"]: signal["position_m"] * factor for signal in chains[0]["signals"]}
    top, last_s = max(heights.values()), detail.queues["time_s"].max()
    bar = top / max(30, 8 * len(heights))
    closed = detail.periods("gates", detail.crossing["name"], "lowering", "down", "raising")
    for down_s, up_s in closed:
        axes.axvspan(down_s, up_s, color=style.CLOSED, linewidth=0, zorder=0)
    for chain, colour, below in zip(chains, _BANDS, (bar, 0), strict=False):
        signals = chain["signals"]
        greens = [_greens(detail, signal, last_s) for signal in signals]
        for signal, own in zip(signals, greens, strict=True):
            low = heights[signal["place"]] - below
            axes.hlines(low + bar / 2, 0, last_s, color=style.ASPECT_COLOURS["red"], linewidth=1.2)
            bars = [(start_s, end_s - start_s) for start_s, end_s in own]
            axes.broken_barh(bars, (low, bar), color=style.ASPECT_COLOURS["green"], lw=0, zorder=3)
        after_s = [signal["free_flow_s"] for signal in signals]
        gates = list(_gates_along(detail, chain, last_s))
        for start_s, end_s in band(
            greens + [up for up, _ in gates], after_s + [s for _, s in gates]
        ):
            first, last = ([edge_s + each for each in after_s] for edge_s in (start_s, end_s))
            along = [heights[signal["place"]] for signal in signals]
            axes.fill_betweenx(along, first, last, color=colour, alpha=0.3, linewidth=0)
    axes.set_yticks(list(heights.values()), [f"{n}, {own:,.0f}" for n, own in heights.items()])
    axes.set_ylim(-2 * bar, top + 2 * bar)
    axes.set_title(detail.strategy)


def _gates_along(
    detail: Detail, chain: BuiltChain, last_s: float
) -> Iterator[tuple[_Periods, float]]:
    """For each crossing between its signals: when the gates were up, and the time to reach it."""
    heading = chain["direction"].partition(",")[0]
    for signal, each in product(chain["signals"][1:], detail.crossings):
        if each["place"] == signal["place"] and each["approach"].split()[0] == heading:
            closed = detail.periods("gates", each["name"], "lowering", "down", "raising")
            changes_s = [0, *(time_s for period in closed for time_s in period), last_s]
            share = 1 - (each["storage_m"] or 0) / signal["position_m"]
            yield (
                list(zip(changes_s[::2], changes_s[1::2], strict=True)),
                share * signal["free_flow_s"],
            )


def _greens(detail: Detail, signal: ChainSignal, last_s: float) -> _Periods:
    """When any of its heads was green."""
    events = detail.events[detail.events["kind"] == "signal"]
    own = events[(events["place"] == signal["controller"]) & events["name"].isin(signal["heads"])]
    green: set[str] = set()
    changes_s: list[float] = []
    for time_s, head, state in zip(own["time_s"], own["name"], own["state"], strict=True):
        green = green | {head} if state == "green" else green - {head}
        if bool(green) != bool(len(changes_s) % 2):
            changes_s.append(time_s)
    return list(zip(changes_s[::2], [*changes_s[1::2], last_s], strict=False))


def band(greens: list[_Periods], after_s: list[float]) -> _Periods:
    """The times of leaving the first signal that meet a green at each, so long after."""

    def both(first: _Periods, second: _Periods) -> _Periods:
        shared = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
        return [(start_s, end_s) for start_s, end_s in shared if start_s < end_s]

    earlier = (
        [(start_s - travel_s, end_s - travel_s) for start_s, end_s in own]
        for own, travel_s in zip(greens, after_s, strict=True)
    )
    return reduce(both, earlier)
