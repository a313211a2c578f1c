"""What in a built site no real street is likely to have."""

from collections.abc import Iterator

from cosim.core.units import FOOT
from cosim.importers.drafting.draft import CROSSING, PLACE, Draft, leg_table
from cosim.model.site import Site
from cosim.scenario.provenance import GIVEN

DOUBTFUL = "Doubtful, so check site.png against the street: "
_SHORTEST_LEG_M = 100 * FOOT
_SHORTEST_STORAGE_M = 10 * FOOT
_MOST_LANE_VPH = 1900


def doubts(draft: Draft, site: Site) -> Iterator[str]:
    """None about what the user gave."""
    if (place := site.street.intersections.get(PLACE)) is None:
        return
    volumes, layout = site.demand.volumes.get(PLACE, {}), site.street.crossings[CROSSING]
    for name, leg in place.approaches.items():
        entries = draft.tables[leg_table(name)]
        if leg.length_m < _SHORTEST_LEG_M and entries["length"].mark != GIVEN:
            yield f"the {name} leg is only {draft.length(leg.length_m)} long"
        others = place.exits(name).keys() - {"R"}
        if set(leg.lanes) == {"R"} and others and entries["lanes"].mark != GIVEN:
            yield f"{name} traffic can only turn right, as on a slip road"
        lane_vph = sum(vph for m, vph in volumes.items() if m[:-1] == name) / (len(leg.lanes) or 1)
        if lane_vph > _MOST_LANE_VPH:
            yield f"{name} has {lane_vph:,.0f} veh/h in each lane, which is more than a lane passes"
    if site.street.map and (layout.storage_m or 0) < _SHORTEST_STORAGE_M:
        yield f"the storage is only {draft.length(layout.storage_m or 0)}"
