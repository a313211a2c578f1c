"""A scenario, its worksheet and the bundled scenarios, for the terminal."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from cosim.cli.screen import print_table
from cosim.cli.terminal import View
from cosim.core.words import counted, said_where, where_among
from cosim.report.words.brief import Brief
from cosim.report.words.cells import worksheet_cells
from cosim.report.words.figures import WORKSHEET_CAUTION, length_measure
from cosim.report.words.verdict import adequacy_sentences, default_cells, default_sentences
from cosim.results.inputs.review import BundledScenario, Review
from cosim.results.runs.records import Adequacy, Worksheet, WorksheetRow

if TYPE_CHECKING:
    from rich.console import Console

_MOST_SHEETS = 2
"""With more directions, a summary has only the one that needs most time at each crossing."""
_TOTALS = ("transfer_s", "queue_clearance_s")
"""The worksheet's lines that a summary shows, beside those that the site must provide."""


def scenarios_view(scenarios: Mapping[str, BundledScenario]) -> View:
    def more(console: "Console") -> None:
        for name, scenario in scenarios.items():
            print_table(console, (name, "Strategy"), scenario["strategies"].items())

    standard = dict.fromkeys(name for s in scenarios.values() for name in s["standard_strategies"])
    rows = [
        [name, f"{scenario['title']}\n  Strategies: {', '.join(scenario['strategies'])}"]
        for name, scenario in scenarios.items()
    ]
    also = f"Standard strategies (join them with +): {', '.join(standard)}"
    return View(Brief([], [also], table=(["", ""], rows)), more)


def _verdicts(verdicts: Sequence[Adequacy], with_notes: bool) -> Iterator[str]:
    """With several crossings, every verdict comes before any request."""
    crossings: dict[str, list[Adequacy]] = {}
    for each in verdicts:
        crossings.setdefault(each["crossing"], []).append(
            each if with_notes else {**each, "notes": []}
        )
    said = [list(adequacy_sentences(*own)) for own in crossings.values()]
    names = [f"Crossing {name}: " if len(crossings) > 1 else "" for name in crossings]
    yield from (name + own[0] for name, own in zip(names, said, strict=True))
    everywhere = [note for note in said[0][2:] if all(note in own for own in said)] if said else []
    for name, (_, request, *notes) in zip(names, said, strict=True):
        yield from (name + request, *(note for note in notes if note not in everywhere))
    yield from everywhere


def worksheet_view(sheet: Worksheet) -> View:
    def more(console: "Console") -> None:
        for (crossing, approach), own in sheets.items():
            console.print(f"Crossing {crossing}, {approach} traffic, line by line", style="bold")
            print_table(console, *worksheet_cells(own, sheet["units"]))
        print_table(console, *default_cells(sheet["relies_on"]))

    sheets: dict[tuple[str, str], list[WorksheetRow]] = {}
    for line in sheet["lines"]:
        sheets.setdefault((line["crossing"], line["approach"]), []).append(line)
    shown = list(sheets.values())
    if len(shown) > _MOST_SHEETS:
        shown = list(
            {own[0]["crossing"]: own for own in sorted(shown, key=_time_needed_s)}.values()
        )
    totals = [x for own in shown for x in own if x["key"] in _TOTALS or x["provided"] is not None]
    header, rows = worksheet_cells(totals, sheet["units"])
    rows = [row[:-1] for row in rows if row[1]]
    if len(sheets) > 1:
        rows = [
            [f"{where_among(x, sheet['crossings'])}: {row[0]}", *row[1:]]
            for x, row in zip(totals, rows, strict=True)
        ]
    brief = Brief(
        list(_verdicts(sheet["crossings"], with_notes=True)),
        list(default_sentences(sheet["relies_on"])),
        ["This is no agency's form. The details have every line, with its rule and its source."],
        [WORKSHEET_CAUTION],
        (header[:-1], rows),
        heading=f"{sheet['title']}: worksheet for {sheet['strategy']}",
    )
    return View(brief, more)


def _time_needed_s(lines: Sequence[WorksheetRow]) -> float:
    return next(line["value"] for line in lines if line["key"] == "max_preemption_s")


def review_view(review: Review) -> View:
    def more(console: "Console") -> None:
        rows = [
            (v["key"], v["value"], f"{v['basis']}: {v['note']}" if v["note"] else v["basis"])
            for v in review["values"]
            if v["basis"] in ("assumed", "unmarked")
        ]
        reasons = ((each["key"], each["why"]) for each in review["key_assumptions"])
        print_table(console, ("Confirm first", "Why"), reasons)
        print_table(console, ("Not documented", "Value", "Basis"), rows)
        print_table(console, *default_cells(review["relies_on"]))

    tally = Counter(value["basis"] for value in review["values"])
    counts = ", ".join(f"{number} {basis}" for basis, number in tally.items())
    first = [[each["key"], each["value"]] for each in review["key_assumptions"]]
    brief = Brief(
        list(_verdicts(review["hand_calculation"], with_notes=False)),
        list(default_sentences(review["relies_on"])),
        [f"{name}: {text}" for name, text in _as_understood(review)],
        [
            *(
                f"{note}."
                for note in said_where([(v, v["notes"]) for v in review["hand_calculation"]])
            ),
            f"Values: {counts}. Keys left out take assumed defaults.",
        ],
        (["Confirm first", "Assumed"], first),
        heading=f"{review['title']}: the file is valid, which says nothing of the site's safety",
    )
    return View(brief, more)


def _as_understood(review: Review) -> list[tuple[str, str]]:
    length = length_measure("", review["units"]).with_unit
    listed, traffic = review["listed_trains"], []
    if review["volume_vph"]:
        traffic.append(f"{review['volume_vph']:,.0f} veh/h")
    if review["routes"]:
        traffic.append(f"the vehicles in {review['routes']}")
    rows = [
        ("Strategies", ", ".join(review["strategies"]) + f" (shown here: {review['strategy']})"),
        (
            "Run",
            f"{review['warmup_s']:g} s warm-up, {review['duration_s']:g} s measured, "
            f"{review['step_s']:g} s steps",
        ),
        (
            "Traffic",
            f"{' and '.join(traffic) or 'none'}; "
            f"{review['stop_on_tracks_share']:.0%} of drivers stop on tracks",
        ),
        (
            "Tracks",
            ", ".join(review["tracks"])
            + f"; {counted(review['circuits'], 'circuit')}, {counted(review['relays'], 'relay')}",
        ),
        (
            "Trains",
            f"{review['trains_per_hour']:.3g} an hour"
            if listed is None
            else f"{listed} from a file",
        ),
    ]
    for crossing in review["crossings"]:
        storage = (
            f", then {length(crossing['storage_m'])} of storage" if crossing["storage_m"] else ""
        )
        text = (
            f"{crossing['approach']} has {length(crossing['gate_to_clear_m'])} from gate to "
            f"clear{storage}; "
        )
        text += (
            f"detection by {crossing['detection']}; "
            f"gates down in {crossing['gates_down_after_s']:g} s"
        )
        rows.append((f"Crossing {crossing['name']}", text))
    for signal in review["controllers"]:
        cycle = f"{signal['cycle_s']:g} s cycle" if signal["cycle_s"] else "running free"
        preempted = "preempted" if signal["preempted"] else "not preempted"
        rows.append(
            (
                f"Signal {signal['name']}",
                f"{cycle}, {preempted}; rings {'  /  '.join(signal['rings'])}",
            )
        )
    rows += [("Pre-signal", name) for name in review["pre_signals"]]
    rows += [(key, f"{value}, from the worksheet") for key, value in review["derived"].items()]
    return rows
