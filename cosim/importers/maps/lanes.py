"""What a real network says of one leg's lanes."""

from collections.abc import Mapping

from cosim.importers.drafting.draft import Draft, assumed
from cosim.importers.drafting.lanes import BAY_KEYS, in_order
from cosim.importers.maps.legs import RealLeg, street_name
from cosim.importers.maps.walk import Chain, stop_line_signal
from cosim.street.maps.graph import Edge, Node

_LONGEST_BAY_M = 300.0


def _tag(edge: Edge, name: str) -> str:
    """netconvert gives the backward half of a two-way street a minus."""
    way = "backward" if edge.id.startswith("-") else "forward"
    return edge.tags.get(f"{name}:{way}") or edge.tags.get(name, "")


def stop_edge(chain: Chain) -> Edge:
    return stop_line_signal(chain.edges[0]) or chain.edges[0]


def put_street(draft: Draft, table: str, mark: str, leg: RealLeg, from_osm: bool) -> None:
    """Where a map is silent netconvert fills in rural speeds and narrow lanes: not those."""
    edge = stop_edge(leg.inbound) if leg.inbound else leg.chains[0].edges[0]
    draft.put(table, mark, street=street_name(leg))
    if not from_osm or _tag(edge, "maxspeed")[:1].isdigit():
        draft.put(table, mark, speed=draft.speed(edge.speed_mps))
    if not from_osm:
        draft.put(table, mark, lane_width=draft.length(edge.lane_width_m))


def lanes_known(edge: Edge, from_osm: bool) -> bool:
    return not from_osm or bool(_tag(edge, "lanes") or _tag(edge, "turn:lanes"))


def put_lanes(
    draft: Draft,
    table: str,
    mark: str,
    leg: RealLeg,
    exits: Mapping[str, RealLeg],
    inside: list[Node],
    from_osm: bool,
) -> None:
    unknown = assumed("the map gives no number of lanes")
    leaving = leg.outbound.edges[0] if leg.outbound else None
    known = leaving is None or lanes_known(leaving, from_osm)
    draft.put(table, mark if known else unknown, exit_lanes=len(leaving.lanes) if leaving else 0)
    if leg.inbound is None:
        draft.put(table, mark, lanes=[])
        return
    edge = stop_edge(leg.inbound)
    possible = {t for t, other in exits.items() if other.outbound}
    if from_osm:
        turns = _signed_turns(edge, possible)
    else:
        turns = _connected_turns(leg.inbound, exits, inside)
    if not turns:
        turns = _usual_turns(leg.inbound, possible)
        mark = assumed("the map gives no turn arrows") if lanes_known(edge, from_osm) else unknown
    if turns and "R" in possible and exits["R"] in leg.slips_to and "R" not in turns[-1]:
        turns[-1].add("R")
    lanes = in_order(turns)
    draft.put(table, mark, lanes=lanes)
    for key, bay_m in _bays_m(leg.inbound, lanes).items():
        draft.put(table, mark, **{key: draft.length(bay_m)})


def _signed_turns(edge: Edge, possible: set[str]) -> list[set[str]]:
    signs = _tag(edge, "turn:lanes").split("|")
    if len(signs) != len(edge.lanes) or not any(signs):
        return []
    turns = [{_turn_of(arrow) for arrow in sign.split(";")} for sign in signs]
    # A lane with no arrow also serves a turn that no other lane is marked for.
    for index, turn in ((0, "L"), (-1, "R")):
        if signs[index] in ("", "none"):
            turns[index].add(turn)
    turns = [lane & possible for lane in turns]
    return turns if all(turns) else []


def _turn_of(arrow: str) -> str:
    if "merge" in arrow:  # as in merge_to_left
        return "T"
    if "left" in arrow or arrow == "reverse":
        return "L"
    return "R" if "right" in arrow else "T"


def _connected_turns(
    chain: Chain, exits: Mapping[str, RealLeg], inside: list[Node]
) -> list[set[str]]:
    """Only across a single junction do a lane's connections say where it goes."""
    edge = chain.edges[0]
    if len(inside) > 1 or len(edge.lanes) != len(stop_edge(chain).lanes):
        return []
    names = {leg.outbound.edges[0].id: turn for turn, leg in exits.items() if leg.outbound}
    turns = ({names[to] for to in targets if to in names} for targets in reversed(edge.leads_to))
    return [lane for lane in turns if lane]


def _usual_turns(chain: Chain, possible: set[str]) -> list[set[str]]:
    if not possible:
        return []
    count = len(stop_edge(chain).lanes)
    if "T" not in possible:
        if count == 1 or len(possible) == 1:
            return [set(possible) for _ in range(count)]
        return [{"L" if index < count / 2 else "R"} for index in range(count)]
    added = count - min((lanes for lanes, _ in _narrowings(chain)), default=count)
    turns = [{"T"} for _ in range(count)]
    if "L" in possible:
        turns[0] = {"L"} if added > 0 or count > 2 else {"L", "T"}
        added -= 1
    if "R" in possible:
        turns[-1] = {"R"} if added > 0 else turns[-1] | {"R"}
    return turns


def _narrowings(chain: Chain) -> list[tuple[int, float]]:
    """Going back from the stop line: each smaller number of lanes, and where it is first met."""
    edges = chain.edges[chain.edges.index(stop_edge(chain)) :]
    found = []
    along_m = 0.0
    fewest = len(edges[0].lanes)
    for edge in edges:
        if len(edge.lanes) < fewest and along_m < _LONGEST_BAY_M:
            fewest = len(edge.lanes)
            found.append((fewest, along_m))
        # The first is measured from the stop line, not from the middle of its junction.
        along_m += edge.line.length_m if edge is edges[0] else edge.length_m
    return found


def _bays_m(chain: Chain, lanes: list[str]) -> dict[str, float]:
    """Lanes that are added near the stop line are taken to be its turn lanes, left ones first."""
    bays_m: dict[str, float] = {}
    turn_lanes = {key: lanes.count(turn) for turn, key in BAY_KEYS.items() if turn in lanes}
    count = len(lanes)
    for fewer, along_m in _narrowings(chain):
        # A bay with just as many lanes as are added here is the likelier one.
        for key in sorted(turn_lanes, key=lambda key: turn_lanes[key] != count - fewer):
            if key not in bays_m and turn_lanes[key] <= count - fewer:
                bays_m[key] = max(along_m, 5.0)
                count -= turn_lanes[key]
    return bays_m
