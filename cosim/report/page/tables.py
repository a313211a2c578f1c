"""The report's tables, as text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from cosim.core.units import FOOT
from cosim.core.words import rule_in_words, where_among
from cosim.judging.ranking import ranked
from cosim.report.saved import Saved, records
from cosim.report.words.cells import comparison_cells, run_cells, worksheet_cells
from cosim.report.words.directions import direction_label, has_several_directions
from cosim.report.words.figures import OVERSATURATED, SECONDS, length_measure, values_text
from cosim.report.words.risk import (
    LEVELS_NOTE,
    LEVELS_TITLE,
    bound_sentences,
    cause_cells,
    level_cells,
    train_cells,
)
from cosim.report.words.verdict import coverage_cells, default_cells, designs_of, risks_of
from cosim.results.runs.records import ASSUMPTIONS, DRIVING, WORKSHEET, DrivingRow
from cosim.results.runs.run import RunSummary
from cosim.results.runs.run_tables import MOVEMENTS, VIOLATIONS, MovementRow
from cosim.results.runs.trains import TRAINS
from cosim.results.studies.batch import CellTotals
from cosim.results.summaries import ComparingSummary, SimulatedSummary

MOST_ROWS = 40
PAIRED_NOTE = "Paired by seed. A difference whose interval holds zero is not significant."
RULES = {
    "conflicting-greens": "Two signals whose paths cross were not both held apart by a red.",
    "short-yellow": "A yellow was shorter than its setting.",
    "short-red": "A red clearance was shorter than its setting.",
    "yellow-under-minimum": "A signal's yellow is set to less than 3 s.",
    "no-red-revert": "A signal went from yellow back to green with too little red between.",
    "short-warning": "The flashers ran for less than 20 s before the train.",
    "early-gates": "The gates started down less than 3 s after the flashers.",
    "late-gates": "The gates were down for less than 5 s before the train.",
    "unprotected-train": "A train was on the roadway with the flashers dark or the gates rising.",
    "early-exit": "Preemption ended while the train was still coming or on the roadway.",
    "wrong-track-phases": "Track clearance gave no green to a lane that crosses the tracks.",
    "preempt-trap": "Track clearance green ended before the gates were down.",
    "no-track-clearance": "The signal gave no track clearance green for a closure.",
    "green-under-flashers": "A pre-signal or a queue cutter was green while the flashers ran.",
}


class PageTable(NamedTuple):
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    figures: bool = True
    """Whether the columns after the first hold numbers, and so align right."""


def run_tables(saved: Saved[RunSummary]) -> Iterator[PageTable]:
    yield PageTable("This run", ("Measure", "Value"), run_cells(saved.summary))
    yield _worst_trains(saved)
    yield movement_table(saved)


def cause_tables(summary: SimulatedSummary) -> Iterator[PageTable]:
    """Nothing, where no vehicle was trapped."""
    header, rows = cause_cells(risks_of(summary))
    if rows:
        note = "Each cause's share of the trapping rate. Several may apply to one train."
        yield PageTable("Why vehicles were trapped", header, rows[:MOST_ROWS], note)


def comparison_tables(saved: Saved[ComparingSummary]) -> Iterator[PageTable]:
    entries = saved.summary["strategies"]
    if order := ranked(entries) if saved.summary["kind"] == "compare" else entries:
        yield PageTable(
            LEVELS_TITLE, *level_cells(order), f"{LEVELS_NOTE} {' '.join(bound_sentences(order))}"
        )
        note = (
            "Most of these trains were sent into copies of the runs, more often at dangerous "
            "times, and then weighted. So a rate is not a plain count of them. The margins are in "
            "ordinary traffic, and not those of the design-vehicle test."
        )
        is_sampled = any(entry["risk"] for entry in order)
        yield PageTable(
            "The trains behind those rates", *train_cells(order), note if is_sampled else ""
        )
        yield from cause_tables(saved.summary)
    means, changes = comparison_cells(saved.summary["strategies"], saved.summary["units"])
    yield PageTable("Traffic and signals, with the timetable's trains [95% interval]", *means)
    if len(saved.strategies) > 1 and saved.summary["kind"] == "compare":
        note = PAIRED_NOTE
        yield PageTable("Differences from the baseline, with 95% intervals", *changes, note)
    yield movement_table(saved)


def _worst_trains(saved: Saved[SimulatedSummary]) -> PageTable:
    trains = saved.frame(TRAINS).sort_values("clearance_margin_s", kind="stable")
    by_direction = has_several_directions(saved.summary)
    rows = [
        (
            f"{row['train']}, {row['direction']} at {row['crossing']}"
            + (f"; {row.get('approach')} traffic" if by_direction else ""),
            *map(
                SECONDS.number,
                (row["arrival_s"], row["warning_s"], row["gates_down_before_s"], row["transfer_s"]),
            ),
            row["trapped"] + row["entered_after_arrival"],
            "never cleared" if row["never_cleared"] else SECONDS.number(row["clearance_margin_s"]),
        )
        for row in records(trains.head(10), TRAINS)
    ]
    header = (
        "Train",
        "Arrival (s)",
        "Warning (s)",
        "Gates down (s)",
        "Transfer (s)",
        "Vehicles trapped",
        "Margin (s)",
    )
    note = left_out(len(trains), 10, "trains.csv")
    if by_direction:
        note = f"A train has a row for each direction of traffic. {note}".strip()
    return PageTable("Trains, from the least clearance margin", header, rows, note)


def movement_table(saved: Saved[SimulatedSummary]) -> PageTable:
    table, queue = saved.shown(MOVEMENTS), length_measure("Queue", saved.summary["units"])
    caption = "By movement" + (
        f", at {values_text(saved.shown_values)}" if saved.shown_values else ""
    )
    strategies = list(dict.fromkeys(table["strategy"]))
    columns = ["demand_vph", "served_vph", "geh", "mean_delay_s", "p95_queue_m"]
    means = table.groupby(["movement", "strategy"], sort=False)[columns].mean().reset_index()
    unserved = _unserved(saved)

    def delay(row: MovementRow, strategy: str) -> str:
        growing = row["movement"] in unserved.get(strategy, ())
        return OVERSATURATED if growing else SECONDS.number(row["mean_delay_s"])

    if len(strategies) == 1:
        header = [
            "Movement",
            "Demand (veh/h)",
            "Served (veh/h)",
            "GEH",
            "Delay (s)",
            f"95th-percentile queue ({queue.unit})",
        ]
        rows = [
            [
                r["movement"],
                f"{r['demand_vph']:,.0f}",
                f"{r['served_vph']:,.0f}",
                f"{r['geh']:.1f}",
                delay(r, strategies[0]),
                queue.number(r["p95_queue_m"]),
            ]
            for r in records(means, MOVEMENTS)
        ]
        return PageTable(caption, header, rows)
    rows = []
    for movement, group in means.groupby("movement", sort=False):
        own = records(group, MOVEMENTS)
        cells = [
            f"{r['served_vph']:,.0f} / {delay(r, strategy)} / {queue.number(r['p95_queue_m'])}"
            for r, strategy in zip(own, group["strategy"], strict=True)
        ]
        rows.append([str(movement), f"{own[0]['demand_vph']:,.0f}", *cells])
    note = (
        f"Each cell: served (veh/h) / delay (s) / 95th-percentile queue ({queue.unit}), "
        "as means over the seeds."
    )
    return PageTable(caption, ["Movement", "Demand (veh/h)", *strategies], rows, note)


def _unserved(saved: Saved[SimulatedSummary]) -> dict[str, list[str]]:
    """By strategy, at the values shown."""
    summary = saved.summary
    if summary["kind"] == "run" or summary["kind"] == "sweep":
        return {summary["strategy"]: summary["unserved"] or []}
    if summary["kind"] == "compare" or summary["kind"] == "assess":
        return {entry["strategy"]: entry["unserved"] or [] for entry in summary["strategies"]}
    cells: Sequence[CellTotals] = summary["cells"]
    return {c["strategy"]: c["unserved"] or [] for c in cells if c["values"] == saved.shown_values}


def left_out(total: int, shown: int, file: str) -> str:
    return f"The first {shown} of {total:,}; all are in {file}." if total > shown else ""


def audit_tables(saved: Saved[SimulatedSummary]) -> Iterator[PageTable]:
    """Nothing, where no rule was broken."""
    sampled = [
        (name, rule_in_words(rule), number, RULES.get(rule, ""))
        for name, risk in risks_of(saved.summary)
        for rule, number in risk["rules"].items()
    ]
    if sampled:
        columns = ("Under", "Rule", "Trains", "Meaning")
        yield PageTable(
            "Rules broken, among all simulated trains", columns, sampled[:MOST_ROWS], figures=False
        )
    violations = saved.frame(VIOLATIONS)
    if violations.empty:
        return
    tally = Counter(zip(violations["strategy"], violations["rule"], strict=True))
    rows = [
        (strategy, rule_in_words(rule), number, RULES.get(rule, ""))
        for (strategy, rule), number in tally.items()
    ]
    yield PageTable(
        "Rules broken, among the timetable's trains",
        ("Strategy", "Rule", "Times", "Meaning"),
        rows,
        figures=False,
    )
    if saved.summary["kind"] == "run":
        violations = violations.assign(seed=saved.summary["seed"])
    shown = violations.groupby(["strategy", "rule"]).head(max(2, MOST_ROWS // len(tally) // 4))
    keys = [key for key in (*saved.shown_values, "cycle_second") if key in shown]
    first = []
    for labels, row in zip(shown.to_dict("records"), records(shown, VIOLATIONS), strict=True):
        varied = values_text({key: labels[key] for key in keys})
        run = ", ".join(filter(None, (labels["strategy"], varied)))
        detail = row["detail"]
        if approach := row.get("approach"):
            detail = f"{direction_label(row['crossing'], approach)}: {detail}"
        first.append((run, labels["seed"], f"{row['time_s']:.1f}", row["train"], detail))
    note = f"All {len(violations):,} are in violations.csv." if len(first) < len(violations) else ""
    header = ("Strategy", "Seed", "Time (s)", "Train", "Finding")
    yield PageTable("The first of each", header, first, note, figures=False)


def worksheet_tables(saved: Saved[SimulatedSummary]) -> Iterator[PageTable]:
    lines = saved.rows(WORKSHEET)
    for (strategy, *_), group in groupby(
        lines, key=lambda line: (line["strategy"], line["crossing"], line.get("approach"))
    ):
        own = list(group)
        # A memo's worksheet is the one that an agency checks, and has no simulated figures.
        with_simulated = saved.summary["kind"] != "assess"
        cells = worksheet_cells(own, saved.summary["units"], with_simulated)
        where = where_among(own[0], lines)
        yield PageTable(f"{strategy}: {where}" if where else strategy, *cells, figures=False)


def driving_table(saved: Saved[SimulatedSummary]) -> tuple[PageTable, bool] | None:
    """The parameters, and whether all are as calibrated."""
    if not saved.has(DRIVING.name):
        return None
    entries, rows = saved.rows(DRIVING), []
    for group, own in groupby(entries, key=lambda entry: entry["group"]):
        rows.append((group, "; ".join(_parameter(entry, saved.summary["units"]) for entry in own)))
    table = PageTable("Driver and vehicle parameters", ("Of", "As used"), rows, figures=False)
    return table, all(entry["used"] == entry["calibrated"] for entry in entries)


def _parameter(entry: DrivingRow, units: str) -> str:
    name, _, suffix = entry["parameter"].rpartition("_")
    length, factor = ("ft", 1 / FOOT) if units == "us" else ("m", 1)
    known = {"ms": (" s", 0.001), "m": (f" {length}", factor), "mps2": (f" {length}/s²", factor)}
    unit, scale = known.get(suffix, ("", 1))
    text = (
        f"{(name if unit else entry['parameter']).replace('_', ' ')} "
        f"{entry['used'] * scale:.3g}{unit}"
    )
    return (
        text
        if entry["used"] == entry["calibrated"]
        else f"{text} (calibrated: {entry['calibrated'] * scale:.3g})"
    )


def assumption_tables(saved: Saved[SimulatedSummary]) -> Iterator[PageTable]:
    values = saved.rows(ASSUMPTIONS)
    captions = {
        "set": "Set for these runs",
        "unmarked": "Not marked",
        "assumed": "Assumed",
        "typed": "Typed since the scenario was written",
        "documented": "Documented",
    }
    for basis, caption in captions.items():
        own, rows = [value for value in values if value["basis"] == basis], []
        # One line for each table of the scenario and each reason given in it.
        for (table, note), keys in groupby(
            own, key=lambda v: (v["key"].rpartition(".")[0], v["note"])
        ):
            rows.append(
                (
                    table,
                    "; ".join(f"{v['key'].rpartition('.')[2]} = {v['value']}" for v in keys),
                    note,
                )
            )
        if rows:
            yield PageTable(
                f"{caption} ({len(own)})", ("Table", "Values", "Why"), rows, figures=False
            )


def evidence_tables(saved: Saved[SimulatedSummary]) -> Iterator[PageTable]:
    designs = designs_of(saved.summary)
    header, rows = coverage_cells(designs)
    if rows:
        note = left_out(len(rows), MOST_ROWS, "summary.json")
        yield PageTable(
            "The conditions in which trains came", header, rows[:MOST_ROWS], note, figures=False
        )
    header, rows = default_cells(each for _, design in designs for each in design["relies_on"])
    if rows:
        yield PageTable("Unconservative defaults", header, rows, figures=False)
    derived = [
        (name, key, value) for name, design in designs for key, value in design["derived"].items()
    ]
    if derived:
        header = ["Under", "Key", "Value"]
        note = left_out(len(derived), MOST_ROWS, "summary.json")
        yield PageTable(
            "Settings that a standard strategy worked out", header, derived[:MOST_ROWS], note, False
        )
