"""A site's tracks as plain data, from which its diagram is drawn."""

from cosim.equipment.rail.wiring import wiring_of
from cosim.model.site import Site
from cosim.results.tracing.trace import Facing, Stretch, TrackLayout


def track_layout(site: Site) -> TrackLayout:
    """Positions are metres along the railroad, growing in its first direction."""
    rail, wiring = site.rail, wiring_of(site)

    def stretch(name: str, low_m: float, high_m: float) -> Stretch:
        return {"name": name, "from_m": round(low_m, 3), "to_m": round(high_m, 3)}

    def facing(name: str, track: str, direction: str, at_m: float) -> Facing:
        return {"name": name, "track": track, "sign": rail.sign(direction), "at_m": round(at_m, 3)}

    return {
        "directions": [rail.direction_name(1), rail.direction_name(-1)],
        "tracks": list(rail.tracks),
        "crossings": [stretch(n, *site.roadway_m(n)) for n in site.crossings],
        "circuits": [
            {
                "name": c.name,
                "track": c.track,
                "preset": c.name not in rail.circuits,
                **stretch(c.name, c.low_m, c.high_m),
            }
            for c in wiring.circuits.values()
        ],
        "switches": [
            {"name": name, "tracks": list(s.tracks), "at_m": round(site.position_m(s.at), 3)}
            for name, s in rail.switches.items()
        ],
        "signals": [
            facing(name, signal.track, signal.direction, site.position_m(signal.at))
            for name, signal in rail.signals.items()
        ],
        "stops": [
            facing(name, track, stop.direction, site.position_m(stop.front))
            for name, stop in rail.stops.items()
            for track in ([stop.track] if stop.track else rail.tracks)
        ],
    }
