"""Making the streets' lengths agree with the distances that were given.

A scenario gives a link from stop line to stop line, but an engineer measures each direction's
storage, or from centre to centre. The difference depends on lanes, skew and gates. So the streets
are laid out as the model will lay them out, measured, and corrected.
"""

from contextlib import suppress

from pydantic import ValidationError

from cosim.core.errors import InputError
from cosim.core.key_problems import KeyProblem
from cosim.core.units import FOOT
from cosim.importers.drafting.dimensions import LEG_M, QUEUE_ROOM
from cosim.importers.drafting.draft import (
    CROSSING,
    LAYOUT,
    PLACE,
    Draft,
    assumed,
    crossing_table,
    documented,
    leg_table,
    refusal,
)
from cosim.importers.drafting.lanes import BAY_KEYS
from cosim.importers.drafting.layouts import CORRIDORS, EACH_SIDE, IN_STORAGE, SLIPS, LayoutKind
from cosim.importers.drafting.neighbours import Neighbour
from cosim.importers.drafting.railroad import usual_crossing
from cosim.importers.drafting.request import Request
from cosim.importers.drafting.tracks import (
    SECOND_CROSSING,
    SLIP_CROSSING,
    SLIP_SHAPE,
    mark_of,
    slip_table,
)
from cosim.model.network.legs import stop_lines_m
from cosim.model.network.street_network import StreetNetwork
from cosim.model.overrides import merged, nested
from cosim.model.quantities import LENGTH
from cosim.model.street import LegName, Street
from cosim.scenario.provenance import GIVEN

_USUAL_SPACING_M = 1000 * FOOT
_USUAL_FAR_STORAGE_M = 100 * FOOT
_ROOMY_LINK_M = 3000 * FOOT
"""More than the widest crossing takes."""
_SHORTEST_LINK_M = 20 * FOOT
_PAST_A_BAY_M = 32 * FOOT
"""For its taper, and for an exit gate where the tracks come next."""
_SHORTEST_BAY_M = 40 * FOOT
_LEAST_BEFORE_GATE_M = 900 * FOOT
_SLIP_BEFORE_GATE_M = 80 * FOOT
_SLIP_SPREAD = 0.6
"""How far along the second street a slip road reaches, for each metre along the first."""
_SLIP_JOINS_FT = range(20, 601, 5)
_SAME_TRACKS_M = 15 * FOOT
_ROUNDS = 3
"""A correction can shorten a bay, which changes the street's width and so the next measurement."""


