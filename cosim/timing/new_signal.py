"""A signal for an intersection that has signs, so that its queue can be cleared off the tracks.

The MUTCD's warrant 9 allows one for that reason. Its times are a starting point for a design.
"""

from cosim.core.units import FOOT
from cosim.model.intersection import Control, Intersection
from cosim.model.overrides import Raw
from cosim.model.signals import Controller
from cosim.model.site import Site

_REACTION_S, _BRAKING_MPS2 = 1.0, 10 * FOOT


def yellow_s(speed_mps: float) -> float:
    return round(min(6, max(3, _REACTION_S + speed_mps / (2 * _BRAKING_MPS2))), 1)


def new_signal(site: Site, place: str) -> Raw:
    """As changes to the scenario: the major street rests in green, and the others take turns."""
    return {
        "street": {"intersections": {place: {"control": Control.SIGNAL.value}}},
        "controllers": {place: _controller(site, place)},
    }


def with_a_signal(site: Site, place: str) -> Site:
    signalled = site.street.intersections[place].model_copy(update={"control": Control.SIGNAL})
    street = site.street.model_copy(
        update={"intersections": site.street.intersections | {place: signalled}}
    )
    controllers = site.controllers | {place: Controller.model_validate(_controller(site, place))}
    return site.model_copy(update={"street": street, "controllers": controllers})


def _controller(site: Site, place: str) -> Raw:
    junction = site.street.intersections[place]
    entering = [name for name, approach in junction.approaches.items() if approach.lanes]
    major = [name for name in entering if name not in junction.minor]
    phases = (
        {"major": _phase(junction, major) | {"max_green": "45 s", "recall": "min"}} if major else {}
    )
    phases |= {name: _phase(junction, [name]) for name in entering if name not in major}
    return {"rings": [" | ".join(phases)], "phases": phases}


def _phase(junction: Intersection, legs: list[str]) -> Raw:
    own = [movement for movement in junction.movements_inside() if movement[:-1] in legs]
    yielding = [
        m for m in own if m[-1] == "L" and any(junction.conflict(m, other) for other in own)
    ]
    return {
        "movements": [movement for movement in own if movement not in yielding],
        "permitted": yielding,
        "max_green": "30 s",
        "yellow": f"{max(yellow_s(junction.approaches[leg].speed_mps) for leg in legs):g} s",
        "red": "2 s",
    }
