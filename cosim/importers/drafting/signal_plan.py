"""A signal for a site that came without one, and making any plan safe to run."""

from collections.abc import Collection, Mapping
from itertools import combinations

from cosim.core.units import FOOT
from cosim.importers.drafting.compass import apart_deg
from cosim.importers.drafting.draft import PLACE, Draft, assumed, controller_table, time_text
from cosim.model.intersection import Intersection
from cosim.model.network.legs import stop_lines_m
from cosim.model.network.placing import Place
from cosim.model.signals import Controller
from cosim.timing.new_signal import yellow_s

_NEMA = ((("2", "5"), ("6", "1")), (("4", "7"), ("8", "3")))
"""For each street, each direction's through and left phase."""
_RINGS = ((("1", "2"), ("3", "4")), (("5", "6"), ("7", "8")))
_WALKING_MPS = 3.5 * FOOT
_CAR_M = 20 * FOOT
_GREEN_PER_VPH_S = 0.08
"""Half as much again as a lane's arrivals in a 100 s cycle need."""
_MARK = assumed("an actuated signal to suit the lanes; give --utdf")


def phase_table(name: str, controller: str) -> str:
    return f"{controller_table(controller)}.phases.{name}"


def assume_signal(
    draft: Draft,
    at: str,
    approach: str,
    volumes: Mapping[str, float],
    placed: Place | None = None,
) -> None:
    """`approach` gets phase 4. With `placed`, each red allows for a stop line that is set back."""
    place, table = draft.intersection(at), controller_table(at)
    movements, set_backs_m = place.signalled(), _set_backs_m(placed)
    mark = _MARK if at == PLACE else assumed("an actuated signal to suit the lanes")
    streets = sorted(_streets(place), key=lambda legs: approach in legs)
    busiest = max(streets, key=lambda legs: sum(v for m, v in volumes.items() if m[:-1] in legs))
    draft.put(table, mark, rings=[], right_on_red=[])
    phases: dict[str, dict[str, object]] = {}
    for legs, numbers in zip(streets, _NEMA, strict=True):
        crossed_first = sorted(legs, key=lambda name: name != approach)
        for name, (through, left) in zip(crossed_first, numbers, strict=False):
            own = [m for m in movements if m[:-1] == name]
            lanes, back_m = place.approaches[name].lanes, set_backs_m.get(name, 0)
            opposed = any(m[:-1] in legs and m[:-1] != name and m[-1] != "L" for m in movements)
            if opposed and {lane for lane in lanes if "L" in lane} == {"L"} and len(own) > 1:
                own.remove(f"{name}L")
                phases[left] = _timed(place, name, [f"{name}L"], volumes, back_m, least_s=10)
            if own:
                phases[through] = _timed(place, name, own, volumes, back_m, least_s=25) | {
                    "recall": "min" if legs == busiest else None,
                    "dual_entry": True,
                    "walk": "7 s",
                    "ped_clearance": time_text(round(_across_m(place, name) / _WALKING_MPS + 0.5)),
                    "pedestrians": "10 ped/h",
                }
    for number in sorted(phases):
        draft.put(phase_table(number, at), mark, **phases[number])
    draft.put(table, mark, rings=ring_texts(usual_rings(phases)))
    yield_where_paths_cross(draft, at)


def _set_backs_m(placed: Place | None) -> dict[str, float]:
    """How far tracks in the intersection have moved each stop line back."""
    if placed is None or placed.intersection is None:
        return {}
    usual_m = stop_lines_m(placed.intersection)
    return {name: leg.stop_line_m - usual_m[name] for name, leg in placed.streets.items()}


def usual_rings(phases: Collection[str]) -> list[list[list[str]]]:
    """Those of phases 1 to 8 that a signal has, by ring and barrier group."""
    return [[[n for n in side if n in phases] for side in ring] for ring in _RINGS]


def ring_texts(rings: list[list[list[str]]]) -> list[str]:
    """From phases by ring and barrier group, leaving out the rings and groups with none."""
    used = [index for index in range(len(rings[0])) if any(ring[index] for ring in rings)]
    return [" | ".join(" ".join(ring[i]) for i in used).strip() for ring in rings if any(ring)]


def _streets(place: Intersection) -> list[tuple[str, ...]]:
    """The legs in two sets: those that face each other, and the rest."""
    legs = sorted(place.approaches, key=place.heading)
    if len(legs) == 4:
        return [tuple(legs[::2]), tuple(legs[1::2])]
    facing = max(combinations(legs, 2), key=lambda pair: apart_deg(*map(place.heading, pair)))
    return [facing, tuple(leg for leg in legs if leg not in facing)]


def _across_m(place: Intersection, name: str) -> float:
    """The width of the street that this approach's traffic crosses."""
    other = next(legs for legs in _streets(place) if name not in legs)
    return max(place.approaches[leg].width_m for leg in other)


def _timed(
    place: Intersection,
    name: str,
    movements: list[str],
    volumes: Mapping[str, float],
    set_back_m: float,
    least_s: int,
) -> dict[str, object]:
    approach = place.approaches[name]
    lanes = sum(any(m[-1] in lane for m in movements) for lane in approach.lanes)
    green_s = _GREEN_PER_VPH_S * sum(volumes.get(m, 0) for m in movements) / max(1, lanes)
    red_s = (set_back_m + _across_m(place, name) + place.corner_m + _CAR_M) / approach.speed_mps
    return {
        "movements": movements,
        "max_green": time_text(round(min(70, max(least_s, green_s)))),
        "yellow": time_text(yellow_s(approach.speed_mps)),
        "red": time_text(round(min(4, max(1, red_s)), 1)),
    }


def yield_where_paths_cross(draft: Draft, at: str) -> list[str]:
    """Of two greens across each other's path, make the turn give way, and say which."""
    place, controller = draft.intersection(at), controller_table(at)
    phases = draft.raw(f"{controller}.phases")
    rings = Controller.model_construct(rings=tuple(draft.get(controller, "rings")))
    kept: list[tuple[str, str]] = []
    yielding = []
    greens = [(m, name) for name, phase in phases.items() for m in phase.get("movements", ())]
    for movement, name in sorted(greens, key=lambda green: "TRL".index(green[0][-1])):
        if not any(rings.compatible(name, n) and place.conflict(movement, m) for m, n in kept):
            kept.append((movement, name))
            continue
        table = phase_table(name, at)
        protected, mark = draft.tables[table]["movements"]
        draft.put(table, mark, movements=[m for m in protected if m != movement])
        draft.put(table, mark, permitted=[*(draft.get(table, "permitted") or ()), movement])
        yielding.append(f"{movement} in phase {name}")
    return yielding
