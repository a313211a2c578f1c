"""The worksheet."""

from pathlib import Path
from typing import Any

from cosim.api import arguments
from cosim.api.arguments import PathLike, Settings
from cosim.errors import InputError


def worksheet(
    scenario: PathLike,
    *,
    strategy: str | None = None,
    settings: Settings | None = None,
    results: PathLike | None = None,
    allow_code: bool = False,
) -> dict[str, Any]:
    """The hand calculation's `lines`; with a result folder, beside the simulated values."""
    from cosim.worksheets.lines import worksheet_rows

    case = arguments.open_scenario(scenario, settings, None, None, allow_code).case(strategy)
    if not case.site.controllers:
        raise InputError(f"{case.origins.path}: has no traffic signal to preempt; try cosim trace")
    trains = []
    if results is not None:
        from cosim.report.saved import Saved

        trains = Saved(Path(results)).trains_of(case.site.name, case.strategy)
    return {
        "scenario": case.site.name,
        "title": case.site.title or case.site.name,
        "strategy": case.strategy,
        "lines": worksheet_rows(case, trains),
        "warnings": list(case.notes),
    }
