"""Checks that the railroad's tables refer to things that exist."""

from collections.abc import Iterator

from cosim.scenario.base import KeyProblem, require
from cosim.scenario.equations import Expression
from cosim.scenario.model import Site
from cosim.scenario.rail import CrossingContact
from cosim.scenario.signals import red_contact


def check_rail(site: Site) -> None:
    _check_crossings(site)
    _check_trackside(site)
    _check_services(site)
    known = contact_names(site)
    for key, equation in equations(site):
        for name in sorted(equation.names()):
            require(key, name, known, "relay, circuit or contact")


def contact_names(site: Site) -> list[str]:
    """Every name that an equation may use."""
    return [
        *site.rail.circuits,
        *site.rail.relays,
        *(contact.of(name) for name in site.crossings for contact in CrossingContact),
        *map(red_contact, site.pre_signals),
    ]


def equations(site: Site) -> Iterator[tuple[str, Expression]]:
    """Every equation of the scenario, with its key."""
    found: dict[str, Expression | None] = {
        f"rail.relays.{name}": relay.when for name, relay in site.rail.relays.items()
    }
    for name, signal in site.rail.signals.items():
        found |= {f"rail.signals.{name}.aspects.{a}": when for a, when in signal.aspects.items()}
    for name, crossing in site.crossings.items():
        found |= {f"crossings.{name}.warn": crossing.warn, f"crossings.{name}.call": crossing.call}
    for name, controller in site.controllers.items():
        if preempt := controller.preempt:
            found[f"controllers.{name}.preempt.call"] = preempt.call
            found[f"controllers.{name}.preempt.track_green_until"] = preempt.track_green_until
    for name, pre_signal in site.pre_signals.items():
        found[f"pre_signals.{name}.dark_when"] = pre_signal.dark_when
    return ((key, equation) for key, equation in found.items() if equation is not None)


def _check_crossings(site: Site) -> None:
    for name, crossing in site.crossings.items():
        require(f"crossings.{name}", name, site.street.crossings, "crossing in the street layout")
        for circuit in crossing.advance_ahead_of:
            require(f"crossings.{name}.advance_ahead_of", circuit, site.rail.circuits, "circuit")
    for name in site.street.crossings:
        if name not in site.crossings:
            raise KeyProblem(f"crossings.{name}", "is missing; add its warning devices")


def _check_trackside(site: Site) -> None:
    rail = site.rail
    for table, names in (("circuits", rail.circuits), ("relays", rail.relays)):
        for name in names:
            if "." in name:
                raise KeyProblem(f"rail.{table}.{name}", "has a dot in its name; remove it")
    for name, circuit in rail.circuits.items():
        key = f"rail.circuits.{name}"
        require(f"{key}.track", circuit.track, rail.tracks, "track")
        start = site.position_m(circuit.start, f"{key}.from")
        if abs(start - site.position_m(circuit.end, f"{key}.to")) < 0.1:
            raise KeyProblem(f"{key}.to", "is where the circuit starts; give it some length")
    for name, signal in rail.signals.items():
        key = f"rail.signals.{name}"
        require(f"{key}.track", signal.track, rail.tracks, "track")
        rail.sign(signal.direction, f"{key}.direction")
        site.position_m(signal.at, f"{key}.at")
    for name, stop in rail.stops.items():
        key = f"rail.stops.{name}"
        if stop.track is not None:
            require(f"{key}.track", stop.track, rail.tracks, "track")
        rail.sign(stop.direction, f"{key}.direction")
        site.position_m(stop.front, f"{key}.front")


def _check_services(site: Site) -> None:
    for name, service in site.trains.services.items():
        key = f"trains.services.{name}"
        require(f"{key}.track", service.track, site.rail.tracks, "track")
        direction = site.rail.sign(service.direction, f"{key}.direction")
        if service.dwell_ms is not None:
            require_stop(site, f"{key}.dwell", service.track, direction)


def require_stop(site: Site, key: str, track: str, direction: int) -> None:
    if site.stop_position_m(track, direction) is None:
        raise KeyProblem(
            key,
            f"the site has no {site.rail.direction_name(direction)} station stop on {track}; "
            "remove the dwell or add one under [rail.stops]",
        )
