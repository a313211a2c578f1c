"""Drawing a new site's site.png. It is not public."""

from pathlib import Path

from cosim.core.plan_shapes import Extent
from cosim.core.words import counted
from cosim.model.site import Site
from cosim.report.plots.site_picture import draw_site
from cosim.street.build.survey import Survey
from cosim.street.view.annotations import movement_notes
from cosim.street.view.as_built import surroundings
from cosim.street.view.drawing import Drawing
from cosim.street.view.framing import sheets


def save_site_picture(site: Site, survey: Survey, path: Path) -> None:
    own = sheets(site)
    in_view = Extent.around(corner for sheet in own for corner in sheet.frame.corners)
    shapes = [*surroundings(survey, in_view), *Drawing(site).shapes(), *movement_notes(site)]
    draw_site(site.title or site.name, _facts(site), shapes, own, site.units, path)


def _facts(site: Site) -> str:
    skews = dict.fromkeys(f"{abs(each.skew_deg):.0f}" for each in site.network.crossings.values())
    facts = [f"{counted(len(site.rail.tracks), 'track')}, {' and '.join(skews)} deg from square."]
    timings: dict[str, list[str]] = {}
    for name, controller in site.controllers.items():
        cycle = f"cycle {controller.cycle_ms / 1000:g} s" if controller.cycle_ms else "running free"
        timings.setdefault(f"{'  and  '.join(controller.rings)}, {cycle}", []).append(name)
    for timing, names in timings.items():
        where = f" at {', '.join(names)}" if len(site.controllers) > 1 else ""
        facts.append(f"Rings{where}: {timing}.")
    return f"To scale, as SUMO is given it. {' '.join(facts)}"
