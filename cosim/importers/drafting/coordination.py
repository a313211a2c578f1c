"""Making signals keep time: with a cycle and offsets, or on one controller."""

import math
from collections.abc import Sequence

from cosim.core.errors import InputError
from cosim.importers.drafting.draft import (
    PLACE,
    Draft,
    Entry,
    assumed,
    controller_table,
    time_text,
)
from cosim.importers.drafting.layouts import CORRIDORS
from cosim.importers.drafting.neighbours import Neighbour
from cosim.importers.drafting.railroad import site_of
from cosim.importers.drafting.signal_plan import phase_table, ring_texts, usual_rings
from cosim.model.intersection import Movement
from cosim.model.signals import Controller, Recall
from cosim.model.site import Site
from cosim.model.street import LegName
from cosim.scenario.provenance import GIVEN
from cosim.timing.splits import NoRoomError, fitted_to_cycle_ms

_FITTED = assumed("fitted to the cycle and the volumes")
_PHASES_OF_A_SIGNAL = 8
_CYCLE_GRAIN_MS = 10_000


def share_controller(draft: Draft, host: str, guest: str) -> None:
    """The guest's phases become 9 to 16, on rings of their own between the same barriers.

    Both intersections then serve the street that joins them at the same time.
    """

    rings: list[list[list[str]]] = []
    for place, added in ((host, 0), (guest, _PHASES_OF_A_SIGNAL)):
        numbers = {n: str(int(n) + added) for n in draft.raw(f"{controller_table(place)}.phases")}
        for old, new in numbers.items():
            entries = draft.tables.pop(phase_table(old, place))
            for key in entries.keys() & {"movements", "permitted"}:
                movements, mark = entries[key]
                entries[key] = Entry([f"{place} {movement}" for movement in movements], mark)
            draft.tables[phase_table(new, host)] = entries
        rings += ([[numbers[n] for n in side] for side in ring] for ring in usual_rings(numbers))
    del draft.tables[controller_table(guest)]
    table = controller_table(host)
    draft.put(table, draft.tables[table]["rings"].mark, rings=ring_texts(rings))
    draft.put(table, GIVEN, intersections=[host, guest])


def coordinate(draft: Draft, cycle_s: float | None, neighbours: Sequence[Neighbour]) -> None:
    """One signal has a cycle only if that is given. Several always share one."""
    if cycle_s is None and len(draft.raw("controllers")) < 2:
        return
    site = site_of(draft)
    if not site.controllers:
        raise InputError("--cycle: the site has no traffic signal; leave it out")
    cycle_ms, mark = _cycle_ms(draft, site, cycle_s)
    joined = [n for n in neighbours if n.name in site.controllers and PLACE in site.controllers]
    for name, controller in site.controllers.items():
        if controller.cycle_ms != cycle_ms:
            # The last is a corridor's, if there is one, and the main signal follows that.
            street = next((n for n in reversed(joined) if name in (PLACE, n.name)), None)
            held = _through_phases(site, name, street) if street else []
            _fit(draft, site, name, cycle_ms, mark, held or _main(controller))
    site = site_of(draft)
    for neighbour in joined:
        _put_offset(draft, site, neighbour, cycle_ms)


def _cycle_ms(draft: Draft, site: Site, cycle_s: float | None) -> tuple[int, str]:
    if cycle_s is not None:
        return round(1000 * cycle_s), GIVEN
    for name, controller in site.controllers.items():
        if controller.cycle_ms:
            return controller.cycle_ms, assumed(f"the cycle of {name}")
    if not draft.is_assumed(controller_table(PLACE), "rings"):
        draft.notes.append(
            "The main signal's timing has no cycle, so its greens were fitted to one that it can "
            "share with the other signals; give --cycle"
        )
    longest_ms = max(each.longest_cycle_ms for each in site.controllers.values())
    cycle_ms = _CYCLE_GRAIN_MS * math.ceil(longest_ms / _CYCLE_GRAIN_MS)
    return cycle_ms, assumed("long enough for every signal; give --cycle")