class Fitting:
    def __init__(
        self, draft: Draft, request: Request, approach: str, neighbours: list[Neighbour]
    ) -> None:
        self._draft, self._request, self._layout = draft, request, request.layout
        self._approach, self._neighbours = approach, neighbours
        self._wanted_m = {each.name: self._distance_m(each.kind) for each in neighbours}

    def fitted(self) -> StreetNetwork:
        draft = self._draft
        for each in self._neighbours:
            self._put_length(each, self._first_guess_m(each))
            for table in each.linked_legs:
                draft.drop(table, "length")
                if draft.get(table, "exit_lanes"):
                    draft.drop(table, "exit_lanes")
        for _ in range(_ROUNDS):
            network = self._network()
            if self._raise_assumed_storage(network):
                network = self._network()
            for each in self._neighbours:
                self._correct(each, network)
        if kind := self._layout.of(*SLIPS):
            self._shape_slip(kind)
            self._put_own_storage(kind, SLIP_CROSSING)
        if self._layout.of(LayoutKind.TWO_LEGS):
            self._put_own_storage(LayoutKind.TWO_LEGS, SECOND_CROSSING)
        network = self._network()
        self._check_room(network)
        self._lengthen_legs(network)
        return network

    def _network(self) -> StreetNetwork:
        """With what the railroad's assumptions and `--set` will add later."""
        draft = self._draft
        usual = {"crossings": dict.fromkeys(draft.raw("street.crossings"), usual_crossing(draft))}
        tables = {"street": merged(usual, draft.raw("street"))}
        for key, value in self._request.settings.items():
            tables = merged(tables, nested(key, value))
        named = tables.get("rail", {}).get("tracks")
        tracks = len(named) if isinstance(named, list) and named else self._request.track_count
        try:
            return StreetNetwork(Street.model_validate(tables["street"]), tracks)
        except ValidationError as error:
            raise refusal(error, "street.") from None
        except KeyProblem as problem:
            raise refusal(problem) from None

    @property
    def _storage_m(self) -> float:
        return LENGTH.parse(self._draft.get(LAYOUT, "storage") or "0 m")

    def _distance_m(self, kind: LayoutKind) -> float:
        if (given_m := self._layout.distance_m(kind)) is not None:
            return given_m
        if kind in IN_STORAGE:
            return self._storage_m / 2
        return _USUAL_SPACING_M if kind in CORRIDORS else _USUAL_FAR_STORAGE_M

    def _first_guess_m(self, each: Neighbour) -> float:
        wanted_m = self._wanted_m[each.name]
        if each.kind in EACH_SIDE:
            return self._storage_m + wanted_m + _ROOMY_LINK_M
        if each.kind in CORRIDORS:
            return wanted_m + _ROOMY_LINK_M
        half_m = stop_lines_m(self._draft.intersection(each.name))[each.away]
        least_m, most_m = half_m + _SHORTEST_LINK_M, self._storage_m - half_m - _SHORTEST_LINK_M
        if not least_m - FOOT / 2 <= wanted_m <= most_m + FOOT / 2:
            length = self._draft.length
            raise InputError(
                f"--layout {each.kind}: must lie between the stop line and the tracks; "
                + (
                    f"give {length(least_m)} to {length(most_m)}, from the stop line to its centre"
                    if least_m <= most_m
                    else f"that takes a --storage of {length(2 * least_m)} or more"
                )
            )
        return wanted_m - half_m

    def _raise_assumed_storage(self, network: StreetNetwork) -> bool:
        """At a sharp skew the usual storage leaves no room for the gate of the other direction."""
        draft, cut = self._draft, network.places[PLACE].cuts.get(self._approach)
        if not (cut and cut.lacking_storage_m > 0 and draft.is_assumed(LAYOUT, "storage")):
            return False
        storage = draft.length(self._storage_m + cut.lacking_storage_m + _SHORTEST_LINK_M)
        draft.put(LAYOUT, draft.tables[LAYOUT]["storage"].mark, storage=storage)
        return True

    def _correct(self, each: Neighbour, network: StreetNetwork) -> None:
        own = network.places[each.name].legs[each.away]
        length_m = LENGTH.parse(self._draft.get(each.link, "length"))
        if each.kind in EACH_SIDE:
            arriving = (a for a in network.over(CROSSING) if a.place == each.name)
            measured_m = next((a.storage_m for a in arriving), None)
            if measured_m is None:
                raise InputError(
                    f"--layout {each.kind}: no {each.away} traffic goes straight over the tracks "
                    "to a second signal; leave it out"
                )
        else:
            measured_m = length_m + own.stop_line_m
        if each.kind in CORRIDORS:
            measured_m += network.places[each.nearer].legs[each.toward].stop_line_m
        length_m += self._wanted_m[each.name] - measured_m
        if length_m < _SHORTEST_LINK_M - FOOT:
            least = self._draft.length(self._wanted_m[each.name] + _SHORTEST_LINK_M - length_m)
            raise InputError(
                f"--layout {each.kind}: leaves no street between the intersections; "
                f"give at least {least}"
            )
        self._put_length(each, length_m)

    def _put_length(self, each: Neighbour, length_m: float) -> None:
        draft, mark = self._draft, mark_of(self._request, each.kind)
        if mark == GIVEN:
            mark = documented(f"from --layout {each.kind}={self._layout.distances[each.kind]}")
            if each.kind in EACH_SIDE and draft.is_assumed(LAYOUT, "storage"):
                mark = assumed("give --storage")
        draft.put(each.link, mark, length=draft.length(length_m, closely=True))
        rooms_m = [length_m, length_m]
        if each.kind in EACH_SIDE:
            before_m = self._storage_m if each.nearer == PLACE else 0
            rooms_m = [before_m or length_m, self._wanted_m[each.name]]
        for table, room_m in zip(each.linked_legs, rooms_m, strict=True):
            self._fit_bays(table, length_m - _PAST_A_BAY_M, min(length_m, room_m) - _PAST_A_BAY_M)

    def _fit_bays(self, table: str, on_link_m: float, before_tracks_m: float) -> None:
        """An assumed bay is shortened. One that is still too long for its link runs the whole."""
        draft = self._draft
        for key in BAY_KEYS.values():
            if draft.get(table, key) is None:
                continue
            bay_m = LENGTH.parse(draft.get(table, key))
            if not draft.is_assumed(table, key):
                if bay_m > on_link_m:
                    draft.notes.append(
                        f"{table}.{key} of {draft.length(bay_m)} reaches the next intersection, "
                        "so that lane runs all the way between them"
                    )
                    draft.drop(table, key, f"{key}_lanes")
            elif before_tracks_m < _SHORTEST_BAY_M:
                draft.drop(table, key, f"{key}_lanes")
            elif bay_m > before_tracks_m:
                shorter = {key: draft.length(before_tracks_m)}
                draft.put(table, assumed("all that there is room for"), **shorter)

    def _shape_slip(self, kind: LayoutKind) -> None:
        """It leaves before the gate, and joins where straight tracks give it its storage."""
        draft, table = self._draft, slip_table(self._approach)
        network, turn = self._network(), f"{self._approach}R"
        draft.put(crossing_table(SLIP_CROSSING), GIVEN, intersection=PLACE, approach=turn)
        cut = network.places[PLACE].cuts[self._approach]
        gate_m = cut.inbound_gate_m - cut.leg.stop_line_m
        leaves_m = gate_m + _SLIP_BEFORE_GATE_M
        bay_m = cut.leg.approach.left_bay_m or 0
        if abs(bay_m - leaves_m) < 2 * _PAST_A_BAY_M:  # its taper cannot be where the slip leaves
            leaves_m = max(leaves_m, bay_m + _PAST_A_BAY_M)
        if LegName(PLACE, self._approach) in network.far_ends:
            leaves_m = min(leaves_m, (gate_m + cut.leg.approach.length_m) / 2)
        draft.put(table, SLIP_SHAPE, leaves=draft.length(leaves_m))
        wanted_m, misses_m = self._layout.distance_m(kind), {}
        for joins_m in (feet * FOOT for feet in _SLIP_JOINS_FT):
            draft.put(table, SLIP_SHAPE, joins=draft.length(joins_m))
            with suppress(InputError):  # many of these shapes miss skewed tracks
                own = self._network().places[PLACE].cuts[turn]
                if (
                    own.lacking_storage_m <= 0
                    and own.inbound_gate_m < own.leg.end_m - _PAST_A_BAY_M
                ):
                    miss_m = (
                        own.storage_m - wanted_m if wanted_m else joins_m - _SLIP_SPREAD * leaves_m
                    )
                    misses_m[joins_m] = abs(miss_m)
        if not misses_m:
            raise InputError(
                f"--layout {kind}: there is no room for a slip road to leave the street, cross the "
                "tracks and join the next; check the storage of each direction, and --skew"
            )
        draft.put(table, SLIP_SHAPE, joins=draft.length(min(misses_m, key=misses_m.__getitem__)))

    def _put_own_storage(self, kind: LayoutKind, crossing: str) -> None:
        """Without one, a further crossing lies where straight tracks put it."""
        if (given_m := self._layout.distance_m(kind)) is None:
            return
        draft = self._draft
        straight_m = self._network().over(crossing)[0].storage_m or 0
        draft.put(crossing_table(crossing), GIVEN, storage=self._layout.distances[kind])
        if abs(given_m - straight_m) > _SAME_TRACKS_M:
            draft.notes.append(
                f"Straight tracks would leave {draft.length(straight_m)} of storage at {crossing}, "
                f"not {draft.length(given_m)}, so they are taken to curve; check --skew"
            )

    def _check_room(self, network: StreetNetwork) -> None:
        """The model would refuse these too, but in the scenario's keys and not by the options."""
        far = {each.name: each.kind for each in self._neighbours if each.kind in EACH_SIDE}
        for place in network.places.values():
            for leg, cut in place.cuts.items():
                if cut.lacking_storage_m <= 0 or cut.crossing not in (CROSSING, SECOND_CROSSING):
                    continue
                is_main = cut.crossing == CROSSING and place.name not in far
                storage_m = self._storage_m if is_main else cut.storage_m
                least = self._draft.length(storage_m + cut.lacking_storage_m + FOOT)
                option = "--storage" if is_main else f"--layout {far.get(place.name, 'two-legs')}"
                skew = self._request.skew_deg
                at_skew = f" at a skew of {skew:g} deg" if skew else ""
                instead = "--layout through" if skew else "--storage 0"
                raise InputError(
                    f"{option}: {self._draft.length(storage_m)} of storage on the {leg} leg puts "
                    f"the tracks or a gate inside the intersection{at_skew}; give at least {least}."
                    f" If traffic really stops before the tracks, use {instead}"
                )

    def _lengthen_legs(self, network: StreetNetwork) -> None:
        """A wide or distant crossing must still have a queue's length of street before its gate."""
        for place in network.places.values():
            for name, cut in place.cuts.items():
                table = leg_table(name, place.name)
                gate_m = max(cut.inbound_gate_m, cut.outbound_clear_m)
                is_short = cut.leg.end_m - gate_m < _LEAST_BEFORE_GATE_M
                if is_short and self._draft.is_assumed(table, "length"):
                    length = self._draft.length(gate_m - cut.leg.stop_line_m + LEG_M)
                    self._draft.put(table, QUEUE_ROOM, length=length)
