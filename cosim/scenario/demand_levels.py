"""How the demand on one track approach rises and falls."""

import math
from collections import Counter

from cosim.core.units import HOUR_MS
from cosim.model.network.track_approaches import TrackApproach
from cosim.scenario.case import Case

_MOST_INTERVALS = 2000


class DemandLevels:
    """The flow on a track approach in each `demand.profile_interval` after the warm-up."""

    def __init__(self, case: Case, approach: TrackApproach) -> None:
        site = case.site
        self._demand, self._warmup_ms = site.demand, site.simulation.warmup_ms
        self._place, self._movements = approach.place, list(approach.movements)
        if road := site.street.roads.get(approach.place):
            self._movements = road.movements()
        elif not self._movements:
            self._movements = site.network.toward_the_tracks(approach)
        over = (each for each in case.routed_vehicles if each.movement in self._movements)
        self._listed = Counter(self._interval(each.depart_ms) for each in over)
        profiles = site.demand.profiles.get(self._place, {}).values()
        count = max([math.lcm(*map(len, profiles)), *(interval + 1 for interval in self._listed)])
        self.peak_interval = max(range(min(count, _MOST_INTERVALS)), key=self._flow_vph)

    @property
    def peak_vph(self) -> float:
        return self._flow_vph(self.peak_interval)

    def at_vph(self, time_ms: int) -> float:
        return self._flow_vph(max(0, self._interval(time_ms)))

    def _interval(self, time_ms: int) -> int:
        return (time_ms - self._warmup_ms) // self._demand.profile_interval_ms

    def _flow_vph(self, interval: int) -> float:
        demand = self._demand
        drawn_vph = sum(demand.volume_vph(self._place, name, interval) for name in self._movements)
        listed_vph = self._listed[interval] * HOUR_MS / demand.profile_interval_ms
        return round(demand.scale * (drawn_vph + listed_vph), 1)


def levels_by_approach(case: Case) -> dict[str, DemandLevels]:
    return {name: DemandLevels(case, each) for name, each in case.site.network.approaches.items()}
