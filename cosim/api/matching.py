"""Setting saved runs beside a worksheet, if they are runs of the same design."""

from collections.abc import Iterator
from pathlib import Path

from cosim.api.record_keeping import input_digests
from cosim.core.errors import InputError
from cosim.core.words import listed
from cosim.report.saved import Saved, read_saved, trains_of
from cosim.results.runs.records import ASSUMPTIONS, WORKSHEET, AssumptionRow
from cosim.results.runs.trains import TrainRow
from cosim.results.summaries import Summary
from cosim.scenario.case import Case
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import assumption_rows
from cosim.timing.worksheet import worksheet_rows

_TIMED_BY_A_STRATEGY = ("advance_s", "track_green_s")


def trains_simulated(
    folder: Path, file: ScenarioFile, case: Case, notes: list[str]
) -> list[TrainRow]:
    saved = read_saved(folder)
    trains = trains_of(saved, case.site.name, case.strategy)
    in_use = tuple(f"strategies.{name}." for name in file.layers(case.strategy))

    def values(rows: list[AssumptionRow]) -> dict[str, str]:
        return {
            row["key"]: row["value"]
            for row in rows
            if row["basis"] != "default"
            and not row["key"].startswith("simulation.")
            and (row["key"].startswith(in_use) or not row["key"].startswith("strategies."))
        }

    then, now = (
        values(saved.rows(ASSUMPTIONS) if saved.has(ASSUMPTIONS.name) else []),
        values(assumption_rows(file)),
    )
    if not then:
        notes.append(
            f"{folder} does not record its scenario, so its figures may be of another design"
        )
        return trains
    changes = [
        f"{key} was {then.get(key, 'not given')} and is {now.get(key, 'not given')}"
        for key in now | then
        if then.get(key) != now.get(key)
    ]
    summary: Summary = saved.summary
    digests = summary.get("input_digests", {})
    changes += [
        f"{name} has changed"
        for name, digest in input_digests(file, [case]).items()
        if digests.get(name, digest) != digest
    ]
    changes = changes or list(_retimed(saved, case))
    if changes:
        raise InputError(
            f"{folder}: the scenario differs from the one that was run: {listed(changes)}. "
            "Run it again, or give the same --set"
        )
    return trains


def _retimed(saved: Saved[Summary], case: Case) -> Iterator[str]:
    """A standard strategy follows the worksheet of the release that runs it."""
    then = {
        (row["crossing"], row.get("approach"), row["key"]): row["provided"]
        for row in (saved.rows(WORKSHEET) if saved.has(WORKSHEET.name) else [])
        if row["strategy"] == case.strategy and row["key"] in _TIMED_BY_A_STRATEGY
    }
    for row in worksheet_rows(case.calculations(), case.strategy):
        keys = ((row["crossing"], approach, row["key"]) for approach in (row["approach"], None))
        was_s, now_s = next((then[key] for key in keys if key in then), None), row["provided"]
        if was_s is not None and now_s is not None and abs(was_s - now_s) > 0.1:
            yield f"{row['quantity'].lower()} was {was_s:g} s and is {now_s:g} s"
