"""Any result in words: its answer, and the cautions that could change it."""

from cosim.core.words import counted
from cosim.report.words.assessment import assessment_brief
from cosim.report.words.brief import Brief
from cosim.report.words.cells import run_cells
from cosim.report.words.comparison import comparison_brief
from cosim.report.words.corridor import corridor_sentences
from cosim.report.words.directions import direction_sentences
from cosim.report.words.figures import measures
from cosim.report.words.risk import simulated_trains
from cosim.report.words.studies import batch_brief, design_brief, sweep_brief
from cosim.report.words.verdict import (
    default_sentences,
    designs_of,
    gap_sentences,
    named,
    outcome_sentence,
)
from cosim.results.runs.run import RunSummary
from cosim.results.studies.batch import BatchSummary
from cosim.results.studies.compare import CompareSummary
from cosim.results.studies.design import DesignSummary
from cosim.results.studies.sweep import SweepSummary
from cosim.results.summaries import DrawnSummary
from cosim.results.tracing.search import SearchSummary
from cosim.results.tracing.trace import TraceSummary

_Study = RunSummary | CompareSummary | BatchSummary | SweepSummary | DesignSummary


def brief_of(summary: DrawnSummary | SearchSummary) -> Brief:
    if summary["kind"] == "trace" or summary["kind"] == "search":
        return _trace_brief(summary)
    if summary["kind"] == "assess":
        return assessment_brief(summary)
    brief = _simulated_brief(summary)
    # A design that has failed cannot look safer than it is.
    designs = [design for _, design in designs_of(summary)]
    standing = [design for design in designs if not design["judgement"]["faults"]] or designs
    defaults = (each for design in standing for each in design["relies_on"])
    return brief._replace(
        heading=summary["title"]
        + (f": {summary['strategy']}" if summary["kind"] == "design" else ""),
        answer=[*brief.answer, *direction_sentences(summary), *corridor_sentences(summary)],
        cautions=[*brief.cautions, *default_sentences(defaults)],
        notes=[*brief.notes, f"This is from {_effort(summary)}."],
    )


def _effort(summary: _Study) -> str:
    if summary["kind"] == "run":
        return f"one run of {summary['duration_s'] / 60:.3g} min, on seed {summary['seed']}"
    seeds = counted(len(summary["seeds"]), "seed")
    if summary["kind"] == "sweep":
        return f"{counted(summary['trains'], 'train')} on {seeds}"
    entries = summary["strategies"] if summary["kind"] == "compare" else summary["cells"]
    trains = counted(sum(map(simulated_trains, entries)), "simulated train")
    periods = {entry["risk"]["period"] for entry in entries if entry["risk"]}
    when = f", in the traffic of {periods.pop()}" if len(periods) == 1 else ""
    return f"{trains} on {seeds}{when}"


def _simulated_brief(
    summary: _Study,
) -> Brief:
    if summary["kind"] == "run":
        return _run_brief(summary)
    if summary["kind"] == "compare":
        return comparison_brief(summary["strategies"])
    if summary["kind"] == "batch":
        return batch_brief(summary)
    if summary["kind"] == "sweep":
        return sweep_brief(summary)
    return design_brief(summary)


def _run_brief(run: RunSummary) -> Brief:
    said = []
    if not run["trains"]:
        said.append("This run says nothing about trapping.")
    elif run["vehicles_trapped"]:
        vehicles = counted(run["vehicles_trapped"], "vehicle")
        said.append(f"{vehicles} in all stood or moved in the track zone as a train arrived.")
    elif not run["vehicles_entered_after_arrival"]:
        said.append(
            f"None of {counted(run['trains'], 'train')} trapped a vehicle; the least clearance "
            f"margin was {run['min_clearance_margin_s']:.1f} s. One run cannot show that trapping "
            "is rare."
        )
    if run["unserved"]:
        said.append("Its queues kept growing, so it has no steady delay.")
    elif run["mean_delay_s"] is not None:
        queue = measures(run["units"])["max_queue_m"].with_unit(run["max_queue_m"])
        said.append(
            f"Average delay was {run['mean_delay_s']:.1f} s/veh, and the longest queue {queue}."
        )
    outcome = outcome_sentence(f"Strategy {named(run)}", run["judgement"])
    cautions = list(gap_sentences(run["judgement"]))
    return Brief([outcome, " ".join(said)], cautions, table=(["", ""], run_cells(run)))


def _trace_brief(trace: TraceSummary | SearchSummary) -> Brief:
    name = f"For these trains, and with no vehicles, “{trace['strategy']}”"
    answer = [outcome_sentence(name, trace["judgement"])]
    if trace["min_warning_s"] is not None:
        whose = " for a regular train" if trace["kind"] == "search" else ""
        answer.append(f"The least warning{whose} was {trace['min_warning_s']:.1f} s.")
    return Brief(
        answer, [*gap_sentences(trace["judgement"]), *default_sentences(trace["relies_on"])]
    )
