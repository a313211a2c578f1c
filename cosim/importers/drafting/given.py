"""The times, the grade and the trains that the user gave as options."""

from cosim.core.errors import InputError
from cosim.importers.drafting.draft import LAYOUT, Draft, assumed, crossing_table, time_text
from cosim.importers.drafting.request import Request
from cosim.importers.drafting.signal_plan import phase_table
from cosim.importers.drafting.tracks import SLIP_CROSSING
from cosim.model.design_vehicles import STANDARD_VEHICLES
from cosim.scenario.provenance import GIVEN


def _seconds(time_s: float | None) -> str | None:
    return None if time_s is None else time_text(time_s)


def put_railroad_times(draft: Draft, request: Request) -> None:
    times = {
        "warning_time": _seconds(request.warning_s),
        "advance_time": _seconds(request.advance_s),
    }
    for crossing in draft.raw("street.crossings"):
        draft.put(f"crossings.{crossing}", GIVEN, **times)


def put_given(draft: Draft, request: Request) -> None:
    put_railroad_times(draft, request)
    for table in map(crossing_table, draft.raw("street.crossings")):
        is_given = table in (LAYOUT, crossing_table(SLIP_CROSSING))
        mark = GIVEN if is_given else assumed("as --grade gives for the first crossing")
        draft.put(table, mark, grade=request.grade)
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
    crosswalks = [
        phase_table(name, signal)
        for signal, controller in draft.raw("controllers").items()
        for name, phase in controller["phases"].items()
        if "walk" in phase
    ]
    if any(walks.values()) and not crosswalks:
        raise InputError("--walk, --ped-clearance: no phase has a crosswalk; leave them out")
    for table in crosswalks:
        draft.put(table, GIVEN, **walks)
