"""Keys of the railroad's tables that are accepted and then have no effect."""

from collections.abc import Iterator
from typing import NamedTuple

from cosim.model.checks.rail import equations
from cosim.model.preempt import Preempt
from cosim.model.rail import CrossingContact, Detection
from cosim.model.rail_events import Sight
from cosim.model.site import Site


class Unused(NamedTuple):
    key: str
    why: str
    because_of: str = ""
    """The key that takes its place, if one does."""


def unused_rail_keys(site: Site) -> Iterator[Unused]:
    for name in site.crossings:
        yield from _beside_detection(site, name)
        yield from _unheard_call(site, name)
        if site.crossings[name].advance_limit_ms and not site.crossings[name].advance_time_ms:
            advance = f"crossings.{name}.advance_time"
            yield Unused(f"crossings.{name}.advance_limit", "there is no advance time", advance)
        if site.crossings[name].pedestrian_advance_time_ms and not _preempted_by(site, name):
            yield Unused(f"crossings.{name}.pedestrian_advance_time", "no signal is preempted")
    yield from _hidden_stops(site)
    for name, operator in site.rail.operators.items():
        for label, duty in operator.duties.items():
            if duty.below_mps is not None and duty.sees is not Sight.STOPPING:
                key = f"rail.operators.{name}.duties.{label}.below"
                yield Unused(key, f"a train that is {duty.sees} has no speed")


def _beside_detection(site: Site, name: str) -> Iterator[Unused]:
    crossing, key = site.crossings[name], f"crossings.{name}"
    detection = f"{key}.detection"
    if crossing.detection is not Detection.RELAYS:
        why = f'{crossing.detection} has its own circuits; to use yours, set detection = "relays"'
        for field, equation in (("warn", crossing.warn), ("call", crossing.call)):
            if equation is not None:
                yield Unused(f"{key}.{field}", why, detection)
        return
    why = 'with detection = "relays" only the circuits under [rail.circuits] start the warning'
    if "island_margin_m" in crossing.model_fields_set:
        yield Unused(f"{key}.island_margin", why, detection)
    has_predictor = crossing.advance_time_ms or crossing.pedestrian_advance_time_ms
    limits_advance = has_predictor and not crossing.advance_ahead_of
    if crossing.design_speed_mps is not None and not limits_advance:
        yield Unused(f"{key}.design_speed", why, detection)


def _preempted_by(site: Site, crossing: str) -> dict[str, Preempt]:
    """By controller."""
    return {
        name: controller.active_preempt
        for name, controller in site.controllers.items()
        if controller.active_preempt and crossing in site.crossings_of(name)
    }


def _unheard_call(site: Site, name: str) -> Iterator[Unused]:
    crossing, preempts = site.crossings[name], _preempted_by(site, name)
    is_heard = any(map(site.gate_signals, site.network.over(name)))
    if is_heard or not preempts or any(each.call is None for each in preempts.values()):
        return
    place, preempt = next(iter(preempts.items()))
    read = {contact for _, equation in equations(site) for contact in equation.names()}
    call = CrossingContact.CALL.of(name)
    if call not in read:
        why = f"controllers.{place}.preempt.call does not read {call}"
        if crossing.advance_time_ms:
            yield Unused(f"crossings.{name}.advance_time", why)
        if crossing.call is not None and crossing.call != preempt.call:
            yield Unused(f"crossings.{name}.call", why)


def _hidden_stops(site: Site) -> Iterator[Unused]:
    taken: set[tuple[str, int]] = set()
    for name, stop in site.rail.stops.items():
        tracks = [stop.track] if stop.track else site.rail.tracks
        ways = {(track, site.rail.sign(stop.direction)) for track in tracks}
        if ways <= taken:
            why = "trains make only the first stop listed for their track and direction; use steps"
            yield Unused(f"rail.stops.{name}", why)
        taken |= ways
