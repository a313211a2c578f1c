"""A corridor's progression and its recovery after trains, in words and as tables of text."""

from collections.abc import Iterator, Sequence

from cosim.core.words import counted, listed
from cosim.report.words.directions import entries_of
from cosim.report.words.figures import OVERSATURATED, Cells, Measure
from cosim.report.words.risk import label_of
from cosim.report.words.verdict import named, names_of
from cosim.results.runs.corridor import BuiltChain, Corridor, CorridorMeasure
from cosim.results.runs.judgement import Evidence
from cosim.results.studies.many_runs import Compared, CorridorTotals, Totals
from cosim.results.summaries import SimulatedSummary

ON_GREEN = Measure("Arrivals on green", "%", 100, 0)
TRAVEL = Measure("Travel time", "s", decimals=0)
MEASURES: dict[CorridorMeasure, Measure] = {
    "arrivals_on_green_share": ON_GREEN,
    "in_step_share": Measure("Time with every signal in coordination", "%", 100, 0),
    "not_back_in_step_share": Measure("Trains with signals not back in coordination", "%", 100, 0),
    "mean_back_in_step_s": Measure("Signals back in coordination after, at least", "s", decimals=0),
    "queues_not_cleared_share": Measure("Trains with queues not cleared", "%", 100, 0),
    "mean_queues_cleared_s": Measure("Queues cleared after, at least", "s", decimals=0),
}
CORRIDOR_NOTE = (
    "Recovery is timed from the end of the flashers. A train counts as not recovered if the next "
    "closure or the end of the run came first. Where most are not, the times grow with the length "
    "of the run."
)
_MOST_DIRECTIONS = 2
_Measured = Sequence[tuple[Totals, CorridorTotals]]


def corridor_sentences(summary: SimulatedSummary) -> Iterator[str]:
    """Nothing, where no signal is linked to another."""
    if summary["kind"] == "run" and (corridor := summary.get("corridor")):
        yield " ".join([*_progression(corridor), *_recovery(corridor)])
    elif summary["kind"] == "compare" and (measured := _measured(summary)):
        yield " ".join(_compared(measured))
    elif summary["kind"] == "batch" and (measured := _measured(summary)):
        yield from _range(measured)


def _measured(summary: SimulatedSummary) -> _Measured:
    return [(entry, entry["corridor"]) for entry in entries_of(summary) if "corridor" in entry]


def _progression(corridor: Corridor) -> Iterator[str]:
    if (share := corridor["arrivals_on_green_share"]) is None:
        return
    timed = [(d, time_s) for d in corridor["directions"] if (time_s := d["travel_time_s"])]
    slowest = sorted(timed, key=lambda pair: pair[0]["free_flow_s"] - pair[1])[:_MOST_DIRECTIONS]
    times = [
        f"{TRAVEL.with_unit(time_s)} {_heading(each)} (free flow {each['free_flow_s']:.0f} s)"
        for each, time_s in slowest
    ]
    travel = f", and travel took {listed(times)}" if times else ""
    yield f"Between the signals, {ON_GREEN.with_unit(share)} arrived on green{travel}."


def _heading(chain: BuiltChain) -> str:
    return chain["direction"].partition(",")[0]


_NEVER_CLEARED = "The queues never cleared before the next closure or the end of the run."


def _recovery(corridor: Corridor) -> Iterator[str]:
    in_step, trains = corridor["in_step_share"], corridor["trains"]
    if in_step is None:
        yield "The signals keep no common fixed cycle, so coordination is not measured."
    elif in_step == 0:
        yield "The signals were never all in coordination."
    elif in_step == 1:
        yield "The signals stayed in coordination."
    else:
        after = _after(corridor["mean_back_in_step_s"], corridor["not_back_in_step_share"], trains)
        back = f"; they regained it {after}" if after else ""
        yield f"The signals were in coordination {_part(in_step)} of the time{back}."
    if after := _after(
        corridor["mean_queues_cleared_s"], corridor["queues_not_cleared_share"], trains
    ):
        never = corridor["queues_not_cleared_share"] == 1
        yield _NEVER_CLEARED if never else f"The queues cleared {after}."


def _part(share: float) -> str:
    """So that a little does not read as none, nor nearly all as all."""
    if 0.01 <= share <= 0.99:
        return f"{share:.0%}"
    return "under 1%" if share < 0.01 else "over 99%"


def _after(mean_s: float | None, late_share: float | None, trains: int) -> str:
    """It follows "the queues cleared". A mean is given only if they did so for every train."""
    if mean_s is None:
        return ""
    if not late_share:
        return f"{mean_s:.0f} s after a train, on average"
    recovered = round((1 - late_share) * trains) or "none"
    return f"before the next closure or the run's end for {recovered} of {counted(trains, 'train')}"


def _mean(corridor: CorridorTotals, name: CorridorMeasure) -> float | None:
    return corridor["measures"][name]["mean"]


