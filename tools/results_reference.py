"""Writes the tables of docs/files.md from the declared types of the results."""

import re
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from typing_extensions import is_typeddict

from cosim.core.field_docs import one_line, own_docstrings
from cosim.results import heading
from cosim.results.inputs import fieldlog, imports, review, timetable
from cosim.results.runs import corridor, judgement, records, run, run_tables, trains
from cosim.results.studies import assess, batch, compare, design, many_runs, risk, sweep
from cosim.results.tracing import search, trace

PAGE = Path(__file__).resolve().parents[1] / "docs" / "files.md"
MARK = "<!-- `make reference` writes the rest of this page from cosim/results/. -->"
VARIED = "each varied key"
OF_A_CORRIDOR = (corridor.PROGRESSION, corridor.RECOVERY)
OF_A_RUN = (trains.TRAINS, run_tables.MOVEMENTS, run_tables.VIOLATIONS, *OF_A_CORRIDOR)
SAMPLED = (risk.SAMPLED, risk.SAMPLED_BY_DAY)
RECORDS = (records.WORKSHEET, records.ASSUMPTIONS)
FOLDERS = {
    "run": (
        run.RunSummary,
        {(): (*OF_A_RUN, run_tables.EVENTS, run_tables.HIRES, run_tables.DETECTORS, *RECORDS)},
    ),
    "compare": (
        compare.CompareSummary,
        {
            ("strategy",): (many_runs.COMPARISON,),
            ("strategy", "seed"): (many_runs.RUNS, *OF_A_RUN, *SAMPLED),
            (): RECORDS,
        },
    ),
    "batch": (
        batch.BatchSummary,
        {
            ("strategy", VARIED): (many_runs.CELLS,),
            ("strategy", "seed", VARIED): (many_runs.RUNS, *OF_A_RUN, batch.FAILURES, *SAMPLED),
            (): RECORDS,
        },
    ),
    "sweep": (
        sweep.SweepSummary,
        {
            ("strategy", "seed", "cycle_second"): (trains.SWEPT_TRAINS, run_tables.VIOLATIONS),
            (): (sweep.SWEEP, *RECORDS),
        },
    ),
    "design": (
        design.DesignSummary,
        {
            ("strategy", "stage", "verdict", VARIED): (many_runs.CELLS,),
            ("strategy", "seed", VARIED): (many_runs.RUNS, *OF_A_RUN),
            ("strategy", "seed", VARIED, "stage"): SAMPLED,
            (): RECORDS,
        },
    ),
    "assess": (
        assess.AssessSummary,
        {
            ("strategy",): (many_runs.COMPARISON,),
            ("strategy", "seed"): (many_runs.RUNS, *OF_A_RUN, *SAMPLED, assess.CONFIRMATION),
            (): (assess.SHEET, *RECORDS),
        },
    ),
    "trace": (trace.TraceSummary, {(): (trains.TRACED_TRAINS, run_tables.EVENTS)}),
    "search": (search.SearchSummary, {(): (search.WORST_MOVES, search.LISTED_TRAINS)}),
    "timetable": (timetable.TimetableSummary, {(): (timetable.SCHEDULED,)}),
    "fieldlog": (fieldlog.FieldlogSummary, {(): (fieldlog.PREEMPTIONS, fieldlog.REPLAY)}),
}
"""For each command: its summary, and its tables by the columns that stand before their own."""
PRINTED = {
    "list": review.BundledScenario,
    "check": review.Review,
    "worksheet": records.Worksheet,
    "new": imports.NewSite,
    "crossings": imports.MapCrossings,
}
SHARED = (
    heading.Heading,
    heading.Ending,
    heading.RunSettings,
    run.RunFigures,
    judgement.Judged,
    many_runs.Totals,
)
"""These have a section to themselves; the keys of any other base are listed in place."""
PLAIN = {str: "text", int: "whole number", float: "number", bool: "true or false"}
PLAIN[object] = "any value"


def title(declared):
    return re.sub(r"(?<=.)([A-Z])", lambda letter: f" {letter[0].lower()}", declared.__name__)


def link(declared):
    return f"[{title(declared).lower()}](#{title(declared).lower().replace(' ', '-')})"


def words(hint):
    origin, arguments = get_origin(hint), get_args(hint)
    if isinstance(hint, TypeVar):
        return "text"
    if origin is Literal:
        return ", ".join(f"`{value}`" for value in arguments)
    if origin in (Union, UnionType):
        return " or ".join("empty" if each is NoneType else words(each) for each in arguments)
    if origin is list:
        return f"list: {words(arguments[0])}"
    if origin is dict:
        return f"{words(arguments[1])}, by name"
    return PLAIN.get(hint) or link(hint)


def types_in(hint):
    if is_typeddict(get_origin(hint) or hint):
        return [get_origin(hint) or hint]
    return [declared for argument in get_args(hint) for declared in types_in(argument)]


def bases(declared):
    return [base for written in declared.__orig_bases__ for base in types_in(written)]


def parts_of(declared):
    """The shared types that it includes, and the meaning of each other key, in order."""
    shared, meanings = [], {}
    for base in bases(declared):
        inner, keys = ([base], {}) if base in SHARED else parts_of(base)
        shared += inner
        meanings |= keys
    return shared, meanings | own_docstrings(declared)


def declared_types():
    """Each once, followed by those that it is made of."""
    found = {}

    def add(declared):
        if declared not in found:
            found[declared] = None
            inner = [t for hint in get_type_hints(declared).values() for t in types_in(hint)]
            for each in [*parts_of(declared)[0], *inner]:
                add(each)

    for summary, by_labels in FOLDERS.values():
        for declared in (summary, *(t.row for tables in by_labels.values() for t in tables)):
            add(declared)
    for declared in PRINTED.values():
        add(declared)
    return list(found)


def section(declared):
    about, hints = one_line(declared.__doc__), get_type_hints(declared)
    parts, meanings = parts_of(declared)
    if parts:
        about += f" It also has the keys of {', '.join(map(link, parts))}."
    rows = []
    for key, meaning in meanings.items():
        optional = ", if any" if key in declared.__optional_keys__ else ""
        rows.append(f"| `{key}` | {words(hints[key])}{optional} | {meaning} |")
    table = ["", "| Key | Value | Meaning |", "|---|---|---|", *rows] if rows else []
    return [f"### {title(declared)}", "", about, *table, ""]


def files():
    yield "| Command | File | Holds | After the columns |"
    yield "|---|---|---|---|"
    for command, (summary, by_labels) in FOLDERS.items():
        yield f"| `{command}` | `summary.json` | {link(summary)} | |"
        for labels, tables in by_labels.items():
            first = ", ".join(name if name == VARIED else f"`{name}`" for name in labels)
            for table in tables:
                yield f"| | `{table.name}.csv` | {link(table.row)} | {first} |"
    for command, declared in PRINTED.items():
        yield f"| `{command}` | its `--json` | {link(declared)} | |"


def page():
    prose = PAGE.read_text("utf-8").partition(MARK)[0]
    sections = [line for declared in declared_types() for line in section(declared)]
    lines = ["## Files by command", "", *files(), "", "## Keys and columns", "", *sections]
    return f"{prose}{MARK}\n\n" + "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
