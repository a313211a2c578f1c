"""The report's tables for sites with several directions over the tracks, or with linked signals."""

from collections.abc import Iterator

from cosim.report.page.tables import PageTable, left_out
from cosim.report.saved import Saved
from cosim.report.words.corridor import CORRIDOR_NOTE, ON_GREEN, TRAVEL, corridor_tables
from cosim.report.words.directions import direction_cells
from cosim.results.runs.corridor import PROGRESSION
from cosim.results.summaries import SimulatedSummary

_MOST_ROWS = 200
_PROGRESSION_NOTE = (
    "Through traffic, from leaving the first signal to leaving the last. Any change is from the "
    "baseline, paired by seed."
)


def layout_tables(saved: Saved[SimulatedSummary]) -> Iterator[PageTable]:
    header, rows = direction_cells(saved.summary)
    if rows:
        note = "A train that trapped vehicles in several directions counts in each."
        yield _shortened(PageTable("By direction over the tracks", header, rows, note))
    notes = (_PROGRESSION_NOTE, CORRIDOR_NOTE)
    for (caption, (header, rows)), note in zip(corridor_tables(saved.summary), notes, strict=False):
        if rows:
            yield _shortened(PageTable(caption, header, rows, note))
    if saved.has(PROGRESSION.name) and saved.summary["kind"] in ("run", "compare"):
        yield _shortened(_by_signal(saved), "progression.csv")


def _shortened(table: PageTable, file: str = "summary.json") -> PageTable:
    note = f"{table.note} {left_out(len(table.rows), _MOST_ROWS, file)}".strip()
    return table._replace(rows=table.rows[:_MOST_ROWS], note=note)


def _by_signal(saved: Saved[SimulatedSummary]) -> PageTable:
    names = ["place", "approach", "upstream"]
    figures = ["arrivals_on_green_share", "green_share", "travel_time_s", "free_flow_s"]
    frame = saved.frame(PROGRESSION, needed=[*names, *figures])
    means = frame.groupby(["strategy", *names], sort=False)[figures].mean().reset_index()
    rows = [
        [
            f"{row['place']} {row['approach']}, from {row['upstream']}",
            row["strategy"],
            *(ON_GREEN.number(row[name]) for name in figures[:2]),
            *(TRAVEL.number(row[name]) for name in figures[2:]),
        ]
        for row in means.astype(object).where(means.notna(), None).to_dict("records")
    ]
    header = ["Approach", "Under", ON_GREEN.title, "Green time (%)", TRAVEL.title, "Free flow (s)"]
    note = "With no progression, arrivals on green would equal the share of time that is green."
    return PageTable("Progression at each signal", header, rows, note)
