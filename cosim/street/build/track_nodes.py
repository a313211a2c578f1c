"""The SUMO junction that stands for a crossing on a leg, with its rails and exit gates."""

from cosim.core.geometry import shifted
from cosim.core.key_problems import KeyProblem
from cosim.model.network.cuts import GATE_DEPTH_M, Cut
from cosim.model.network.legs import SHORTEST_EDGE_M
from cosim.model.site import Site
from cosim.model.street import GAUGE_M
from cosim.street.build.carriageways import Joint
from cosim.street.build.plain_network import PlainNetwork

_RAIL_STUB_M = 25.0


class TrackNode:
    """On a link, each direction has its own, since each is drawn from the end that it leads to."""

    def __init__(
        self, plain: PlainNetwork, site: Site, cut: Cut, prefix: str, on_link: bool
    ) -> None:
        self._plain, self._site, self._cut, self._prefix = plain, site, cut, prefix
        self.node = f"{prefix}_tracks"
        leg = cut.leg
        half_m, middle_m = leg.approach.width_m / 2, (leg.inbound_m[0] + leg.outbound_m[1]) / 2
        corners = [
            (cut.inbound_gate_m, middle_m),
            (cut.inbound_gate_m, half_m),
            (cut.inbound_clear_m, half_m),
            (cut.inbound_clear_m, middle_m),
            (cut.outbound_gate_m, middle_m),
            (cut.outbound_gate_m, -half_m),
            (cut.outbound_clear_m, -half_m),
            (cut.outbound_clear_m, middle_m),
        ]
        outline = [leg.point(*corner) for corner in (corners[:4] if on_link else corners)]
        self._centre = cut.centre
        if on_link:
            self._centre = leg.point(
                (cut.inbound_gate_m + cut.inbound_clear_m) / 2, sum(leg.inbound_m) / 2
            )
        plain.node(self.node, self._centre, outline, type="traffic_light")
        self._draw_rails()

    def joints(self, is_inbound: bool) -> list[Joint]:
        """The crossing itself, and then any exit gate."""
        cut, key = self._cut, f"street.crossings.{self._cut.crossing}"
        leg, sign = cut.leg, -1 if is_inbound else 1
        gate_m, clear_m, sides_m = cut.outbound_gate_m, cut.outbound_clear_m, leg.outbound_m
        if is_inbound:
            gate_m, clear_m, sides_m = cut.inbound_gate_m, cut.inbound_clear_m, leg.inbound_m
        tracks = Joint(self.node, gate_m, clear_m, f"crossing {cut.crossing}", key)
        if not self._site.has_exit_gates(cut.crossing):
            return [tracks]
        key, leave_m = f"exit_gates.{cut.crossing}", clear_m + sign * cut.exit_reach_m
        if leave_m < leg.stop_line_m + SHORTEST_EDGE_M:
            raise KeyProblem(key, "the storage has no room for them; remove them")
        node = f"{self._prefix}_exit{sign + 1}"
        gate = Joint(node, leave_m - sign * GATE_DEPTH_M, leave_m, "an exit gate", key)
        centre = leg.point(leave_m - sign * GATE_DEPTH_M / 2, sum(sides_m) / 2)
        self._plain.node(node, centre, gate.outline(leg, sides_m), type="traffic_light")
        return [tracks, gate]

    def _draw_rails(self) -> None:
        """No train runs on them, but SUMO's drivers keep a junction clear only if it has foes."""
        site, plain, crossing = self._site, self._plain, self._cut.crossing
        heading_deg = site.network.crossings[crossing].railroad_heading_deg
        low_m, high_m = site.roadway_m(crossing)
        reach_m = (high_m - low_m) / 2 + _RAIL_STUB_M
        offsets_m = site.street.crossings[crossing].track_offsets_m(len(site.rail.tracks))
        for number, offset_m in enumerate(offsets_m):
            name, middle = (
                f"{self._prefix}_rail{number}",
                shifted(self._centre, heading_deg + 90, offset_m),
            )
            first, last = (shifted(middle, heading_deg, side * reach_m) for side in (-1, 1))
            start, end = plain.node(f"{name}_a", first), plain.node(f"{name}_b", last)
            rail = {"allow": "rail", "width": GAUGE_M + 1}
            plain.edge(f"{name}_0", start, self.node, [first, middle], **rail)
            plain.edge(f"{name}_1", self.node, end, [middle, last], **rail)
            plain.connect(f"{name}_0", 0, f"{name}_1", 0)
