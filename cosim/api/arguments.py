"""Checking and gathering the arguments that the public functions share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cosim.core.errors import InputError
from cosim.core.options import MAX_SAMPLED, Backend

if TYPE_CHECKING:
    from cosim.scenario.loading import ScenarioFile

PathLike = str | Path
Settings = Mapping[str, object]
MAX_SEEDS = 100_000


@dataclass(frozen=True)
class Inputs:
    """What most functions take beside their scenario."""

    settings: Settings | None
    allow_code: bool
    duration_s: float | None = None
    trains: PathLike | None = None

    @property
    def every_setting(self) -> dict[str, object]:
        settings = dict(self.settings or {})
        if self.duration_s is not None:
            settings["simulation.duration"] = f"{self.duration_s:.10g} s"
        return settings

    def open(self, scenario: PathLike) -> "ScenarioFile":
        from cosim.scenario.loading import ScenarioFile

        return ScenarioFile(scenario, self.every_setting, self.trains, self.allow_code)

    def command(self, name: str, subject: PathLike, options: Mapping[str, object]) -> str:
        """The command that repeats a call. It leaves out what cannot change the figures."""
        from cosim.api.record_keeping import command_line

        own = {"duration": self.duration_s, "trains": self.trains, "allow-code": self.allow_code}
        return command_line([name, subject], {**options, **own}, self.settings or {})


def backend_named(name: str) -> Backend:
    try:
        return Backend(name)
    except ValueError:
        raise InputError(f'backend: there is no "{name}"; use {" or ".join(Backend)}') from None


def whole_number(name: str, value: int, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise InputError(
            f"{name}: {value!r} will not do; give a whole number from {least} to {most:,}"
        )
    return value


def seed_number(seed: int) -> int:
    return whole_number("seed", seed, 0, 2**31 - 1)


def seed_range(seeds: int) -> range:
    return range(1, whole_number("seeds", seeds, 1, MAX_SEEDS) + 1)


def sample_size(sample: int | None) -> int | None:
    return None if sample is None else whole_number("sample", sample, 0, MAX_SAMPLED)


def risk_target(max_risk: float) -> float:
    if not isinstance(max_risk, int | float) or not 0 < max_risk < 1:
        raise InputError(
            f"max-risk: {max_risk!r} will not do; give a share of trains above 0 and below 1, "
            "like 0.05. No number of runs can show a risk of 0"
        )
    return max_risk


def job_count(jobs: int | None) -> int:
    from cosim.workers.pool import core_count

    return core_count() if jobs is None else whole_number("jobs", jobs, 1, 1024)


def strategy_names(scenario: "ScenarioFile", strategies: Sequence[str] | None) -> list[str]:
    if strategies is None:
        return list(scenario.strategies)
    listed = strategies.split(",") if isinstance(strategies, str) else strategies
    names = [name.strip() for name in listed]
    if not names or not all(names) or len(set(names)) < len(names):
        raise InputError(f"strategies: name each once, like {','.join(scenario.strategies)}")
    return names


def risk_written(written: str) -> float:
    number = written.strip().removesuffix("%")
    try:
        return float(number) / (1 if number == written.strip() else 100)
    except ValueError:
        raise InputError(f"--max-risk {written}: write a share, like 0.05 or 5%") from None
