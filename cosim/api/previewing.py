"""What can be said of a site at once, with no simulation. It is not public."""

from typing import Any

from cosim.core.plan_shapes import Shape
from cosim.core.units import FOOT
from cosim.model.site import Site
from cosim.report.plan.picture import site_plans
from cosim.report.words.cells import worksheet_cells
from cosim.report.words.verdict import adequacy_sentences
from cosim.results.runs.records import Adequacy
from cosim.scenario.case import Case, naming_keys
from cosim.street.build.bays import street_warnings
from cosim.street.view.annotations import design_vehicle
from cosim.street.view.drawing import Drawing
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.timeline import timeline
from cosim.timing.worksheet import worksheet_rows


def preview(case: Case) -> dict[str, Any]:
    site, calculations = case.site, case.calculations()
    verdicts = dict(zip((c.name for c in calculations), case.adequacy(), strict=True))
    crossings: list[dict[str, Any]] = []
    with naming_keys(case):
        drawing = Drawing(site)
        for name in site.network.crossings:
            own = [c for c in calculations if c.crossing == name]
            shapes = drawing.plan_of(name) + [shape for c in own for shape in _waiting(site, c)]
            if crossings:
                shapes = [shape for shape in shapes if shape.kind != "key-frame"]
            crossings.append(
                {
                    "name": name,
                    "plans": site_plans(shapes, site.units),
                    "directions": [_timing(case, c, verdicts[c.name]) for c in own],
                }
            )
    return {
        "design_vehicle": site.worksheet.design_vehicle,
        "crossings": crossings,
        "controllers": [_rings(site, name) for name in site.controllers],
        "warnings": [*case.notes, *street_warnings(site)],
    }


def _waiting(site: Site, c: HandCalculation) -> list[Shape]:
    width_m = site.vehicles.by_name()[site.design_class].width_m
    return list(design_vehicle(site, c.approach, c.vehicle_ft * FOOT, width_m))


def _timing(case: Case, c: HandCalculation, verdict: Adequacy) -> dict[str, Any]:
    header, rows = worksheet_cells(worksheet_rows([c], case.strategy), c.site.units)
    return {
        "direction": c.approach.direction,
        "adequate": verdict["adequate"],
        "verdict": list(adequacy_sentences(verdict)),
        "worksheet": {"header": header, "rows": rows},
        "timeline": timeline(c),
    }


def _rings(site: Site, name: str) -> dict[str, Any]:
    """Those of a controller that the scenario has, and never of one that a worksheet supposes."""
    controller = site.controllers[name]
    clearing = preempt.clearing_phases if (preempt := controller.active_preempt) else ()
    phases = {
        own: {
            "key": f"controllers.{name}.phases.{own}",
            "name": own,
            "movements": [*phase.movements, *(f"({each})" for each in phase.permitted)],
            "times_s": [ms / 1000 for ms in (phase.max_green_ms, phase.yellow_ms, phase.red_ms)],
            "clears": own in clearing,
        }
        for own, phase in controller.phases.items()
    }
    barriers = [[[phases[own] for own in ring] for ring in group] for group in controller.groups]
    return {"name": name, "barriers": barriers}
