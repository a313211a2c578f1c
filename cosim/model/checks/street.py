"""Checks that demand and signals fit the street layout."""

from itertools import combinations

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import FOOT, seconds
from cosim.model.design_vehicles import STANDARD_VEHICLES
from cosim.model.intersection import Control, Intersection
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.signals import Controller
from cosim.model.site import Site
from cosim.model.street import LegName
from cosim.model.treatments import PreSignal, QueueCutter

MAX_MOVEMENT_VPH = 20_000


def check_street(site: Site) -> None:
    movements = site.street.movements()
    _check_demand(site, movements)
    _check_links_have_volumes(site)
    _check_controllers(site)
    for name, controller in site.controllers.items():
        _check_movements(site, name)
        for place in site.places_of(name):
            _check_conflicts(
                f"controllers.{name}", controller.at(place), site.street.intersections[place]
            )
        _check_preempt(site, name)
    for name in site.pre_signals:
        _check_pre_signal(site, name)
    for name, cutter in site.queue_cutters.items():
        approach = _check_gate_signal(site, f"queue_cutters.{name}", name, cutter)
        storage_m = approach.storage_m or 0
        if cutter.follows is not None:
            phases = site.controller_at(approach.place).phases
            require(f"queue_cutters.{name}.follows", cutter.follows, phases, "phase")
        if cutter.detector_past_zone_m is not None and cutter.detector_past_zone_m > storage_m - 2:
            raise KeyProblem(
                f"queue_cutters.{name}.detector_past_zone", "is past the stop line; lower it"
            )
    for name in site.exit_gates:
        require(f"exit_gates.{name}", name, site.street.crossings, "crossing")
        if site.has_exit_gates(name) and site.street.crossings[name].through:
            raise KeyProblem(
                f"exit_gates.{name}", "cannot be built inside an intersection; remove them"
            )
    if site.drivers.following_time_ms < min(site.simulation.step_ms, 250):
        raise KeyProblem("drivers.following_time", "is closer than anyone follows; raise it")
    for name, controller in site.controllers.items():
        if controller.walking_speed_mps > 2.5:
            raise KeyProblem(f"controllers.{name}.walking_speed", "is a run; give 8 ft/s or less")
    standard = STANDARD_VEHICLES.get(site.worksheet.design_vehicle)
    body_ft = site.vehicles.by_name()[site.design_class].length_m / FOOT
    if standard and standard.kind != "car" and body_ft < standard.length_ft - 0.5:
        raise KeyProblem(
            f"vehicles.{standard.kind}.length",
            f"is shorter than a {site.worksheet.design_vehicle}, which is {standard.length_ft} ft; "
            "remove it, or change worksheet.design_vehicle",
        )


def _check_demand(site: Site, movements: dict[str, list[str]]) -> None:
    if site.demand.routes and site.street.map is None:
        raise KeyProblem("demand.routes", "needs street.map; import the site with cosim new --from")
    for table in ("volumes", "mixes", "profiles"):
        for place, listed in getattr(site.demand, table).items():
            require(f"demand.{table}.{place}", place, movements, "intersection or road")
            for movement in listed:
                key = f"demand.{table}.{place}.{movement}"
                require(key, movement, movements[place], "lane for movement")
    for place, volumes in site.demand.volumes.items():
        for movement, volume_vph in volumes.items():
            if volume_vph * site.demand.scale > MAX_MOVEMENT_VPH:
                raise KeyProblem(
                    f"demand.volumes.{place}.{movement}",
                    f"comes to over {MAX_MOVEMENT_VPH:,} veh/h; give an hourly volume",
                )


def _check_links_have_volumes(site: Site) -> None:
    """Without them, those who come from the intersection before could not choose their turn."""
    volumes = site.demand.volumes
    for place, approach in site.network.far_ends:
        feeding = site.network.feeding(LegName(place, approach))
        own = [vph for name, vph in volumes.get(place, {}).items() if name[:-1] == approach]
        if not any(own) and any(volumes.get(m.place, {}).get(m.name) for m in feeding):
            raise KeyProblem(
                f"demand.volumes.{place}",
                f"has no {approach} traffic, though some comes from {feeding[0].place}; "
                f"give the {approach} volumes",
            )


def _check_controllers(site: Site) -> None:
    """Each signalised intersection has exactly one."""
    intersections, run_by = site.street.intersections, dict[str, str]()
    for name, controller in site.controllers.items():
        key = f"controllers.{name}" + (".intersections" if controller.intersections else "")
        for place in site.places_of(name):
            require(key, place, intersections, "intersection")
            if intersections[place].control is not Control.SIGNAL:
                raise KeyProblem(
                    key, f"{place} has {intersections[place].control} signs, not a signal"
                )
            if place in run_by:
                raise KeyProblem(key, f"{place} is run by controller {run_by[place]} already")
            run_by[place] = name
    for place, intersection in intersections.items():
        if intersection.control is Control.SIGNAL and place not in run_by:
            raise KeyProblem(
                f"controllers.{place}",
                "is missing; every signal needs one. If the intersection has signs, give it "
                'control = "stop" or "yield"',
            )


