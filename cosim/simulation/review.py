"""What `cosim check` finds: how a scenario was understood, and what it assumes."""

from cosim.core.observations import SurveyedCrossing
from cosim.core.options import Progress, unwatched
from cosim.core.units import HOUR_MS
from cosim.results.inputs.review import Review
from cosim.scenario.case import Case
from cosim.scenario.key_assumptions import key_assumptions
from cosim.scenario.loading import CodeNotAllowedError, ScenarioFile
from cosim.scenario.provenance import assumption_rows
from cosim.simulation.loop import prepared
from cosim.street.build.bays import street_warnings
from cosim.timing.gate_signals import missing_detectors

_LEADING_ASSUMPTIONS = 6


def review(scenario: ScenarioFile, strategy: str | None, progress: Progress = unwatched) -> Review:
    """Builds the network and runs the equipment of every strategy, as a run would."""
    case = scenario.case(strategy)
    site, timing = case.site, case.site.simulation
    others = [name for name in scenario.strategies if name != case.strategy]
    facts = _tried(case, progress, 0, 1 + len(others))
    values = assumption_rows(scenario)
    warnings = [*case.notes, *street_warnings(site)]
    for done, name in enumerate(others, 1):
        try:
            _tried(scenario.case(name), progress, done, 1 + len(others))
        except CodeNotAllowedError:
            warnings.append(
                f"Strategy {name} has Python code, so was not checked; see --allow-code"
            )
    return {
        "file": str(scenario.path),
        "strategy": case.strategy,
        "strategies": scenario.strategies,
        **case.name(),
        "step_s": timing.step_ms / 1000,
        "warmup_s": timing.warmup_ms / 1000,
        "duration_s": timing.duration_ms / 1000,
        "tracks": list(site.rail.tracks),
        "circuits": len(site.rail.circuits),
        "relays": len(site.rail.relays),
        "trains_per_hour": sum(
            HOUR_MS / service.mean_headway_ms for service in site.trains.services.values()
        ),
        "listed_trains": None if case.listed_trains is None else len(case.listed_trains),
        "volume_vph": site.demand.scale
        * sum(sum(v.values()) for v in site.demand.volumes.values()),
        "routes": site.demand.routes,
        "stop_on_tracks_share": site.drivers.stop_on_tracks_share,
        "crossings": [
            {
                "name": approach.crossing,
                "detection": crossing.detection,
                "approach": facts[approach.name].direction,
                "storage_m": facts[approach.name].storage_m,
                "gate_to_clear_m": facts[approach.name].depth_m,
                "gates_down_after_s": (crossing.gate_delay_ms + crossing.gate_lowering_ms) / 1000,
            }
            for listed, crossing in site.crossings.items()
            for approach in site.network.over(listed)
        ],
        "controllers": [
            {
                "name": name,
                "rings": list(controller.rings),
                "cycle_s": controller.cycle_ms and controller.cycle_ms / 1000,
                "preempted": controller.active_preempt is not None,
            }
            for name, controller in site.controllers.items()
        ],
        "pre_signals": list(site.active_pre_signals()),
        "hand_calculation": case.adequacy(),
        "derived": dict(case.derived),
        "relies_on": list(case.unconservative_defaults),
        "warnings": warnings,
        "key_assumptions": key_assumptions(case, values)[:_LEADING_ASSUMPTIONS],
        "values": values,
    }


def _tried(case: Case, progress: Progress, done: int, total: int) -> dict[str, SurveyedCrossing]:
    calculations = case.calculations()
    if problems := [p for c in calculations for p in missing_detectors(c, if_others_call=False)]:
        raise case.origins.error(*problems)
    with prepared(case, seed=1) as simulation:
        for share in simulation.equipment.advancing(case.site.simulation.end_ms):
            progress((done + share) / total)
        return {
            name: simulation.streets.crossing_facts(name) for name in case.site.network.approaches
        }
