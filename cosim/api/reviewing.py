"""The worksheet, and the report from saved results."""

from pathlib import Path
from typing import cast

from cosim.api.arguments import Inputs, PathLike, Settings
from cosim.core.errors import InputError
from cosim.results.heading import Units
from cosim.results.runs.records import Worksheet


def worksheet(
    scenario: PathLike,
    *,
    strategy: str | None = None,
    settings: Settings | None = None,
    results: PathLike | None = None,
    allow_code: bool = False,
) -> Worksheet:
    """The hand calculation's `lines`; with a result folder, beside the simulated values."""
    from cosim.timing.adequacy import one_request
    from cosim.timing.worksheet import worksheet_rows

    file = Inputs(settings, allow_code).open(scenario)
    case = file.case(strategy)
    if not case.calculations():
        raise InputError(
            f"{case.origins.path}: has no traffic signal to preempt, and no sign whose queue "
            "can reach the tracks; try cosim run or cosim trace"
        )
    trains, notes = [], list(case.notes)
    if results is not None:
        from cosim.api.matching import trains_simulated

        trains = trains_simulated(Path(results), file, case, notes)
    verdicts = case.adequacy()
    return {
        **case.name(),
        "lines": worksheet_rows(case.calculations(), case.strategy, trains),
        "adequate": all(verdict["adequate"] for verdict in verdicts),
        "request": one_request(verdicts),
        "crossings": verdicts,
        "relies_on": list(case.unconservative_defaults),
        "warnings": notes,
    }


def redraw(folder: PathLike, *, units: str | None = None, out: PathLike | None = None) -> Path:
    """Draw the plots and report.html again from saved results, and return the report's folder."""
    from cosim.report.redrawing import redraw_folder

    if units not in (None, "us", "metric"):
        raise InputError(f'units: there is no "{units}"; use us or metric')
    target = Path(folder if out is None else out)
    redraw_folder(Path(folder), target, cast(Units | None, units))
    return target
