"""The graph of a site, and the questions that are asked of it."""

from cosim.model.intersection import Movement
from cosim.model.network.placing import Placing
from cosim.model.network.track_approaches import LegGate, TrackApproach, track_approaches
from cosim.model.street import LegName, Street


class StreetNetwork:
    def __init__(self, street: Street, tracks: int) -> None:
        placing = Placing(street, tracks)
        self._street = street
        self.places, self.crossings, self.far_ends = (
            placing.places,
            placing.crossings,
            placing.far_ends,
        )
        self.approaches = {each.name: each for each in track_approaches(street, placing)}
        """The track approaches, by name."""
        self._by_crossing: dict[str, list[TrackApproach]] = {}
        for each in self.approaches.values():
            self._by_crossing.setdefault(each.crossing, []).append(each)

    def over(self, crossing: str) -> list[TrackApproach]:
        return self._by_crossing[crossing]

    def named(self, crossing: str, direction: str) -> TrackApproach:
        """As the results name it."""
        return next(each for each in self.over(crossing) if each.direction == direction)

    def group_of(self, crossing: str) -> str:
        """The first crossing of the streets that this one is on."""
        return self.places[self.crossings[crossing].leg.place].group

    def next_approach(self, movement: Movement) -> LegName | None:
        """The approach that a movement leads to; None if it leaves the site."""
        junction = self.places[movement.place].intersection
        if junction is None:
            return None
        return self.far_ends.get(LegName(movement.place, junction.exit_leg(movement.name)))

    def feeding(self, approach: LegName) -> list[Movement]:
        """The movements upstream that lead to an approach."""
        if (far := self.far_ends.get(approach)) is None:
            return []
        junction = self._street.intersections[far.place]
        leaving = (m for m in junction.movements() if junction.exit_leg(m) == far.approach)
        return [Movement(far.place, name) for name in leaving]

    def toward_the_tracks(self, approach: TrackApproach) -> list[str]:
        """The movements that leave its intersection by the leg on which it comes in.

        Where the tracks are inside the intersection, they are all that cross them.
        """
        junction = self.places[approach.place].intersection
        if junction is None or approach.is_slip:
            return []
        if approach.stops_before_tracks:
            return list(self.crossings[approach.crossing].clearances_m)
        return [
            movement
            for movement in junction.movements()
            if junction.exit_leg(movement) == approach.approach
            and (
                movement not in junction.slips
                or junction.slips[movement].joins_m < (approach.storage_m or 0)
            )
        ]

    def has_leg_gates(self, crossing: str) -> bool:
        return isinstance(self.over(crossing)[0].gates[0], LegGate)
