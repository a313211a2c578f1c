"""Adding what `--layout` asks for to a main intersection that has its lanes and its traffic."""

from cosim.importers.drafting.compass import Headings
from cosim.importers.drafting.coordination import share_controller
from cosim.importers.drafting.draft import PLACE, Draft, volumes_table
from cosim.importers.drafting.fitting import Fitting
from cosim.importers.drafting.layouts import CORRIDORS, LayoutKind
from cosim.importers.drafting.linked_traffic import put_linked_traffic
from cosim.importers.drafting.neighbours import Neighbour, add_neighbours
from cosim.importers.drafting.request import Request
from cosim.importers.drafting.signal_plan import assume_signal
from cosim.model.intersection import Control
from cosim.model.quantities import FLOW


def lay_out(draft: Draft, request: Request, headings: Headings, approach: str) -> list[Neighbour]:
    """Every intersection that then lacks a signal plan gets one."""
    neighbours = add_neighbours(draft, request.layout, headings, approach)
    network = Fitting(draft, request, approach, neighbours).fitted()
    crossed = {PLACE: approach}
    for each in neighbours:
        put_linked_traffic(draft, each)
        legs = network.places[each.name].streets
        across = next(leg for leg in legs if leg not in (each.toward, each.away))
        crossed[each.name] = across if each.kind in CORRIDORS else each.away
    for name, leg in crossed.items():
        if draft.intersection(name).control is Control.SIGNAL and name not in draft.raw(
            "controllers"
        ):
            volumes = {m: FLOW.parse(vph) for m, vph in draft.raw(volumes_table(name)).items()}
            assume_signal(draft, name, leg, volumes, network.places[name])
    for each in neighbours:
        if each.kind is LayoutKind.ONE_CONTROLLER:
            share_controller(draft, PLACE, each.name)
    return neighbours
