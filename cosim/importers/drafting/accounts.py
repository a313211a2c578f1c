"""Setting what the files gave beside the site that was built from them."""

from collections.abc import Iterator

from cosim.importers.drafting.draft import PLACE, Draft, Reading, leg_table, volumes_table
from cosim.importers.drafting.traffic import Traffic
from cosim.model.site import Site
from cosim.results.inputs.imports import Account
from cosim.scenario.provenance import GIVEN

_SLACK = {"vehicles": 0.1, "heavy vehicles": 0.1, "bay": 0.2}
"""What rounding the scenario's values can lose."""
_ROUNDED_SHARE = 0.004


def traffic_readings(source: str, traffic: Traffic, as_built: Traffic) -> Iterator[Reading]:
    """`traffic` is as the file names it, and `as_built` under the site's names."""
    yield Reading(source, "vehicles", "", sum(traffic.volumes().values()))
    hours = traffic.intervals * traffic.interval_s / 3600
    for movement, vph in as_built.volumes().items():
        yield Reading(source, "vehicles", movement, vph)
        if traffic.classified:
            heavy_vph = vph - as_built.total(movement, "car") / hours
            yield Reading(source, "heavy vehicles", movement, heavy_vph)


def reconciled(draft: Draft, site: Site) -> list[Account]:
    """Each difference that the user's own options do not explain becomes a warning."""
    accounts: list[Account] = []
    differences: dict[str, list[str]] = {}
    for reading in draft.readings:
        built = _built(site, reading)
        slack = _SLACK.get(reading.item, 0)
        if reading.item == "heavy vehicles":
            slack += _ROUNDED_SHARE * _built(site, reading._replace(item="vehicles"))
        agrees = abs(built - reading.amount) <= slack * (1 if reading.where else 10)
        source, item, where, amount = reading
        accounts.append(
            {
                "source": source,
                "item": item,
                "where": where,
                "read": round(amount, 1),
                "built": round(built, 1),
                "agrees": agrees,
            }
        )
        if not agrees and not _is_overridden(draft, reading):
            differences.setdefault(source, []).append(_in_words(draft, reading, built))
    for source, texts in differences.items():
        draft.notes.append(f"{source}: the site differs from it: {'; '.join(texts)}")
    return accounts


def _built(site: Site, reading: Reading) -> float:
    volumes = site.demand.volumes.get(PLACE, {})
    if reading.item == "vehicles":
        return volumes.get(reading.where, 0) if reading.where else sum(volumes.values())
    if reading.item == "heavy vehicles":
        share = sum(share for _, share in site.demand.mix_of(PLACE, reading.where))
        return volumes.get(reading.where, 0) * share
    if reading.item == "phases":
        return len(site.controllers[PLACE].phases)
    legs = site.street.intersections[PLACE].approaches
    if reading.item == "legs":
        return len(legs)
    name, _, side = reading.where.partition(" ")
    if name not in legs:
        return 0
    if reading.item == "lanes":
        return len(legs[name].lanes)
    return (legs[name].left_bay_m if side == "left" else legs[name].right_bay_m) or 0


def _is_overridden(draft: Draft, reading: Reading) -> bool:
    name, _, side = reading.where.partition(" ")
    volumes = volumes_table(PLACE)
    keys = {
        "vehicles": [(volumes, key) for key in draft.tables.get(volumes, ()) if name in ("", key)],
        "heavy vehicles": [(volumes, name), ("demand", "mix")],
        "lanes": [(leg_table(name), "lanes")],
        "bay": [(leg_table(name), "lanes"), (leg_table(name), f"{side}_bay")],
    }.get(reading.item, [])
    entries = (draft.tables.get(table, {}).get(key) for table, key in keys)
    return any(entry and entry.mark == GIVEN for entry in entries)


def _in_words(draft: Draft, reading: Reading, built: float) -> str:
    if reading.item == "bay":
        instead = draft.length(built) if built else "a full lane"
        return f"the {reading.where} bay of {draft.length(reading.amount)} is {instead}"
    unit = f"{reading.item} an hour" if reading.item.endswith("vehicles") else reading.item
    return f"{reading.where or 'it'} has {built:,.0f} {unit}, not {reading.amount:,.0f}"
