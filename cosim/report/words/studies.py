"""A batch, a sweep or a design search in words."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from cosim.core.words import counted, listed
from cosim.judging.ranking import least_margin_s, ranked, risk_of
from cosim.report.words.brief import Brief
from cosim.report.words.cells import design_cells, own_value
from cosim.report.words.comparison import comparison_brief
from cosim.report.words.design_vehicle import design_vehicle_sentences
from cosim.report.words.figures import (
    NEVER_ESCAPE,
    by_conditions,
    delay_change,
    stretches,
    values_text,
)
from cosim.report.words.risk import (
    cause_sentences,
    level_cells,
    plain_count_in_words,
    trapping_in_words,
)
from cosim.report.words.verdict import gap_sentences, named, outcome_sentence
from cosim.results.heading import Values
from cosim.results.studies.batch import BatchSummary, CellTotals, baselines_of
from cosim.results.studies.design import DesignSummary, judged_cell
from cosim.results.studies.many_runs import DELAY, TRAPPED, Compared, risk_in
from cosim.results.studies.sweep import SweepSummary


def batch_brief(batch: BatchSummary) -> Brief:
    """Choices are ranked under one set of conditions, or the lightest traffic would always win."""
    cells, groups = batch["cells"], by_conditions(batch["cells"])
    conditions, hardest = max(groups, key=_hardness)
    if len(groups) == 1:
        brief = comparison_brief(cells)
    else:
        brief = _under_the_hardest(cells, conditions, hardest)
        opening = f"The hardest of {len(groups)} conditions was {values_text(conditions)}."
        brief = brief._replace(answer=[f"{opening} {brief.answer[0]}", *brief.answer[1:]])
        if not hardest[1:]:
            worst_first = sorted(groups, key=_hardness, reverse=True)
            brief = brief._replace(table=level_cells([c for _, own in worst_first for c in own]))
    failed = []
    if batch["failures"]:
        failed = [f"{counted(len(batch['failures']), 'run')} failed; these figures leave them out."]
    return brief._replace(
        cautions=[*failed, *brief.cautions], details=[*_against_baseline(batch), *brief.details]
    )


def _under_the_hardest(
    cells: Sequence[CellTotals], conditions: Values, hardest: Sequence[CellTotals]
) -> Brief:
    def choice(cell: CellTotals) -> CellTotals:
        return {**cell, "values": {k: v for k, v in cell["values"].items() if k not in conditions}}

    choices, others = list(map(choice, hardest)), [cell for cell in cells if cell not in hardest]
    first = [named(each) for each in ranked(choices)[:1]]
    failing = [c for c in others if named(choice(c)) in first and c["judgement"]["faults"]]
    brief = comparison_brief(choices, [cell for cell in others if cell not in failing])
    if not failing:
        return brief
    worst = max(failing, key=risk_of)
    elsewhere = f"{first[0]} fails under {len(failing)} of the other conditions."
    outcome = outcome_sentence(named(worst), worst["judgement"])
    return brief._replace(answer=[*brief.answer, f"{elsewhere} {outcome}"])


def _hardness(group: tuple[Values, list[CellTotals]]) -> tuple[float, float]:
    _, cells = group
    return fmean(map(risk_of, cells)), -min(map(least_margin_s, cells))


def _direction(figures: Compared) -> int:
    """The sign of a difference that is statistically significant, or else 0."""
    low, high = figures["difference_low"], figures["difference_high"]
    if low is None or high is None or low <= 0 <= high:
        return 0
    return 1 if low > 0 else -1


def _against_baseline(batch: BatchSummary) -> Iterator[str]:
    paired = [c for c in batch["cells"] if c["measures"][DELAY]["difference"] is not None]
    for strategy in dict.fromkeys(cell["strategy"] for cell in paired if batch["vary"]):
        cells = [cell for cell in paired if cell["strategy"] == strategy]
        signs = [_direction(risk_in(cell)) for cell in cells]
        yield (
            f"Against “{batch['baseline']}” at the same values, “{strategy}” trapped significantly "
            f"less in {signs.count(-1)} of {counted(len(cells), 'combination')} and more in "
            f"{signs.count(1)}; {_range_of_delay(cells, batch)}."
        )


def _range_of_delay(cells: Sequence[CellTotals], batch: BatchSummary) -> str:
    changes_s = [
        cell["measures"][DELAY]["difference"] or 0
        for cell in cells
        if not any(each["unserved"] for each in (cell, *baselines_of(cell, batch)))
    ]
    if not changes_s:
        return "in each, one of the two was oversaturated"
    where = "" if len(changes_s) == len(cells) else "where neither was oversaturated, "
    return f"{where}it changed delay by {min(changes_s):+.1f} to {max(changes_s):+.1f} s/veh"


def sweep_brief(sweep: SweepSummary) -> Brief:
    worst, period = sweep["worst"], "cycle" if sweep["cycle_s"] else "window"
    margin = (
        "a vehicle never left the tracks"
        if worst["never_cleared"]
        else f"the clearance margin was {worst['clearance_margin_s']:.1f} s"
    )
    said = [
        f"The worst time for a train is second {worst['cycle_second']} of the {period}: "
        f"on seed {worst['seed']}, {margin}."
    ]
    if "staged" not in sweep:
        count = plain_count_in_words(sweep["trains_with_trapped"], sweep["trains"], sweep[TRAPPED])
        said.append(f"Over every second and seed, {count}.")
    if trapping := [s["cycle_second"] for s in sweep["seconds"] if s["trains_with_trapped"]]:
        said.append(
            f"Vehicles were trapped on {sweep['seeds_with_trapped']} of "
            f"{counted(len(sweep['seeds']), 'seed')}, at seconds {stretches(trapping)}."
        )
    answer = [outcome_sentence(f"Strategy {named(sweep)}", sweep["judgement"])]
    if "staged" in sweep:
        answer.append(
            " ".join(
                design_vehicle_sentences(sweep["staged"], sweep.get("staged_by_direction", ()))
            )
        )
    return Brief(
        [*answer, " ".join(said)],
        list(gap_sentences(sweep["judgement"])),
        [
            f"To see that train in full, add --row {worst['seed']}:{worst['cycle_second']}.",
            "" if "staged" in sweep else NEVER_ESCAPE,
        ],
    )


def design_brief(design: DesignSummary) -> Brief:
    judged, own = judged_cell(design), design["as_written"]
    value, said = judged["values"][design["key"]], []
    if moved := judged["moved_with"]:
        changes = [f"{key} to {value}" for key, value in moved.items()]
        said.append(f"At {value} the strategy also moves {listed(changes)}.")
    name = f"The answer, {value}," if design["answer"] else f"The nearest value, {value},"
    said.append(outcome_sentence(name, design["judgement"]))
    if own["trains"] or own["risk"]:
        said.append(f"With {own_value(design)}, {trapping_in_words(own)}.")
    if (answer := design["answer"]) and not own["unserved"]:
        change = answer["delay_change_from_as_written_s"]
        if change["mean"] is not None:
            said.append(f"Against that, {answer['setting']} {delay_change(change)}.")
    details = []
    if answer and answer["delay_cost_s"]["mean"] is not None:
        lowest = design["cells"][0]["values"][design["key"]]
        details.append(
            f"Against the lowest value, {lowest}, it {delay_change(answer['delay_cost_s'])}."
        )
    if design["worksheet_s"] is not None:
        said.append(f"The worksheet gives {design['worksheet_s']:g} s.")
    return Brief(
        [design["conclusion"], " ".join(said)],
        list(gap_sentences(design["judgement"])),
        [NEVER_ESCAPE],
        [
            *details,
            *cause_sentences(str(value), judged["risk"]),
            *cause_sentences(own_value(design), own["risk"]),
        ],
        design_cells(design),
    )
