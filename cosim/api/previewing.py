"""What can be said of a site at once, with no simulation. It is not public."""

from typing import Any

from cosim.core.units import FOOT
from cosim.report.words.cells import worksheet_cells
from cosim.report.words.verdict import adequacy_sentences
from cosim.results.runs.records import Adequacy
from cosim.scenario.case import Case, naming_keys
from cosim.street.build.bays import street_warnings
from cosim.street.view.drawing import Drawing
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.timeline import timeline
from cosim.timing.worksheet import worksheet_rows


def preview(case: Case) -> dict[str, Any]:
    site, by_hand = case.site, {c.name: c for c in case.calculations()}
    verdicts = dict(zip(by_hand, case.adequacy(), strict=True))
    with naming_keys(case):
        crossings = [
            {
                "name": name,
                "plan": _plan(case, name, by_hand.get(name)),
                "timing": _timing(case, by_hand[name], verdicts[name]) if name in by_hand else None,
            }
            for name in site.network.approaches
        ]
    return {
        "units": site.units,
        "crossings": crossings,
        "warnings": [*case.notes, *street_warnings(site)],
    }


def _plan(case: Case, name: str, c: HandCalculation | None) -> dict[str, Any]:
    """In the form that the report's scene takes."""
    site, approach = case.site, case.site.network.approaches[name]
    drawing, layout = Drawing(site, approach), site.street.crossings[approach.crossing]
    geometry = drawing.crossing
    shapes = drawing.shapes_with_gates()
    if c:
        width_m = site.vehicles.by_name()[site.design_class].width_m
        vehicle = site.worksheet.design_vehicle
        shapes.append(drawing.at_the_stop_line(vehicle, c.vehicle_ft * FOOT, width_m))
    return {
        "strategy": case.strategy,
        "crossing": {
            "name": approach.crossing,
            "centre": geometry.centre,
            "approach": approach.direction,
            "approach_heading_deg": approach.heading_deg,
            "railroad_heading_deg": geometry.railroad_heading_deg,
            "storage_m": approach.storage_m,
            "zone_depth_m": 2 * layout.half_zone_m(len(site.rail.tracks)),
            "gate_to_clear_m": approach.track_clearance_m,
        },
        "shapes": [
            {"kind": s.kind, "name": s.name, "points": s.points, "width": s.width_m} for s in shapes
        ],
    }


def _timing(case: Case, c: HandCalculation, verdict: Adequacy) -> dict[str, Any]:
    controller = c.site.controllers[c.controller_name]
    header, rows = worksheet_cells(worksheet_rows([c], case.strategy), c.site.units)
    clearing = c.preempt.clearing_phases if c.is_preempted else ()
    phases = {
        name: {
            "key": f"controllers.{c.controller_name}.phases.{name}",
            "name": name,
            "movements": [*phase.movements, *(f"({each})" for each in phase.permitted)],
            "times_s": [ms / 1000 for ms in (phase.max_green_ms, phase.yellow_ms, phase.red_ms)],
            "clears": name in clearing,
        }
        for name, phase in controller.phases.items()
    }
    return {
        "adequate": verdict["adequate"],
        "verdict": list(adequacy_sentences(verdict)),
        "worksheet": {"header": header, "rows": rows},
        "timeline": timeline(c),
        "barriers": [
            [[phases[name] for name in ring] for ring in group] for group in controller.groups
        ],
    }
