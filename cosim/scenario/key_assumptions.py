"""The unconfirmed values on which a result depends most."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from cosim.results.inputs.review import KeyAssumption
from cosim.results.runs.records import AssumptionRow
from cosim.scenario.case import Case


def assumed_values(case: Case, values: Sequence[AssumptionRow]) -> dict[str, str]:
    """The values in force under the case's strategy that nobody has confirmed, by key."""
    assumed = {row["key"]: row["value"] for row in values if row["basis"] == "assumed"}
    for key in case.origins.labels:
        if strategy := case.origins.strategy_of(key):
            written = f"strategies.{strategy}.{key}"
            assumed.pop(key, None)
            assumed |= {key: assumed[written]} if written in assumed else {}
    return assumed | {each["key"]: each["value"] for each in case.unconservative_defaults}


def key_assumptions(case: Case, values: Sequence[AssumptionRow]) -> list[KeyAssumption]:
    """The unconfirmed values on which the result depends most, the most important first."""
    given = assumed_values(case, values)
    found: list[KeyAssumption] = []
    for pattern, why in _by_importance(case):
        if keys := [key for key in given if fnmatchcase(key, pattern)]:
            found.append({"key": keys[0], "value": given[keys[0]], "why": why})
    return found


def _by_importance(case: Case) -> Iterator[tuple[str, str]]:
    site = case.site
    yield "crossings.*.warning_time", "every second comes straight off the margin; ask the railroad"
    yield "crossings.*.advance_time", "it is the time for right-of-way transfer; ask the railroad"
    yield "street.crossings.*.storage", "it decides who is left on the tracks; measure it"
    yield (
        "drivers.stop_on_tracks_share",
        "the trapping rate rises with it; watch the site at its peak",
    )
    yield (
        "controllers.*.phases.*.ped_clearance",
        "it sets the longest right-of-way transfer; read the controller",
    )
    yield "worksheet.design_vehicle", "it sets the time to leave the tracks"
    yield "street.crossings.*.grade", "a 4% climb takes a semitrailer 30% longer"
    yield "street.links.*.length", "it sets the storage in the other direction; measure it"
    for each in site.network.approaches.values():
        main = each.approach if each.is_slip else f"{each.approach}T"
        yield f"demand.volumes.{each.place}.{main}", "it makes the queue; count it"
    yield "controllers.*.preempt.track_green", "too little leaves the queue; read the controller"
    yield "controllers.*.preempt.delay", "it comes straight off the margin; read the controller"
    yield "demand.mix*", "heavy vehicles are the ones that are caught; count them"
    yield "trains.services.*.headway", "it sets how often the signal is preempted; ask the railroad"
