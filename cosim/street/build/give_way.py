"""Who gives way to whom at an intersection, from its signal plan or its signs."""

from itertools import product

from cosim.model.intersection import Intersection, turn_deg
from cosim.model.signals import Controller

Duty = tuple[str, str]
"""A movement, and one that it gives way to."""
_PRECEDENCE = "TRL"


def duties(intersection: Intersection, controller: Controller | None) -> set[Duty]:
    """Those inside the intersection. A slip road always gives way where it joins."""
    found = {
        p for p in yielding_together(intersection, controller) if _goes_second(intersection, *p)
    }
    if controller:
        protected = [(n, m) for n, phase in controller.phases.items() for m in phase.movements]
        for overlap in controller.overlaps.values():
            protected += product(overlap.parents, overlap.movements)
        found |= set(product(controller.right_on_red, intersection.movements()))
        for (phase, movement), (other_phase, other) in product(_permitted(controller), protected):
            if controller.compatible(phase, other_phase):
                found.add((movement, other))
    inside = set(intersection.movements_inside())
    return {pair for pair in found if inside >= set(pair) and intersection.conflict(*pair)}


def yielding_together(intersection: Intersection, controller: Controller | None) -> set[Duty]:
    """The pairs of movements that no signal separates, and of which neither is protected."""
    if controller is None:
        return set(product(intersection.movements(), intersection.movements()))
    return {
        (movement, other)
        for (phase, movement), (other_phase, other) in product(_permitted(controller), repeat=2)
        if controller.compatible(phase, other_phase)
    }


def _permitted(controller: Controller) -> list[tuple[str, str]]:
    return [(name, m) for name, phase in controller.phases.items() for m in phase.permitted]


def _goes_second(intersection: Intersection, movement: str, other: str) -> bool:
    """Those with a sign wait for those with none. Then turns wait for through traffic, lefts for
    rights, and equals for the driver on the right."""
    if intersection.control_of(movement) != intersection.control_of(other):
        return intersection.control_of(other) is None
    if movement[-1] != other[-1]:
        return _PRECEDENCE.index(movement[-1]) > _PRECEDENCE.index(other[-1])
    return turn_deg(intersection.heading(movement[:-1]), intersection.heading(other[:-1])) < 0
