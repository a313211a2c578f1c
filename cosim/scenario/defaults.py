"""The unconservative defaults that a scenario takes by leaving keys out."""

from collections.abc import Collection, Iterator

from cosim.core.units import FOOT
from cosim.model.section import Section
from cosim.model.site import Site
from cosim.model.traffic import Vehicles
from cosim.model.unconservative import UNCONSERVATIVE
from cosim.results.runs.records import UnconservativeDefault


def unconservative_defaults(site: Site, given: Collection[str]) -> Iterator[UnconservativeDefault]:
    """The defaults in force that could make this site look safer than it is.

    `given` has the dotted keys that the scenario sets.
    """
    for prefix, table in _tables(site, ""):
        for key, assumption in UNCONSERVATIVE.get(type(table), {}).items():
            whole = prefix + key
            is_given = any(own == whole or own.startswith(f"{whole}.") for own in given)
            if not is_given and assumption.matters(table, site):
                yield {"key": whole, "value": _default(table, key), "effect": assumption.effect}
    yield from _turns_held_unasked(site)


def _tables(table: Section, prefix: str) -> Iterator[tuple[str, Section]]:
    yield prefix, table
    for name, about in type(table).model_fields.items():
        key, value = prefix + (about.alias or name), getattr(table, name)
        if isinstance(value, Section):
            yield from _tables(value, f"{key}.")
        elif isinstance(value, dict):
            for label, each in value.items():
                if isinstance(each, Section):
                    yield from _tables(each, f"{key}.{label}.")


def _default(table: Section, key: str) -> str:
    if isinstance(table, Vehicles):
        return f"{table.semitrailer.length_m / FOOT:g} ft"
    value = next(f.default for f in type(table).model_fields.values() if f.alias == key)
    if isinstance(value, list):
        return " to ".join(value)
    return "none" if value in (None, {}) else str(value).lower()


def _turns_held_unasked(site: Site) -> Iterator[UnconservativeDefault]:
    for place, controller in site.controllers.items():
        over = {
            site.written(a.place, m)
            for a in site.approaches_of(place)
            for m in site.network.toward_the_tracks(a)
        }
        toward = [turn for turn in controller.right_on_red if turn in over]
        if toward and controller.active_preempt:
            yield {
                "key": f"controllers.{place}.right_on_red",
                "value": ", ".join(toward),
                "effect": "a sign stops turns on red toward the tracks during preemption",
            }
