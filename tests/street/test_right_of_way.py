"""Whatever the layout and the signal plan, every movement that should give way does."""

from itertools import product

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from cosim.model.intersection import Intersection
from cosim.model.signals import Controller
from cosim.scenario.loading import ScenarioFile
from cosim.street.build.network import build_network
from cosim.street.build.vehicles_file import write_vehicles
from helpers import ONE_LANE
from yield_bits import at_once, missing_yields

BASE = ScenarioFile(ONE_LANE).case().site
HEADINGS = {"SB": 180, "WB": 270, "NB": 0, "EB": 90}
LANES = ["LTR", "L TR", "LT R", "L T R", "LT TR", "L T TR", "L L T T R", "L LT T R R", "T", "L R"]
PHASES = ["1", "2", "3", "4", "5", "6"]


@st.composite
def intersections(draw):
    absent = draw(st.sampled_from([None, None, None, "WB", "NB", "EB"]))
    legs = {
        name: {
            "lanes": [],
            "heading": f"{(heading + draw(st.sampled_from([0, 0, -28, -12, 15, 28]))) % 360} deg",
            "exit_lanes": draw(st.sampled_from([1, 2, 1, 2, 3, 0])),
            "median": draw(st.sampled_from(["0 ft", "16 ft"])),
            "speed": draw(st.sampled_from(["25 mph", "45 mph"])),
        }
        for name, heading in HEADINGS.items()
        if name != absent
    }
    bare = Intersection.model_validate({"approaches": legs})
    for name, leg in legs.items():
        one_way_out = name != "SB" and leg["exit_lanes"] and draw(st.integers(0, 7)) == 7
        wanted = [] if one_way_out else draw(st.sampled_from(LANES)).split()
        possible = ("".join(turn for turn in lane if turn in bare.exits(name)) for lane in wanted)
        leg["lanes"] = list(filter(None, possible))
        assume(leg["lanes"] or (leg["exit_lanes"] and name != "SB"))
        for turn, key in (("L", "left_bay"), ("R", "right_bay")):
            if turn in leg["lanes"] and "T" in "".join(leg["lanes"]) and draw(st.booleans()):
                leg[key] = f"{draw(st.integers(40, 300))} ft"
    return Intersection.model_validate({"approaches": legs})


@st.composite
def controllers(draw, intersection):
    """Any movement in any phases. It is permitted wherever it could not be protected."""
    timing = {"max_green": "20 s", "yellow": "4 s", "red": "1 s"}
    phases = {name: {"movements": [], "permitted": [], **timing} for name in PHASES}
    rings = draw(st.sampled_from([["1 2 | 3", "4 5 | 6"], ["1 2 3 | 4 5 6"], ["1 2 3", "4 5 6"]]))
    plan = {"rings": rings, "phases": phases, "overlaps": {}}
    bare, protected = Controller.model_validate(plan), []
    for movement in draw(st.permutations(intersection.movements())):
        own = draw(st.lists(st.sampled_from(PHASES), min_size=1, max_size=2, unique=True))
        rivals = [name for name, other in protected if intersection.conflict(movement, other)]
        if not at_once(bare, own, rivals) and draw(st.booleans()):
            plan["overlaps"][f"with-{movement}"] = {"parents": own, "movements": [movement]}
            protected += product(own, [movement])
            continue
        for name in own:
            if at_once(bare, [name], rivals) or draw(st.booleans()):
                phases[name]["permitted"].append(movement)
            else:
                phases[name]["movements"].append(movement)
                protected.append((name, movement))
    rights = [movement for movement in intersection.movements() if movement.endswith("R")]
    plan["right_on_red"] = [movement for movement in rights if draw(st.booleans())]
    return Controller.model_validate(plan)


@settings(max_examples=25, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_every_movement_that_should_yield_has_its_bit(tmp_path_factory, data):
    intersection = data.draw(intersections())
    controller = data.draw(controllers(intersection))
    street = BASE.street.model_copy(update={"intersections": {"corner": intersection}})
    site = BASE.model_copy(update={"street": street, "controllers": {"corner": controller}})
    folder = tmp_path_factory.mktemp("network")
    write_vehicles(site, build_network(site, folder), [], folder)
    assert missing_yields(folder, controller) == set()
