"""The congestion that exists, and that which a design adds to it."""

from collections.abc import Collection, Sequence
from statistics import fmean

from cosim.core.units import HOUR_MS
from cosim.measures.backlog import unserved_movements
from cosim.model.trains import Move, Working
from cosim.results.results import rows_of
from cosim.results.runs.run_tables import MOVEMENTS, MovementRow
from cosim.results.studies.assess import Saturation
from cosim.scenario.case import Case
from cosim.scenario.case_trains import trains_an_hour
from cosim.study.cells import Cell
from cosim.timing.capacity import volume_to_capacity
from cosim.timing.hand_calculation import HandCalculation

_SURE_OF_A_TRAIN = 3
"""The expected number of trains in a run below which some runs would have none."""
_PART_WAY = 0.4


def saturation(case: Case, assumed: Collection[str]) -> list[Saturation]:
    """Each movement's v/c. `assumed` has the keys of the values that nobody has confirmed."""
    site, by_place = case.site, {c.place: c for c in case.calculations() if not c.is_signed}
    return [
        {
            "movement": site.movement_label(c.place, movement),
            "volume_vph": site.demand.scale * site.demand.volumes[c.place][movement],
            "volume_to_capacity": round(ratio, 2),
            "volume_is_assumed": f"demand.volumes.{c.place}.{movement}" in assumed,
        }
        for c in by_place.values()
        for movement, ratio in volume_to_capacity(site, c.place, _closed_share(case, c)).items()
    ]


def _closed_share(case: Case, c: HandCalculation) -> float:
    """The share of the measured time for which average trains close the crossing."""
    passing_s = [train.length_m / train.speed_mps for train in case.listed_trains or ()] or [
        fmean(service.length_m) / fmean(service.speed_mps)
        for service in case.site.trains.services.values()
    ]
    devices_s = (c.railroad.warning_time_ms + c.railroad.gate_rising_ms / 2) / 1000
    return trains_an_hour(case) * (fmean(passing_s) + devices_s) / 3600


def with_a_train_in_every_run(case: Case) -> Case | None:
    """The case with one train of its busiest service; None if its own runs are sure to have one."""
    timing, trains = case.site.simulation, case.site.trains
    expected = trains_an_hour(case) * timing.duration_ms / HOUR_MS
    if case.listed_trains is not None or expected >= _SURE_OF_A_TRAIN:
        return None
    name = min(trains.services, key=lambda name: trains.services[name].mean_headway_ms)
    working = {key: getattr(trains.services[name], key) for key in Working.model_fields}
    arrival_ms = timing.warmup_ms + round(_PART_WAY * timing.duration_ms)
    moves = {name: Move.model_construct(**working, arrival_ms=arrival_ms)}
    return case.with_tables(trains=trains.model_copy(update={"services": {}, "moves": moves}))


def oversaturated(cell: Cell) -> list[str]:
    return unserved_movements(cell.case.site.simulation, _movements(cell, sorted(cell.runs))) or []


def added_congestion_vph(cell: Cell, existing: Cell) -> dict[str, float]:
    """How much faster each movement's queue grows than under existing conditions, if it does."""
    seeds = sorted(cell.runs.keys() & existing.runs.keys())
    added: list[list[MovementRow]] = [
        [
            {**row, "unserved_vph": row["unserved_vph"] - max(0, base["unserved_vph"])}
            for row, base in zip(own, before, strict=True)
        ]
        for own, before in zip(_movements(cell, seeds), _movements(existing, seeds), strict=True)
    ]
    worse = unserved_movements(cell.case.site.simulation, added) or []
    return {
        rows[0]["movement"]: round(fmean(row["unserved_vph"] for row in rows))
        for rows in zip(*added, strict=True)
        if rows[0]["movement"] in worse
    }


def _movements(cell: Cell, seeds: Sequence[int]) -> list[list[MovementRow]]:
    return [rows_of(cell.runs[seed], MOVEMENTS) for seed in seeds]