def _check_preempt(site: Site, name: str) -> None:
    key, preempt = f"controllers.{name}.preempt", site.controllers[name].preempt
    if preempt is None:
        return
    for crossing in preempt.crossings:
        require(f"{key}.crossings", crossing, site.street.crossings, "crossing")
    if not (calling := site.crossings_of(name)):
        raise KeyProblem(
            f"{key}.crossings",
            "is missing; no tracks are beside this signal, so name those that call it",
        )
    own = [each for each in site.approaches_of(name) if each.crossing in calling]
    if not preempt.track_phases and any(a.storage_m and a.control is Control.SIGNAL for a in own):
        raise KeyProblem(f"{key}.track_phases", "is empty; name the phases that clear")


def _check_movements(site: Site, own: str) -> None:
    key, controller = f"controllers.{own}", site.controllers[own]
    places = {place: site.street.intersections[place] for place in site.places_of(own)}
    movements = [controller.written(n, m) for n, place in places.items() for m in place.signalled()]
    every = [controller.written(n, m) for n, place in places.items() for m in place.movements()]
    for movement in sorted(
        controller.served_by(controller.phases).intersection(every) - set(movements)
    ):
        raise KeyProblem(
            f"{key}.phases",
            f"{movement} uses a slip road that has a sign; remove it, "
            'or give the slip control = "signal"',
        )
    served: set[str] = set()
    for name, phase in controller.phases.items():
        for field, listed in (("movements", phase.movements), ("permitted", phase.permitted)):
            for movement in listed:
                require(f"{key}.phases.{name}.{field}", movement, movements, "lane for movement")
            served.update(listed)
        for movement in (movement for loop in phase.detectors for movement in loop.movements):
            require(f"{key}.phases.{name}.detectors", movement, movements, "lane for movement")
    for name, overlap in controller.overlaps.items():
        for movement in overlap.movements:
            require(f"{key}.overlaps.{name}.movements", movement, movements, "lane for movement")
        served.update(overlap.movements)
    right_turns = [movement for movement in movements if movement.endswith("R")]
    for movement in controller.right_on_red:
        require(f"{key}.right_on_red", movement, right_turns, "right turn")
    for movement in movements:
        if movement not in served:
            raise KeyProblem(f"{key}.phases", f"no phase serves {movement}; add it to one")
    if controller.preempt:
        for movement in controller.preempt.dwell_prohibits:
            require(f"{key}.preempt.dwell_prohibits", movement, every, "lane for movement")


def _check_conflicts(key: str, controller: Controller, intersection: Intersection) -> None:
    protected = [
        (f"phases.{n}", n, m) for n, phase in controller.phases.items() for m in phase.movements
    ]
    protected += [
        (f"overlaps.{name}", parent, movement)
        for name, overlap in controller.overlaps.items()
        for parent in overlap.parents
        for movement in overlap.movements
    ]
    for (_, phase, movement), (table, other_phase, other) in combinations(protected, 2):
        if controller.compatible(phase, other_phase) and intersection.conflict(movement, other):
            raise KeyProblem(
                f"{key}.{table}.movements",
                f"{other} would have a green across the path of {movement} (phase {phase}); "
                "move one to permitted, or to a phase that runs at another time",
            )


def _check_gate_signal(
    site: Site, key: str, name: str, signal: PreSignal | QueueCutter
) -> TrackApproach:
    """Returns the track approach that it stands on."""
    every = site.network.approaches.values()
    at_signals = [each for each in every if site.controller_of(each.place)]
    crossings = dict.fromkeys(each.crossing for each in at_signals)
    require(f"{key}.crossing", signal.crossing, crossings, "crossing beside a signal")
    if signal.approach is not None:
        directions = [each.direction for each in site.network.over(signal.crossing)]
        require(f"{key}.approach", signal.approach, directions, "direction over that crossing")
    approach = site.approach_at(signal)
    if not site.controller_of(approach.place):
        raise KeyProblem(
            f"{key}.approach", f"{approach.direction} traffic meets no signal beyond the tracks"
        )
    if not site.network.has_leg_gates(signal.crossing):
        raise KeyProblem(key, "the intersection's own signal is before these tracks; remove it")
    others = [n for c in site.controllers.values() for n in (*c.phases, *c.overlaps)]
    if [*others, *site.pre_signals, *site.queue_cutters].count(name) > 1:
        raise KeyProblem(key, "another signal has this name too; rename one")
    return approach


def _check_pre_signal(site: Site, name: str) -> None:
    key, signal = f"pre_signals.{name}", site.pre_signals[name]
    phases = site.controller_at(_check_gate_signal(site, key, name, signal).place).phases
    require(f"{key}.follows", signal.follows, phases, "phase")
    phase = phases[signal.follows]
    green_ms = phase.max_green_ms - signal.trailing_ms(phase)
    if signal.trailing_ms(phase) < 0:
        raise KeyProblem(f"{key}.lead", f"would keep it green after {signal.follows}; raise it")
    if signal.enabled and green_ms <= 0:
        raise KeyProblem(
            f"{key}.lead",
            f"leaves none of the {seconds(phase.max_green_ms)} green of {signal.follows}; lower it",
        )
    for field, needed_ms in (
        ("min_green", signal.min_green_ms),
        ("return_green", signal.return_green_ms),
    ):
        if signal.enabled and needed_ms > green_ms:
            raise KeyProblem(
                f"{key}.{field}",
                f"is longer than the {seconds(green_ms)} of green that lead leaves; lower one",
            )
