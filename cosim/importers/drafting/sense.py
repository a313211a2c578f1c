"""What in a built site no real street is likely to have."""

from collections.abc import Iterator

from cosim.core.units import FOOT
from cosim.importers.drafting.draft import PLACE, Draft, leg_table
from cosim.importers.drafting.layouts import AskedLayouts, LayoutKind
from cosim.model.network.room import tracks_left_out
from cosim.model.site import Site
from cosim.scenario.provenance import GIVEN

DOUBTFUL = "Doubtful, so check site.png against the street: "
_SHORTEST_LEG_M = 100 * FOOT
_SHORTEST_STORAGE_M = 10 * FOOT
_MOST_LANE_VPH = 1900


def doubts(draft: Draft, site: Site) -> Iterator[str]:
    """None about what the user gave."""
    for name in site.street.intersections:
        yield from _about_legs(draft, site, name)
    for layout in site.street.crossings.values() if site.street.map else ():
        if layout.intersection and (layout.storage_m or 0) < _SHORTEST_STORAGE_M:
            yield f"the storage is only {draft.length(layout.storage_m or 0)}"


def _about_legs(draft: Draft, site: Site, at: str) -> Iterator[str]:
    place, volumes = site.street.intersections[at], site.demand.volumes.get(at, {})
    for name, leg in place.approaches.items():
        entries, label = draft.tables.get(leg_table(name, at), {}), site.movement_label(at, name)
        not_given = {key for key, entry in entries.items() if entry.mark != GIVEN}
        if leg.length_m < _SHORTEST_LEG_M and "length" in not_given:
            yield f"the {label} leg is only {draft.length(leg.length_m)} long"
        others = place.exits(name).keys() - {"R"}
        if set(leg.lanes) == {"R"} and others and "lanes" in not_given:
            yield f"{label} traffic can only turn right, as on a slip road"
        own_vph = sum(volumes.get(m, 0) for m in place.movements_inside() if m[:-1] == name)
        if (lane_vph := own_vph / (len(leg.lanes) or 1)) > _MOST_LANE_VPH:
            each = f"{lane_vph:,.0f} veh/h in each lane"
            yield f"{label} has {each}, which is more than a lane passes"


def uncrossed_tracks(site: Site, layout: AskedLayouts) -> Iterator[str]:
    """The model's own warning of a street with tracks and no crossing, with how to add one."""
    how = "add it to street.crossings"
    if not layout.of(LayoutKind.TWO_LEGS):
        elsewhere = f" at {PLACE}, or elsewhere {how}" if site.street.links else ""
        how = f"give --layout two-legs{elsewhere}"
    return (f"{warning}. If there is one, {how}" for warning in tracks_left_out(site))
