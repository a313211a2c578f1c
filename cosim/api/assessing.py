"""Judging a site, and recommending a design."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from cosim.api import arguments
from cosim.api.arguments import Inputs, PathLike, Settings
from cosim.api.destination import destination
from cosim.api.supplying import StageListener, store_in, supplying
from cosim.core.errors import InputError
from cosim.core.options import Progress
from cosim.core.words import opening
from cosim.results.folders.claim import SAMPLED_FILES
from cosim.results.results import Results
from cosim.results.studies.assess import (
    BEST_FOUND_FILE,
    INPUTS_FOLDER,
    RECOMMENDED_FILE,
    AssessSummary,
    best_of,
)

if TYPE_CHECKING:
    from cosim.scenario.case import Case

USUAL_MAX_RISK = 0.001
_MARKS = {
    "provisional": "Provisional: ",
    "none-will-do": "Fails a check: ",
    "not-shown": "Not shown to pass: ",
}


def assess(
    scenario: PathLike,
    *,
    max_risk: float | None = None,
    keep_ped_clearance: bool = False,
    strategy: str | None = None,
    seeds: int = 10,
    jobs: int | None = None,
    scheduler: str | None = None,
    settings: Settings | None = None,
    duration_s: float | None = None,
    trains: PathLike | None = None,
    allow_code: bool = False,
    out: PathLike | None = None,
    plots: bool = True,
    progress: Progress | None = None,
    on_stage: StageListener | None = None,
    quick: bool = False,
    on_provisional: Callable[[list[str]], None] | None = None,
) -> Results[AssessSummary]:
    """Judge existing conditions, and find the most preferred design that passes every check.

    `max_risk` is 0.001 unless given. `strategy` names the site as it stands, if as-built is not.
    `summary["recommended"]` is None if nothing passes, and `summary["best_found"]` then names the
    design that came nearest. `out` gets it as recommended.toml, or else as best-found.toml.
    `on_provisional` is given the sentences of the provisional answer, at which `quick` stops.
    Runs are stored and reported as by `batch`.
    """
    from cosim.api.record_keeping import Records
    from cosim.measures.backlog import LEAST_MEASURED_MS
    from cosim.report.words.assessment import provisional_sentences
    from cosim.scenario.provenance import assumption_rows
    from cosim.scenario.rewriting import Rewriter, write_files
    from cosim.study.assess.designs import Designer
    from cosim.study.assess.evidence import DesignEvidence
    from cosim.study.assess.examiner import Examiner
    from cosim.study.assess.results import Assessor
    from cosim.study.assess.search import Search

    target = arguments.risk_target(USUAL_MAX_RISK if max_risk is None else max_risk)
    numbers, inputs = arguments.seed_range(seeds), Inputs(settings, allow_code, duration_s, trains)
    file = inputs.open(scenario)
    strategy = strategy or file.existing_strategy
    if not (file.has_standard_strategies and file.case(strategy).calculations()):
        raise InputError(
            f"{file.path}: has no traffic signal, and no sign whose queue can reach the tracks, so "
            "there is no preemption to assess; cosim compare measures its trapping rate, and "
            "cosim search tests its circuits"
        )
    _refuse_what_cannot_be_assessed(case := file.case(strategy))
    is_too_short = case.site.simulation.duration_ms < LEAST_MEASURED_MS
    if is_too_short:
        file = replace(inputs, duration_s=LEAST_MEASURED_MS / 1000).open(scenario)
    designer = Designer(file, strategy, may_truncate=not keep_ped_clearance)
    rewriter = Rewriter(replace(inputs, duration_s=None).open(scenario), strategy, INPUTS_FOLDER)
    options = {"strategy": strategy, "max-risk": max_risk, "seeds": seeds}
    options |= {"keep-ped-clearance": keep_ped_clearance, "quick": quick}
    records = Records(inputs.command("assess", scenario, options), file, case)
    values = assumption_rows(file)
    written = [*SAMPLED_FILES, RECOMMENDED_FILE, BEST_FOUND_FILE, *rewriter.attachments]
    saving = destination(out, plots, "assess", case.files, written)
    with supplying(jobs, scheduler, store_in(out), progress, on_stage) as supply:
        supply.stops_at_a_failure = True
        examiner = Examiner(DesignEvidence(designer.existing), supply, target, numbers, quick)
        results, shown, best = Assessor(
            Search(designer, examiner), max_risk is not None, values
        ).run(
            quick,
            plots and out is not None,
            on_provisional
            and (lambda summary: on_provisional(list(provisional_sentences(summary)))),
        )
    if is_too_short:
        results.summary["warnings"].append(
            "Each run was lengthened to 10 minutes, the least that shows if queues keep growing"
        )
    records.add_to(results, [(cell.case, cell.every_train()) for cell in shown])
    with saving as folder:
        is_recommended, changes = results.summary["recommended"], designer.changes(best)
        if folder.staging and (is_recommended or changes):
            text = rewriter.unchanged()
            if changes and (chosen := best_of(results.summary)):
                mark = _MARKS.get(results.summary["outcome"], "")
                text = rewriter.with_strategy(
                    chosen["name"], opening(mark + chosen["description"]), changes
                )
            name = RECOMMENDED_FILE if is_recommended else BEST_FOUND_FILE
            write_files({name: text.encode(), **rewriter.attachments}, folder.staging)
        return folder.save(results)


def _refuse_what_cannot_be_assessed(case: "Case") -> None:
    from cosim.scenario.case_trains import trains_an_hour

    path = case.origins.path
    if case.field_calls or not trains_an_hour(case):
        raise InputError(
            f"{path}: no train is due in the measured time, so there is no risk to judge; "
            "add a service, or move simulation.start"
        )
    if not (case.listed_trains or case.site.trains.services):
        raise InputError(
            f"{path}: trains.services: there is no train to send at the design vehicle; "
            "add a service, or give --trains"
        )
