"""Reading the plan of a site off its built network."""

from cosim.core.geometry import Point
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.results.inputs.site_plan import (
    PlanApproach,
    PlanApproachLane,
    PlanCrossing,
    PlanLane,
    PlanMovement,
    PlanSignal,
    PlanStorage,
    SitePlan,
)
from cosim.street.build.survey import ApproachLane, Survey


def site_plan(site: Site, survey: Survey) -> SitePlan:
    """For a site with one crossing."""
    crossing = next(iter(site.street.crossings))
    directions = dict.fromkeys(lane.movements[0].approach for lane in survey.approach_lanes)
    return SitePlan(
        title=site.title or site.name,
        units=site.units,
        junctions=survey.junction_outlines(),
        lanes=[PlanLane(points, width_m) for points, width_m in survey.lane_outlines()],
        crossing=_crossing(site, survey, crossing),
        approaches=[_approach(site, survey, crossing, direction) for direction in directions],
        signal=_signal(site, site.street.crossings[crossing].place),
        storage=_storage(site, survey, crossing),
    )


def _crossing(site: Site, survey: Survey, crossing: str) -> PlanCrossing:
    built, gates = site.network.crossings[crossing], survey.blueprint.gates
    over_tracks = [lane for gate in gates for lane in survey.lanes_over_tracks(gate)]
    return PlanCrossing(
        centre=built.centre,
        railroad_heading_deg=built.railroad_heading_deg,
        skew_deg=built.skew_deg,
        track_offsets_m=site.street.crossings[crossing].track_offsets_m(len(site.rail.tracks)),
        zone=built.zone,
        lanes_from_gates=[survey.lane_shape(lane) for lane in over_tracks],
        gate_to_clear_m=survey.depth_m(gates[0]),
    )


def _signal(site: Site, place: str) -> PlanSignal | None:
    controller = site.controllers.get(place)
    if controller is None:
        return None
    return PlanSignal(controller.rings, controller.cycle_ms / 1000 if controller.cycle_ms else None)


def _approach(site: Site, survey: Survey, crossing: str, direction: str) -> PlanApproach:
    layout = site.street.crossings[crossing]
    if layout.place in site.street.roads:
        street = site.street.roads[layout.place].street
    else:
        street = site.street.intersections[layout.place].approaches[direction].street
    return PlanApproach(
        street=street,
        lanes=[
            PlanApproachLane(
                upstream=_upstream(survey, lane),
                turns=[movement.name[-1] for movement in lane.movements],
                unbroken_m=lane.pieces[0].length_m,
            )
            for lane in _lanes_of(survey, direction)
        ],
        movements=[_movement(site, m) for m in survey.blueprint.routes if m.approach == direction],
        storage_m=layout.storage_m if direction == layout.approach else None,
    )


def _movement(site: Site, movement: Movement) -> PlanMovement:
    place, name = movement
    phases = site.controllers[place].phases if site.controllers else {}
    volume_vph = site.demand.volumes.get(place, {}).get(name)
    return PlanMovement(
        name=name,
        protected_phases=[number for number, phase in phases.items() if name in phase.movements],
        permitted_phases=[number for number, phase in phases.items() if name in phase.permitted],
        volume_vph=None if volume_vph is None else volume_vph * site.demand.scale,
    )


def _storage(site: Site, survey: Survey, crossing: str) -> PlanStorage | None:
    first = site.network.over(crossing)[0]
    storage_m = survey.storage_m(first)
    if not site.street.crossings[crossing].approach or not storage_m:
        return None
    direction, approach = first.approach, first.leg.approach
    lane = min(
        _lanes_of(survey, direction),
        key=lambda lane: (lane.bay_m is not None, lane.pieces[0].lane),
    )
    # A SUMO lane's id ends in its index from the right.
    index = int(lane.pieces[0].lane.rpartition("_")[2])
    return PlanStorage(storage_m, _upstream(survey, lane), approach.lane_width_m, index)


def _lanes_of(survey: Survey, direction: str) -> list[ApproachLane]:
    return [lane for lane in survey.approach_lanes if lane.movements[0].approach == direction]


def _upstream(survey: Survey, lane: ApproachLane) -> list[Point]:
    return [point for piece in lane.pieces for point in reversed(survey.lane_shape(piece.lane))]
