"""Volumes by movement, class and interval, and their place in the scenario."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from cosim.importers.drafting.draft import Draft, assumed, flow_text, volumes_table

_HEAVY = ("truck", "bus", "semitrailer", "school_bus")
_SEMITRAILER_SHARE = 1 / 3
_THROUGH_LANE_VPH = 250
_TURN_VPH = 70
_STEM_VPH = 140
_LIGHT_SHARE = 0.5


@dataclass
class Traffic:
    mark: str
    interval_s: float = 3600
    intervals: int = 1
    classified: bool = False
    start: str | None = None
    """The time of day at which it was counted from."""
    counts: dict[tuple[str, str, int], float] = field(default_factory=lambda: defaultdict(float))
    """By movement, class ("heavy" where the kind is not known) and interval."""

    def add(self, movement: str, kind: str, interval: int, vehicles: float) -> None:
        self.counts[movement, kind, interval] += vehicles

    def total(self, movement: str, kind: str | None = None, interval: int | None = None) -> float:
        return sum(
            count
            for (own, own_kind, own_interval), count in self.counts.items()
            if own == movement and kind in (None, own_kind) and interval in (None, own_interval)
        )

    def volumes(self) -> dict[str, float]:
        hours = self.intervals * self.interval_s / 3600
        return {movement: self.total(movement) / hours for movement, _, _ in self.counts}

    def mix(self, movement: str) -> dict[str, str]:
        vehicles = {kind: self.total(movement, kind) for kind in _HEAVY}
        heavy = self.total(movement, "heavy")
        vehicles["truck"] += heavy * (1 - _SEMITRAILER_SHARE)
        vehicles["semitrailer"] += heavy * _SEMITRAILER_SHARE
        # Rounded down, so that the shares never come to more than the whole.
        shares = {k: int(1000.001 * n / self.total(movement)) for k, n in vehicles.items() if n}
        return {kind: f"{share / 10:g}%" for kind, share in shares.items() if share}


def put_volumes(draft: Draft, place: str, traffic: Traffic, movements: list[str]) -> None:
    volumes = traffic.volumes()
    draft.put(
        volumes_table(place),
        traffic.mark,
        **{m: flow_text(volumes[m]) for m in movements if m in volumes},
    )
    if traffic.intervals > 1:
        draft.put("demand", traffic.mark, profile_interval=f"{traffic.interval_s / 60:g} min")
        profiles = {
            movement: [round(traffic.total(movement, None, n)) for n in range(traffic.intervals)]
            for movement in movements
        }
        draft.put(
            f"demand.profiles.{place}",
            traffic.mark,
            **{m: p for m, p in profiles.items() if any(p)},
        )


def put_mixes(draft: Draft, place: str, traffic: Traffic, movements: list[str]) -> None:
    mixes = {movement: traffic.mix(movement) for movement in movements if traffic.total(movement)}
    mark = traffic.mark
    if any(kind == "heavy" and count for (_, kind, _), count in traffic.counts.items()):
        mark = assumed("the file's heavy vehicles, taking a third to be semitrailers")
    listed = list(mixes.values())
    usual = max(listed, key=listed.count, default={})
    draft.put("demand", mark, mix=usual)
    if others := {movement: mix for movement, mix in mixes.items() if mix != usual}:
        draft.put(f"demand.mixes.{place}", mark, **others)


def usual_volumes(lanes: dict[str, list[str]], light: Collection[str] = ()) -> dict[str, float]:
    """For each approach's lanes, a load that a signal can carry; on a `light` one, half that."""
    volumes: dict[str, float] = {}
    for name, own in lanes.items():
        through = sum("T" in lane for lane in own)
        turns = "".join(own)
        turning_vph = _TURN_VPH if through else _STEM_VPH
        for turn in "LTR":
            if turn not in turns:
                continue
            volumes[name + turn] = through * _THROUGH_LANE_VPH if turn == "T" else turning_vph
            if through and "L" in turns and "L" not in own:  # a waiting turn blocks its lane
                volumes[name + turn] *= 0.6
            if name in light:
                volumes[name + turn] *= _LIGHT_SHARE
    return volumes