def _fit(draft: Draft, site: Site, name: str, cycle_ms: int, mark: str, held: list[str]) -> None:
    where = f" at {name}" if len(site.controllers) > 1 else ""
    try:
        greens_ms, covers_crosswalks = fitted_to_cycle_ms(site, name, cycle_ms)
    except NoRoomError as error:
        raise InputError(f"--cycle:{where} {error}") from None
    if not covers_crosswalks:
        draft.notes.append(
            f"The cycle is too short to hold every crosswalk's time{where}, so a pedestrian will "
            "put the signal out of step"
        )
    table = controller_table(name)
    draft.put(table, mark, cycle=time_text(cycle_ms / 1000))
    draft.put(table, _FITTED, coordinated=list(site.controllers[name].coordinated or held))
    for phase, green_ms in greens_ms.items():
        draft.put(phase_table(phase, name), _FITTED, max_green=f"{green_ms / 1000:g} s")


def _main(controller: Controller) -> list[str]:
    """The main street's phases: those on recall, or else the longest, as can run together."""
    phases = controller.phases
    ranked = sorted(
        phases, key=lambda name: (phases[name].recall is Recall.NONE, -phases[name].max_green_ms)
    )
    return sorted(controller.first_that_run_together(ranked))


def _through_phases(site: Site, place: str, street: Neighbour) -> list[str]:
    controller, throughs = site.controller_at(place), {f"{street.toward}T", f"{street.away}T"}
    own = (name for name in controller.phases if throughs & controller.served_by([name]))
    return sorted(controller.first_that_run_together(own))


def _put_offset(draft: Draft, site: Site, neighbour: Neighbour, cycle_ms: int) -> None:
    """Along a corridor, the busier direction's green follows its traffic from signal to signal.

    On each side of the tracks the greens start together, so that neither signal sends its
    traffic over the tracks into the other's queue.
    """
    table, network = controller_table(neighbour.name), site.network
    if draft.get(table, "offset") is not None:
        return
    arriving = [m for m in site.street.movements()[PLACE] if m[:-1] == neighbour.toward]
    leaving = network.feeding(LegName(neighbour.name, neighbour.away))
    is_inbound = neighbour.kind not in CORRIDORS or _is_busier(site, neighbour.toward, leaving)
    if is_inbound:
        at_main, direction = (
            _busiest(site, [Movement(PLACE, m) for m in arriving]),
            neighbour.toward,
        )
    else:
        at_main, direction = _busiest(site, leaving), neighbour.away
    lag_ms, mark = 0, assumed(f"its {direction} green starts with that of {PLACE}")
    if neighbour.kind in CORRIDORS:
        near = network.places[PLACE].legs[neighbour.toward]
        far = network.places[neighbour.name].legs[neighbour.away]
        travel_ms = round(1000 * math.dist(near.origin, far.origin) / near.approach.speed_mps)
        lag_ms = -travel_ms if is_inbound else travel_ms
        mark = assumed(f"from the {direction} travel time at the speed limit")
    wanted_ms = _green_starts_ms(site, at_main) + lag_ms
    offset_ms = wanted_ms - _green_starts_ms(site, Movement(neighbour.name, f"{direction}T"))
    draft.put(table, mark, offset=time_text(round(offset_ms / 1000) * 1000 % cycle_ms / 1000))


def _volume_vph(site: Site, movement: Movement) -> float:
    return site.demand.volumes.get(movement.place, {}).get(movement.name, 0)


def _is_busier(site: Site, toward: str, leaving: list[Movement]) -> bool:
    """Whether more goes straight through the main intersection from this leg than to it.

    A tie is settled by name, so that the neighbours on both sides choose the same direction.
    """
    inbound = Movement(PLACE, f"{toward}T")
    outbound = next((m for m in leaving if m.name[-1] == "T"), None)
    if outbound is None:
        return bool(site.street.intersections[PLACE].approaches[toward].lanes)
    return (_volume_vph(site, inbound), inbound) > (_volume_vph(site, outbound), outbound)


def _busiest(site: Site, movements: list[Movement]) -> Movement:
    """Of those that have a signal, the through movement if there is one."""
    own = [m for m in movements if m.name in site.street.intersections[m.place].signalled()]
    return max(own, key=lambda m: (m.name[-1] == "T", _volume_vph(site, m)))


def _green_starts_ms(site: Site, movement: Movement) -> int:
    """On the run's clock, with every phase at its maximum."""
    controller = site.controller_at(movement.place)
    phases = controller.phases
    name = next(n for n in phases if movement.name in controller.served_by([n]))
    group, ring = controller.slots[name]

    def length_ms(names: list[str]) -> int:
        return sum(phases[each].split_ms for each in names)

    own = controller.groups[group][ring]
    earlier_ms = sum(max(map(length_ms, rings)) for rings in controller.groups[:group])
    return controller.offset_ms + earlier_ms + length_ms(own[: own.index(name)])