def _state(corridor: CorridorTotals) -> str:
    share, in_step = _mean(corridor, "arrivals_on_green_share"), _mean(corridor, "in_step_share")
    step = f"are in coordination {_part(in_step or 0)} of the time"
    if in_step in (0, 1):
        step = "stay in coordination" if in_step else "are never all in coordination"
    signals = "" if in_step is None else f" and the signals {step}"
    return f"{ON_GREEN.with_unit(share)} arrive on green{signals}"


def _compared(measured: _Measured) -> Iterator[str]:
    """The baseline, and the strategy that does progression the most harm."""
    (baseline, usual), *others = measured
    yield f"Along the corridor, under {named(baseline)}, {_state(usual)}."
    changes = [(e, own, own["measures"]["arrivals_on_green_share"]) for e, own in others]
    worse = [each for each in changes if (each[2]["difference_high"] or 0) < 0]
    better = [entry for entry, _, change in changes if (change["difference_low"] or 0) > 0]
    if worse:
        entry, own, _ = min(worse, key=lambda each: each[2]["difference"] or 0)
        slower_s = max(each["travel_time_s"]["difference"] or 0 for each in own["directions"])
        slower = f", and travel takes up to {slower_s:.0f} s longer" if slower_s >= 1 else ""
        names = names_of([each[0] for each in worse])
        least = f"; under {named(entry)}," if worse[1:] else ":"
        yield f"Progression is significantly worse under {names}{least} {_state(own)}{slower}."
    if better:
        yield f"Progression is significantly better under {names_of(better)}."
    if others and not (worse or better):
        yield "No other strategy changes arrivals on green significantly."


def _range(measured: _Measured) -> Iterator[str]:
    known = [pair for pair in measured if _mean(pair[1], "arrivals_on_green_share") is not None]
    order = sorted(known, key=lambda pair: _mean(pair[1], "arrivals_on_green_share") or 0)
    for entry, own in order[:1]:
        yield f"Progression is poorest under {named(entry)}: {_state(own)}."


def corridor_tables(summary: SimulatedSummary) -> Iterator[tuple[str, Cells]]:
    """Each with its caption."""
    if summary["kind"] == "run" and (corridor := summary.get("corridor")):
        rows = [
            [
                each["direction"],
                ON_GREEN.number(each["arrivals_on_green_share"]),
                _travel(TRAVEL.number(each["travel_time_s"]), each, summary),
                TRAVEL.number(each["free_flow_s"]),
            ]
            for each in corridor["directions"]
        ]
        yield "Progression", (["Corridor", ON_GREEN.title, TRAVEL.title, "Free flow (s)"], rows)
        known = [
            (m, value) for name, m in MEASURES.items() if (value := corridor[name]) is not None
        ]
        figures = [[m.label, m.with_unit(value)] for m, value in known if m is not ON_GREEN]
        yield "Recovery after trains", (["Corridor", "Value"], figures)
    elif measured := _measured(summary):
        yield "Progression, with 95% intervals", _progression_cells(measured)
        yield "Recovery after trains, with 95% intervals", _recovery_cells(measured)


def _travel(text: str, chain: BuiltChain, design: Evidence) -> str:
    """Where a queue along the corridor keeps growing, so does the travel time."""
    own = tuple(f"{signal['place']} {_heading(chain)}" for signal in chain["signals"][1:])
    is_growing = any(movement.startswith(own) for movement in design["unserved"] or ())
    return f"{text}, {OVERSATURATED}" if is_growing else text


def _change(measure: Measure, figures: Compared) -> str:
    return "" if figures["difference"] is None else measure.difference(figures)


def _progression_cells(measured: _Measured) -> Cells:
    header = [
        "Under",
        "Corridor",
        ON_GREEN.title,
        "Change",
        TRAVEL.title,
        "Change",
        "Free flow (s)",
    ]
    return header, [
        [
            label_of(entry),
            each["direction"],
            ON_GREEN.interval(each["arrivals_on_green_share"]),
            _change(ON_GREEN, each["arrivals_on_green_share"]),
            _travel(TRAVEL.interval(each["travel_time_s"]), each, entry),
            _change(TRAVEL, each["travel_time_s"]),
            TRAVEL.number(each["free_flow_s"]),
        ]
        for entry, corridor in measured
        for each in corridor["directions"]
    ]


def _recovery_cells(measured: _Measured) -> Cells:
    shown = {
        name: measure
        for name, measure in MEASURES.items()
        if measure is not ON_GREEN and any(_mean(own, name) is not None for _, own in measured)
    }
    rows = []
    for entry, corridor in measured if shown else ():
        own = [(measure, corridor["measures"][name]) for name, measure in shown.items()]
        rows.append([label_of(entry), *(measure.interval(figures) for measure, figures in own)])
        if any(changes := [_change(*each) for each in own]):
            rows.append([f"{label_of(entry)}: change", *changes])
    return ["Under", *(measure.title for measure in shown.values())], rows
