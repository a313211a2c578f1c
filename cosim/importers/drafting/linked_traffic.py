"""Traffic at an added intersection, which must balance with that of the one it is joined to."""

from collections import defaultdict

from cosim.importers.drafting.draft import Draft, assumed, flow_text, volumes_table
from cosim.importers.drafting.neighbours import Neighbour
from cosim.importers.drafting.traffic import usual_volumes
from cosim.model.intersection import Intersection
from cosim.model.quantities import FLOW

_MARK = assumed("a moderate load, balanced with the next intersection")
_MOST_TURNING_SHARE = 0.1
"""Of a link's traffic, for each turn on to it or off it."""
_SIGNAL_SHARE, _SIDE_STREET_SHARE = 0.5, 0.125
"""Of what the same lanes would be given at the main intersection."""


def put_linked_traffic(draft: Draft, neighbour: Neighbour) -> None:
    own, nearer = draft.intersection(neighbour.name), draft.intersection(neighbour.nearer)
    volumes = usual_volumes({name: list(leg.lanes) for name, leg in own.approaches.items()})
    share = _SIGNAL_SHARE if neighbour.has_signal else _SIDE_STREET_SHARE
    volumes = {movement: round(vph * share) for movement, vph in volumes.items()}
    counted = {m: FLOW.parse(vph) for m, vph in draft.raw(volumes_table(neighbour.nearer)).items()}
    for here, there in (
        (_leaving(own, neighbour.away), _arriving(nearer, neighbour.toward)),
        (_arriving(own, neighbour.away), _leaving(nearer, neighbour.toward)),
    ):
        theirs = {movement: counted[movement] for movement in there if counted.get(movement)}
        total_vph = sum(theirs.values())
        most_vph = round(_MOST_TURNING_SHARE * total_vph)
        turning = {m: min(volumes[m], most_vph) for m in here if m[-1] != "T"}
        volumes |= dict.fromkeys(here, total_vph - sum(turning.values())) | turning
        _copy_peak_and_mix(draft, neighbour, here, theirs)
    flows = {movement: flow_text(vph) for movement, vph in volumes.items()}
    draft.put(volumes_table(neighbour.name), _MARK, **flows)


def _arriving(place: Intersection, leg: str) -> list[str]:
    return [movement for movement in place.movements() if movement[:-1] == leg]


def _leaving(place: Intersection, leg: str) -> list[str]:
    return [movement for movement in place.movements() if place.exit_leg(movement) == leg]


def _copy_peak_and_mix(
    draft: Draft, neighbour: Neighbour, movements: list[str], theirs: dict[str, float]
) -> None:
    """Vehicles start at the edge of the site, so a count's peak and trucks must start there too."""
    profiles = draft.raw(f"demand.profiles.{neighbour.nearer}")
    if counts := [profiles[movement] for movement in theirs if movement in profiles]:
        profile = [sum(interval) for interval in zip(*counts, strict=True)]
        draft.put(f"demand.profiles.{neighbour.name}", _MARK, **dict.fromkeys(movements, profile))
    mixes = draft.raw(f"demand.mixes.{neighbour.nearer}")
    if mixes.keys() & theirs.keys():
        percents: dict[str, float] = defaultdict(float)
        for movement, vph in theirs.items():
            for kind, share in mixes.get(movement, draft.get("demand", "mix")).items():
                percents[kind] += float(share.removesuffix("%")) * vph / sum(theirs.values())
        mix = {kind: f"{int(10 * percent) / 10:g}%" for kind, percent in percents.items()}
        draft.put(f"demand.mixes.{neighbour.name}", _MARK, **dict.fromkeys(movements, mix))
