"""The times, the grade and the trains that the user gave as options."""

from cosim.core.errors import InputError
from cosim.importers.drafting.draft import (
    CONTROLLER,
    CROSSING,
    LAYOUT,
    PLACE,
    Draft,
    assumed,
    time_text,
)
from cosim.importers.drafting.railroad import site_of
from cosim.importers.drafting.request import Request
from cosim.importers.drafting.signal_plan import phase_table
from cosim.model.design_vehicles import STANDARD_VEHICLES
from cosim.model.signals import Controller, Recall
from cosim.scenario.provenance import GIVEN
from cosim.timing.splits import NoRoomError, fitted_to_cycle_ms

_FITTED = assumed("fitted to the cycle and the volumes")


def _seconds(time_s: float | None) -> str | None:
    return None if time_s is None else time_text(time_s)


def put_railroad_times(draft: Draft, request: Request) -> None:
    times = {
        "warning_time": _seconds(request.warning_s),
        "advance_time": _seconds(request.advance_s),
    }
    draft.put(f"crossings.{CROSSING}", GIVEN, **times)


def put_given(draft: Draft, request: Request) -> None:
    put_railroad_times(draft, request)
    draft.put(LAYOUT, GIVEN, grade=request.grade)
    if vehicle := request.design_vehicle:
        known = vehicle.upper() if vehicle.upper() in STANDARD_VEHICLES else vehicle.lower()
        draft.put("worksheet", GIVEN, design_vehicle=known)
    services = [table for table in draft.tables if table.startswith("trains.services.")]
    for table in services:
        draft.put(table, GIVEN, speed=request.train_speed, length=request.train_length)
        if request.trains_per_day:
            draft.drop(table, "headway")
            draft.put(table, GIVEN, per_day=round(request.trains_per_day / len(services), 3))
    walks = {"walk": _seconds(request.walk_s), "ped_clearance": _seconds(request.ped_clearance_s)}
    phases = draft.raw(f"{CONTROLLER}.phases")
    crosswalks = [name for name, phase in phases.items() if "walk" in phase]
    if any(walks.values()) and not crosswalks:
        raise InputError("--walk, --ped-clearance: no phase has a crosswalk; leave them out")
    for name in crosswalks:
        draft.put(phase_table(name), GIVEN, **walks)


def fit_the_cycle(draft: Draft, request: Request) -> None:
    if request.cycle_s is None:
        return
    site = site_of(draft)
    if PLACE not in site.controllers:
        raise InputError("--cycle: the site has no traffic signal; leave it out")
    controller, cycle_ms = site.controllers[PLACE], round(1000 * request.cycle_s)
    if controller.cycle_ms == cycle_ms:
        return
    try:
        greens_ms, covers_crosswalks = fitted_to_cycle_ms(site, PLACE, cycle_ms)
    except NoRoomError as error:
        raise InputError(f"--cycle: {error}") from None
    if not covers_crosswalks:
        draft.notes.append(
            "The cycle is too short to hold every crosswalk's time, so a pedestrian will put the "
            "signal out of step"
        )
    draft.put(CONTROLLER, GIVEN, cycle=time_text(request.cycle_s))
    draft.put(CONTROLLER, _FITTED, coordinated=list(controller.coordinated or _main(controller)))
    for name, green_ms in greens_ms.items():
        draft.put(phase_table(name), _FITTED, max_green=f"{green_ms / 1000:g} s")


def _main(controller: Controller) -> list[str]:
    """The main street's phases: those on recall, or else the longest, as can run together."""
    phases = controller.phases
    ranked = sorted(
        phases, key=lambda name: (phases[name].recall is Recall.NONE, -phases[name].max_green_ms)
    )
    return sorted(controller.first_that_run_together(ranked))
