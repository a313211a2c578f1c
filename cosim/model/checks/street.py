"""Checks that demand and signals fit the street layout."""

from itertools import combinations

from cosim.core.key_problems import KeyProblem, require
from cosim.core.units import FOOT, seconds
from cosim.model.design_vehicles import STANDARD_VEHICLES
from cosim.model.signals import Controller
from cosim.model.site import Site
from cosim.model.street import Intersection
from cosim.model.treatments import GateSignal

MAX_MOVEMENT_VPH = 20_000


def check_street(site: Site) -> None:
    movements = site.street.movements()
    _check_demand(site, movements)
    for name in site.street.intersections:
        if name not in site.controllers:
            raise KeyProblem(f"controllers.{name}", "is missing; every intersection needs one")
    for name, controller in site.controllers.items():
        require(f"controllers.{name}", name, site.street.intersections, "intersection")
        _check_movements(f"controllers.{name}", controller, movements[name])
        _check_conflicts(f"controllers.{name}", controller, site.street.intersections[name])
    for name in site.pre_signals:
        _check_pre_signal(site, name)
    for name, cutter in site.queue_cutters.items():
        _check_gate_signal(site, f"queue_cutters.{name}", name, cutter)
        storage_m = site.street.crossings[cutter.crossing].storage_m or 0
        if cutter.follows is not None:
            phases = site.controllers[site.street.crossings[cutter.crossing].place].phases
            require(f"queue_cutters.{name}.follows", cutter.follows, phases, "phase")
        if cutter.detector_past_zone_m is not None and cutter.detector_past_zone_m > storage_m - 2:
            raise KeyProblem(
                f"queue_cutters.{name}.detector_past_zone", "is past the stop line; lower it"
            )
    for name in site.exit_gates:
        require(f"exit_gates.{name}", name, site.street.crossings, "crossing")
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


def _check_movements(key: str, controller: Controller, movements: list[str]) -> None:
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
            require(f"{key}.preempt.dwell_prohibits", movement, movements, "lane for movement")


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


def _check_gate_signal(site: Site, key: str, name: str, signal: GateSignal) -> None:
    at_signals = [n for n, layout in site.street.crossings.items() if layout.intersection]
    require(f"{key}.crossing", signal.crossing, at_signals, "crossing beside an intersection")
    others = [n for c in site.controllers.values() for n in (*c.phases, *c.overlaps)]
    if [*others, *site.pre_signals, *site.queue_cutters].count(name) > 1:
        raise KeyProblem(key, "another signal has this name too; rename one")


def _check_pre_signal(site: Site, name: str) -> None:
    key, signal = f"pre_signals.{name}", site.pre_signals[name]
    _check_gate_signal(site, key, name, signal)
    phases = site.controllers[site.street.crossings[signal.crossing].place].phases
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
