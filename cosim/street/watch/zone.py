"""Following whole vehicle bodies across a track zone, at every step."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from cosim.core.geometry import unit
from cosim.core.key_problems import KeyProblem
from cosim.core.observations import HALTED_MPS, Body, ZoneRecord, ZoneVisit
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.street.build.demand import SPEED_SPREADS, Role, Vehicle
from cosim.street.build.survey import Survey
from cosim.street.session import Sumo


@dataclass(slots=True)
class _Followed:
    number: int
    length_m: float
    half_width_m: float
    passed_gate_ms: int
    entered_ms: int | None = None
    is_counted: bool = True
    has_crossed: bool = False
    last_stood_ms: int = -1

    def visit(self, entered_ms: int, left_ms: int | None) -> ZoneVisit:
        return ZoneVisit(self.number, entered_ms, left_ms, self.passed_gate_ms, self.last_stood_ms)


@dataclass
class ZoneWatch:
    """SUMO's lane queries see only a vehicle's front. So a vehicle is picked up when its front
    passes the gate, then followed by name until its tail is out, wherever its front has gone."""

    site: Site
    approach: TrackApproach
    survey: Survey
    vehicles: Sequence[Vehicle]
    record: ZoneRecord = field(default_factory=ZoneRecord)
    bodies: list[Body] = field(default_factory=list)
    """Those in the zone at the last step."""

    def __post_init__(self) -> None:
        site, crossing = self.site, self.approach.crossing
        plan, gates = (
            site.network.crossings[crossing],
            self.survey.blueprint.gates_of(self.approach.name),
        )
        self._edges = [edge for gate in gates for edge in self.survey.edges_over_tracks(gate)]
        self._counted_farther_on = [
            edge
            for gate in gates
            if gate.approach != self.approach.name
            for edge in self.survey.edges_over_tracks(gate)
        ]
        """Another track approach counts their traffic, so that no vehicle is counted twice."""
        self._shared = {gate.movement for gate in gates if gate.stop_line_of}
        self._across_deg = plan.railroad_heading_deg + 90
        self._across = unit(self._across_deg)
        self._centre_m = plan.centre[0] * self._across[0] + plan.centre[1] * self._across[1]
        self._half_m = site.street.crossings[crossing].half_zone_m(len(site.rail.tracks))
        self._sizes = {k: (v.length_m, v.width_m / 2) for k, v in site.vehicles.by_name().items()}
        self._design_m = site.vehicles.by_name()[site.design_class].length_m
        self._followed: dict[str, _Followed] = {}
        self._needs_no_stop = self.approach.stops_before_tracks
        """In an intersection, the design vehicle is in danger by being slow, without standing."""
        own = {(self.approach.place, name) for name in self.approach.movements}
        for number, vehicle in enumerate(() if self._needs_no_stop else self.vehicles):
            is_staged = vehicle.staged and vehicle.staged.role is Role.DESIGN_VEHICLE
            if is_staged and vehicle.movement in own:
                self.record.staged_vehicle = number
        haste = 1 + SPEED_SPREADS * site.drivers.speed_spread
        for gate in gates:
            fastest_mps = haste * max(link.speed_mps for link in self.survey.gate_links(gate))
            stride_m = fastest_mps * site.simulation.step_ms / 1000 - self.survey.depth_m(gate)
            beyond, beyond_m = self.survey.edge_beyond(gate)
            if stride_m >= 0:
                self._edges.append(beyond)
            if stride_m >= beyond_m:
                raise KeyProblem(
                    "simulation.step", f"lets a vehicle jump {crossing} unseen; shorten it"
                )

    def observe(self, sumo: Sumo, now_ms: int) -> None:
        followed = self._followed
        on_edge = sumo.edge.getLastStepVehicleIDs
        past_gate: tuple[str, ...] = ()
        for edge in self._edges:
            past_gate += on_edge(edge)
        if not past_gate and not followed:
            return
        for name in past_gate:
            if name not in followed:
                number = int(name)
                followed[name] = _Followed(number, *self._sizes[self.vehicles[number].kind], now_ms)
                if self._shared:
                    followed[name].is_counted = self._counts(sumo, name)
        query = sumo.vehicle
        half_m = self._half_m
        halted = False
        self.bodies = []
        for name, vehicle in list(followed.items()):
            low_m, high_m = self._extent_m(query.getPosition(name), query.getAngle(name), vehicle)
            is_inside = low_m <= half_m and high_m >= -half_m
            if is_inside and not vehicle.is_counted:
                if vehicle.length_m >= self._design_m:
                    self.record.design_vehicle_ms.append(now_ms)
                continue
            if is_inside:
                if vehicle.entered_ms is None:
                    vehicle.entered_ms = now_ms
                speed_mps = query.getSpeed(name)
                if speed_mps < HALTED_MPS:
                    halted, vehicle.last_stood_ms = True, now_ms
                is_there = speed_mps < HALTED_MPS or self._needs_no_stop
                if is_there and vehicle.length_m >= self._design_m:
                    self.record.design_vehicle_ms.append(now_ms)
                self.bodies.append(Body(vehicle.number, low_m, high_m, speed_mps))
                continue
            if vehicle.entered_ms is not None:
                self.record.visits.append(vehicle.visit(vehicle.entered_ms, now_ms))
                vehicle.entered_ms, vehicle.has_crossed = None, True
            # Once past the gate, it can only go on over the tracks.
            committed = vehicle.length_m >= self._design_m and not vehicle.has_crossed
            if committed and query.getSpeed(name) < HALTED_MPS:
                self.record.design_vehicle_ms.append(now_ms)
            if name not in past_gate:
                del followed[name]
        if halted and now_ms > self.site.simulation.warmup_ms:
            self.record.halted_ms += self.site.simulation.step_ms

    def _counts(self, sumo: Sumo, name: str) -> bool:
        """At a gate that two track approaches share, a vehicle that was staged there belongs to
        that stop line, and any other to the one farther on."""
        vehicle = self.vehicles[int(name)]
        if vehicle.staged and vehicle.movement in self._shared:
            return self.approach.stops_before_tracks
        return sumo.vehicle.getRoadID(name) not in self._counted_farther_on

    def note_under_arms(self, vehicles: Collection[int], now_ms: int) -> None:
        for vehicle in vehicles:
            followed = self._followed.get(str(vehicle))
            if not self._shared or (followed and followed.is_counted):
                self.record.under_gate_ms.setdefault(vehicle, now_ms)
        if self.record.staged_vehicle in vehicles:
            self.record.staged_under_gate_ms = now_ms

    def holds_one_from(self, time_ms: int) -> bool:
        """Whether a vehicle that had entered by then is still in the zone."""
        entries_ms = (vehicle.entered_ms for vehicle in self._followed.values())
        return any(entered_ms is not None and entered_ms <= time_ms for entered_ms in entries_ms)

    @property
    def is_left_alone(self) -> bool:
        """Whether nobody is in the zone, or past a gate on the way into it."""
        return all(v.has_crossed and v.entered_ms is None for v in self._followed.values())

    def finish(self) -> ZoneRecord:
        for vehicle in self._followed.values():
            if vehicle.entered_ms is not None:
                self.record.visits.append(vehicle.visit(vehicle.entered_ms, None))
        return self.record

    def _extent_m(
        self, front: tuple[float, float], heading_deg: float, body: _Followed
    ) -> tuple[float, float]:
        """The body's reach to the left and right of the railroad's centre line."""
        front_m = front[0] * self._across[0] + front[1] * self._across[1] - self._centre_m
        angle = math.radians(heading_deg - self._across_deg)
        rear_m = front_m - body.length_m * math.cos(angle)
        corner_m = body.half_width_m * abs(math.sin(angle))
        if rear_m < front_m:
            return rear_m - corner_m, front_m + corner_m
        return front_m - corner_m, rear_m + corner_m
