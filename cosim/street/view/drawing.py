"""A site as an engineer draws it, from the geometry that SUMO is given."""

from collections.abc import Iterator

from cosim.core.plan_shapes import Shape
from cosim.model.network.room import check_room
from cosim.model.site import Site
from cosim.street.view import annotations, framing
from cosim.street.view.gate_arms import entrance_arms, exit_arms
from cosim.street.view.roadway import roadway
from cosim.street.view.track_line import TrackLine


class Drawing:
    def __init__(self, site: Site) -> None:
        check_room(site)
        self._site = site
        self.tracks = TrackLine(site)

    def shapes(self) -> Iterator[Shape]:
        """The whole site, at rest."""
        site = self._site
        for place in site.network.places.values():
            yield from roadway(site, place)
        for name, crossing in site.network.crossings.items():
            yield Shape("zone", name, crossing.zone)
            for arm in entrance_arms(site, name):
                yield arm
                if not crossing.clearances_m:
                    yield Shape("stop-line", "", arm.points[::-1])
            yield from exit_arms(site, name)
        for track in site.rail.tracks:
            yield Shape("track", track, self.tracks.whole(track))
        yield from annotations.dimensions(site)
        yield from annotations.names(site)

    def plan_of(self, crossing: str) -> list[Shape]:
        """The same, framed on one crossing."""
        frame = framing.crossing_frame(self._site, crossing)
        frames = [Shape("frame", "", frame.corners)]
        if framing.places_outside(self._site, [frame]):
            frames.append(Shape("key-frame", "", framing.site_frame(self._site).corners))
        return [*frames, *self.shapes()]
