"""A design vehicle that heads toward the tracks as the call comes, across the queue's path.

It is either rolling over its stop bar as its green ends, as the Texas form has it, or moving off
from that stop bar at the call. Where the green ends soon after the call, the second is slower.
Slower still may be a permitted left turn that waits in the intersection for the opposing yellow.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from cosim.core.units import FOOT
from cosim.model.design_vehicles import BUILDS, STANDARD_VEHICLES
from cosim.model.intersection import Intersection, turn_deg
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.model.street import ZONE_MARGIN_M, CrossingLayout
from cosim.timing.starting import from_rest_s

CAR_FT = STANDARD_VEHICLES["P"].length_ft
_CROSSWALK_FT = 10
"""A tail that hangs no farther into the intersection than this is in nobody's way."""


@dataclass(frozen=True)
class TowardTracks:
    """One that goes straight on, across the left turn from over the tracks."""

    site: Site
    approach: TrackApproach
    movement: str
    vehicle_ft: float
    greens_end_s: Mapping[str, float]
    """By each phase that serves the movement, the longest that its green lasts after a call."""

    @property
    def _layout(self) -> CrossingLayout:
        return self.site.street.crossings[self.approach.crossing]

    @property
    def _intersection(self) -> Intersection:
        return self.site.street.intersections[self.approach.place]

    @property
    def _path_ft(self) -> float:
        """That of its front, from its stop bar to the far side of the intersection."""
        junction, own = self._intersection, self.movement[:-1]
        across_m = max(
            leg.width_m
            / abs(math.sin(math.radians(junction.heading(name) - junction.heading(own))))
            for name, leg in junction.approaches.items()
            if name not in (own, self.approach.approach)
        )
        return (across_m + 2 * junction.corner_m) / FOOT

    @property
    def _on_to_gate_ft(self) -> float:
        layout = self._layout
        return ((self.approach.storage_m or 0) + ZONE_MARGIN_M - layout.gate_setback_m) / FOOT

    @property
    def clear_ft(self) -> float:
        """Until its tail is out of the queue's lanes."""
        return self._path_ft + self.vehicle_ft

    @property
    def to_gate_ft(self) -> float:
        return self._path_ft + max(0, self._on_to_gate_ft)

    @property
    def blocks_from_the_gate(self) -> bool:
        """Whether, stopped there by the flashers, its tail is still in the queue's path."""
        to_curb_ft = (self._intersection.corner_m - self._layout.stop_bar_setback_m) / FOOT
        room_ft = self._on_to_gate_ft + min(_CROSSWALK_FT, to_curb_ft)
        return round(room_ft - self.vehicle_ft, 1) < 0

    @property
    def is_slower_from_rest(self) -> bool:
        return self._from_rest_s(self.clear_ft) > self._rolling_s(self.clear_ft)

    def covers_s(self, distance_ft: float) -> float:
        """From the call until it has gone so far, at the latest."""
        return max(self._rolling_s(distance_ft), self._from_rest_s(distance_ft))

    @property
    def _speed_ft_s(self) -> float:
        return self.site.worksheet.left_turn_speed_mps / FOOT

    def _rolling_s(self, distance_ft: float) -> float:
        return max(self.greens_end_s.values()) + distance_ft / self._speed_ft_s

    def _from_rest_s(self, distance_ft: float) -> float:
        limit_ft_s = self.approach.leg.approach.speed_mps / FOOT
        return from_rest_s(self.site, distance_ft, -self.approach.grade, limit_ft_s)


class LeftTurn(TowardTracks):
    """The Texas form's left-turning truck."""

    @property
    def receiving_width_ft(self) -> float:
        leg = self.approach.leg.approach
        return (self._layout.receiving_width_m or leg.width_m) / FOOT

    @property
    def offset_ft(self) -> float:
        offset_m = self._layout.left_turn_offset_m
        return (self._intersection.corner_m if offset_m is None else offset_m) / FOOT

    @property
    def angle_deg(self) -> float:
        heading, leg = self._intersection.heading, self.approach.approach
        return abs(turn_deg(heading(self.movement[:-1]), heading(leg) + 180))

    @property
    def radius_ft(self) -> float:
        if radius_m := self.site.worksheet.turning_radius_m:
            return radius_m / FOOT
        return BUILDS[self.site.design_class].turning_radius_ft

    @property
    def arc_ft(self) -> float:
        return math.radians(self.angle_deg) * self.radius_ft

    @property
    def _path_ft(self) -> float:
        straight_ft = self.receiving_width_ft + self.offset_ft + CAR_FT - self.radius_ft
        return straight_ft + self.arc_ft

    def covers_s(self, distance_ft: float) -> float:
        phases = self.site.controller_at(self.approach.place).phases
        from_the_curb_s = self._from_rest_s(max(0, distance_ft - self.offset_ft))
        after_waiting_s = (
            end_s + phases[name].yellow_ms / 1000 + from_the_curb_s
            for name, end_s in self.greens_end_s.items()
            if self.movement in phases[name].permitted
        )
        return max([super().covers_s(distance_ft), *after_waiting_s])

    @property
    def change_s(self) -> float:
        """The yellow and red that end the turn's green."""
        phases = self.site.controller_at(self.approach.place).phases
        return min(phases[name].clearance_ms for name in self.greens_end_s) / 1000

    @property
    def beyond_change_s(self) -> float:
        """The form's rule: how long it is still in the way after that yellow and red."""
        return max(0, self.clear_ft / self._speed_ft_s - self.change_s)
