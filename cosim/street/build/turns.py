"""The turns that a vehicle makes after its first, where streets are joined.

It draws each from the counts of the approach that it comes to, among vehicles of its class. Where
an approach has more of a class than the intersection before sends it, the rest start on the link,
as if from driveways. So no movement gets less than its count.
"""

from cosim.core.key_problems import KeyProblem
from cosim.core.randomness import stream
from cosim.model.intersection import Movement
from cosim.model.site import Site
from cosim.model.street import LegName

_MOST_TURNS = 500


class Turns:
    """For the vehicles that begin with one movement."""

    def __init__(self, site: Site, seed: int, first: Movement) -> None:
        self._site, self._first, self._draw = site, first, stream(seed, "turns", *first)
        self._feeding = site.network.feeding(LegName(first.place, first.approach))
        self._weights: dict[tuple[LegName, str, int], dict[Movement, float]] = {}
        self._sent_vph: dict[tuple[str, int], float] = {}
        self._next: dict[Movement, LegName | None] = {}

    def starts_here(self, kind: str, time_ms: int) -> bool:
        """Whether a counted vehicle is one that the intersection before does not send."""
        if not self._feeding:
            return True
        interval, own = self._interval(time_ms), LegName(self._first.place, self._first.approach)
        if (key := (kind, interval)) not in self._sent_vph:
            self._sent_vph[key] = sum(self._flow_vph(m, kind, interval) for m in self._feeding)
        counted_vph = sum(self._flows(own, kind, interval).values())
        return self._draw.random() * counted_vph >= self._sent_vph[key]

    def onward(self, kind: str, time_ms: int) -> tuple[Movement, ...]:
        made, interval = [self._first], self._interval(time_ms)
        while approach := self._approach_after(made[-1]):
            flows = self._flows(approach, kind, interval)
            if not any(flows.values()):
                volumes = self._site.demand.volumes[approach.place]
                flows = {movement: volumes[movement.name] for movement in flows}
            made += self._draw.choices(list(flows), list(flows.values()))
            if len(made) > _MOST_TURNS:
                raise KeyProblem("demand.volumes", "send traffic round a loop that it never leaves")
        return tuple(made[1:])

    def _approach_after(self, movement: Movement) -> LegName | None:
        if movement not in self._next:
            self._next[movement] = self._site.network.next_approach(movement)
        return self._next[movement]

    def _interval(self, time_ms: int) -> int:
        site = self._site
        return max(0, time_ms - site.simulation.warmup_ms) // site.demand.profile_interval_ms

    def _flows(self, approach: LegName, kind: str, interval: int) -> dict[Movement, float]:
        if (key := (approach, kind, interval)) not in self._weights:
            counted = (
                Movement(approach.place, n) for n in self._site.demand.volumes[approach.place]
            )
            own = (movement for movement in counted if movement.approach == approach.approach)
            self._weights[key] = {m: self._flow_vph(m, kind, interval) for m in own}
        return self._weights[key]

    def _flow_vph(self, movement: Movement, kind: str, interval: int) -> float:
        demand = self._site.demand
        shares: dict[str, float] = dict(demand.mix_of(*movement))
        share = shares.get(kind, max(0, 1 - sum(shares.values())))
        return share * demand.volume_vph(*movement, interval)
