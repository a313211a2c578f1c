"""Where the tracks cut a leg: its gates, and the two sides of the track zone."""

import math
from dataclasses import dataclass, replace

from cosim.core.geometry import Point, ahead_m, shifted
from cosim.model.network.legs import SHORTEST_EDGE_M, Leg
from cosim.model.street import ZONE_MARGIN_M, CrossingLayout

GATE_DEPTH_M = 0.6


def skew_deg(street_deg: float, railroad_deg: float) -> float:
    """How far a street is from square to the tracks."""
    return (street_deg - railroad_deg) % 180 - 90


@dataclass(frozen=True)
class Cut:
    """Stop lines and zone ends, as `out_m` on the leg. Each is square to the street."""

    crossing: str
    leg: Leg
    centre: Point
    zone: list[Point]
    inbound_gate_m: float
    inbound_clear_m: float
    outbound_gate_m: float
    outbound_clear_m: float
    exit_reach_m: float
    """From the zone to the far side of any exit gate, which stands like an entrance gate."""

    @property
    def storage_m(self) -> float:
        return self.inbound_clear_m - self.leg.stop_line_m

    @property
    def lacking_storage_m(self) -> float:
        """Above zero if the zone or a gate would be inside the intersection."""
        nearest_m = self.inbound_clear_m
        if self.leg.approach.lanes_out:
            nearest_m = min(nearest_m, self.outbound_gate_m)
        return self.leg.stop_line_m + SHORTEST_EDGE_M - nearest_m


@dataclass(frozen=True)
class Cutter:
    """One crossing's tracks, against a street of one heading."""

    crossing: str
    layout: CrossingLayout
    tracks: int
    street_deg: float
    railroad_deg: float

    @property
    def skew(self) -> float:
        """In radians."""
        return math.radians(skew_deg(self.street_deg, self.railroad_deg))

    def past_centre_m(self, across_m: float, right_m: float) -> float:
        """Where a line parallel to the rails meets a line along the street."""
        return across_m / math.cos(self.skew) - right_m * math.tan(self.skew)

    def clear_past_centre_m(self, leg: Leg) -> float:
        zone_m = self.layout.half_zone_m(self.tracks)
        return min(self.past_centre_m(-zone_m, side) for side in leg.inbound_m)

    def centre_for(self, leg: Leg, storage_m: float) -> float:
        """How far out the middle of the tracks is, for the leg to have this storage."""
        return leg.stop_line_m + storage_m - self.clear_past_centre_m(leg)

    def centre_on_line(self, leg: Leg, on_tracks: Point) -> float:
        """The same, for straight tracks through a point."""
        near_m, far_m = (
            ahead_m(on_tracks, self.railroad_deg + 90, leg.point(out_m, 0)) for out_m in (0, 1)
        )
        return near_m / (near_m - far_m)

    def track_clearance_m(self, leg: Leg) -> float:
        """MTCD: from the gate to 6 ft past the far rail, along the worst lane edge."""
        zone_m = 2 * self.layout.half_zone_m(self.tracks)
        square_m = zone_m - ZONE_MARGIN_M + self.layout.gate_setback_m
        lanes_m = len(leg.approach.lanes) * leg.approach.lane_width_m
        return square_m / math.cos(self.skew) + lanes_m * abs(math.tan(self.skew))

    def cut(self, leg: Leg, centre_m: float, half_m: float) -> Cut:
        """`half_m` is half the width of the pavement at the tracks."""
        zone_m, gate_m = self.layout.half_zone_m(self.tracks), self.layout.to_gate_m(self.tracks)
        past, centre = self.past_centre_m, leg.point(centre_m, 0)
        straight = leg
        if leg.path:
            origin = shifted(centre, self.street_deg, centre_m)
            straight = replace(leg, origin=origin, heading_deg=self.street_deg, path=None)
        corners = ((-zone_m, -half_m), (-zone_m, half_m), (zone_m, half_m), (zone_m, -half_m))
        to_exit_gate_m = max(SHORTEST_EDGE_M, self.layout.gate_setback_m - ZONE_MARGIN_M)
        return Cut(
            self.crossing,
            leg,
            centre,
            zone=[straight.point(centre_m + past(*corner), corner[1]) for corner in corners],
            inbound_gate_m=centre_m + max(past(gate_m, side) for side in leg.inbound_m),
            inbound_clear_m=centre_m + self.clear_past_centre_m(leg),
            outbound_gate_m=centre_m + min(past(-gate_m, side) for side in leg.outbound_m),
            outbound_clear_m=centre_m + max(past(zone_m, side) for side in leg.outbound_m),
            exit_reach_m=to_exit_gate_m + GATE_DEPTH_M,
        )
