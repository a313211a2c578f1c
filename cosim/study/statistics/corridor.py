"""A corridor's measures over many runs, and their paired differences from a baseline."""

from collections.abc import Mapping
from typing import Literal

from cosim.results.runs.corridor import CORRIDOR_MEASURES, BuiltChain, Corridor, MeasuredChain
from cosim.results.studies.many_runs import ChainTotals, Compared, CorridorTotals
from cosim.results.table import part_as
from cosim.study.statistics.intervals import Estimate, mean_estimate
from cosim.study.statistics.measures import Runs, as_interval

_BySeed = Mapping[int, float | None]


def corridor_totals(runs: Runs, baseline: Runs) -> CorridorTotals | None:
    """None where no signal is linked to another."""
    own, others = _corridors(runs), _corridors(baseline)
    if not own:
        return None
    return {
        "trains": sum(corridor["trains"] for corridor in own.values()),
        "measures": {
            name: _compared(
                name,
                {seed: corridor[name] for seed, corridor in own.items()},
                {seed: corridor[name] for seed, corridor in others.items()},
            )
            for name in CORRIDOR_MEASURES
        },
        "directions": [
            _chain_totals(chain, own, others) for chain in next(iter(own.values()))["directions"]
        ],
    }


def _corridors(runs: Runs) -> dict[int, Corridor]:
    return {run["seed"]: run["corridor"] for run in runs if "corridor" in run}


def _chain_totals(
    chain: MeasuredChain, own: dict[int, Corridor], others: dict[int, Corridor]
) -> ChainTotals:
    """A strategy that adds a signal has other chains than its baseline, so they go by name."""

    def compared(name: Literal["arrivals_on_green_share", "travel_time_s"]) -> Compared:
        values, baseline = (
            {
                seed: each[name]
                for seed, corridor in corridors.items()
                for each in corridor["directions"]
                if each["direction"] == chain["direction"]
            }
            for corridors in (own, others)
        )
        return _compared(name, values, baseline)

    return {
        **part_as(BuiltChain, chain),
        "arrivals_on_green_share": compared("arrivals_on_green_share"),
        "travel_time_s": compared("travel_time_s"),
    }


def _compared(name: str, values: _BySeed, baseline: _BySeed) -> Compared:
    known = {seed: value for seed, value in values.items() if value is not None}
    changes = [v - other for seed, v in known.items() if (other := baseline.get(seed)) is not None]
    most = 1 if name.endswith("_share") else float("inf")
    difference = as_interval(_within(mean_estimate(changes), -most, most))
    return {
        **as_interval(_within(mean_estimate(list(known.values())), 0, most)),
        "difference": difference["mean"],
        "difference_low": difference["low"],
        "difference_high": difference["high"],
        "extreme": None,
    }


def _within(estimate: Estimate, least: float, most: float) -> Estimate:
    value, low, high = estimate
    if low is None or high is None:
        return estimate
    return Estimate(value, max(least, low), min(most, high))
