"""Whether the counts of neighbouring intersections agree."""

from collections.abc import Iterator

from cosim.model.site import Site

_LEAST_SHARE, _LEAST_VPH = 0.1, 30


def unbalanced_links(site: Site) -> Iterator[str]:
    volumes = site.demand.volumes
    for approach, far in site.network.far_ends.items():
        sent = sum(volumes.get(m.place, {}).get(m.name, 0) for m in site.network.feeding(approach))
        own = volumes.get(approach.place, {}).items()
        counted = sum(vph for name, vph in own if name[:-1] == approach.approach)
        if abs(sent - counted) > max(_LEAST_VPH, _LEAST_SHARE * counted):
            result = (
                "The rest start between them" if counted > sent else "All of them are simulated"
            )
            yield (
                f"The counts do not balance: {far.place} sends {sent:,.0f} veh/h to "
                f"{approach.place}, whose {approach.approach} approach counts {counted:,.0f}. "
                f"{result}"
            )
