"""The results of runs and studies, for the terminal."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cosim.cli.screen import print_table
from cosim.cli.terminal import View
from cosim.core.words import rule_tally
from cosim.judging.ranking import ranked
from cosim.report.words import assessment_cells
from cosim.report.words.cells import batch_cells, comparison_cells
from cosim.report.words.corridor import CORRIDOR_NOTE, corridor_tables
from cosim.report.words.directions import direction_cells
from cosim.report.words.figures import CAUTION, Cells
from cosim.report.words.finding import brief_of
from cosim.report.words.risk import cause_cells, train_cells
from cosim.report.words.verdict import coverage_cells, default_cells, designs_of, risks_of
from cosim.results.studies.sweep import SweepSummary
from cosim.results.studies.warnings import split_runs
from cosim.results.summaries import SimulatedSummary

if TYPE_CHECKING:
    from rich.console import Console


def study_view(summary: SimulatedSummary) -> View:
    def more(console: "Console") -> None:
        for cells in _tables(summary):
            print_table(console, *cells)
        if corridor := list(corridor_tables(summary)):
            for _, cells in corridor:
                print_table(console, *cells)
            console.print(CORRIDOR_NOTE, end="\n\n")
        console.print(CAUTION)

    return View(brief_of(summary), more, _about_failed_designs(summary))


def _about_failed_designs(summary: SimulatedSummary) -> list[str]:
    """In a comparison, the warnings that concern only designs that failed and do not rank first."""
    if summary["kind"] != "compare":
        return []
    behind = ranked(summary["strategies"])[1:]
    failed = {entry["strategy"] for entry in behind if entry["judgement"]["faults"]}
    return [x for x in summary["warnings"] if (runs := split_runs(x)[1]) and runs.keys() <= failed]


def _tables(summary: SimulatedSummary) -> Iterator[Cells]:
    if summary["kind"] == "assess":
        yield assessment_cells.check_cells(summary)
        yield assessment_cells.request_cells(summary)
        yield assessment_cells.sheet_cells(summary)
        yield assessment_cells.candidate_cells(summary)
        yield assessment_cells.unconfirmed_cells(summary)
        return
    if summary["kind"] == "compare":
        yield train_cells(ranked(summary["strategies"]))
        means, changes = comparison_cells(summary["strategies"], summary["units"])
        yield from (means, changes) if summary["strategies"][1:] else (means,)
    elif summary["kind"] == "batch":
        yield batch_cells(summary, len(summary["cells"]))
    elif summary["kind"] == "sweep":
        yield _sweep_cells(summary)
    yield direction_cells(summary)
    designs = designs_of(summary)
    yield cause_cells(risks_of(summary))
    yield coverage_cells(designs)
    yield default_cells(each for _, design in designs for each in design["relies_on"])


def _sweep_cells(sweep: SweepSummary) -> Cells:
    return ["", ""], [
        ["Seconds swept", str(sweep["window_s"])],
        ["Entered after the train arrived", str(sweep["vehicles_entered_after_arrival"])],
        ["Rules broken", rule_tally(sweep["violations_by_rule"])],
        ["Green as the worst train called", sweep["worst"]["green_at_call"] or "nothing"],
    ]
