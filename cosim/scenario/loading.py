"""From a scenario file to a `Case`: the site under one strategy, ready to run."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cosim.errors import InputError
from cosim.scenario.base import KeyProblem, choices
from cosim.scenario.bundled import locate
from cosim.scenario.model import FORMAT_VERSION, Site
from cosim.scenario.overrides import Raw, leaves, merged, nested
from cosim.scenario.problems import problems_in
from cosim.scenario.rail_checks import check_rail
from cosim.scenario.street_checks import check_street
from cosim.scenario.text import read_text
from cosim.scenario.trains import ListedTrain
from cosim.scenario.trains_file import read_trains

MAX_TOML_BYTES = 5 * 2**20
DEFAULT_STRATEGY = "as-built"
_STRATEGY_OWN_KEYS = ("description", "extends")


@dataclass(frozen=True)
class Origins:
    """Which file or option each key came from, so that a message can point there."""

    path: Path
    labels: Mapping[str, str] = field(default_factory=dict)
    """Full labels by key; of several that match, the last wins."""

    def label(self, key: str) -> str:
        if key in self.labels:
            return self.labels[key]
        related = [(own, label) for own, label in self.labels.items() if own.startswith(f"{key}.")]
        if related:
            own, label = related[-1]
            return label.removesuffix(own[len(key) :])
        return f"{self.path}: {key}"

    def error(self, *problems: KeyProblem) -> InputError:
        return InputError("\n".join(f"{self.label(p.key)}: {p}" for p in problems))


@dataclass(frozen=True)
class Case:
    """All that one run needs but its seed."""

    site: Site
    strategy: str
    listed_trains: tuple[ListedTrain, ...] | None
    origins: Origins
    notes: tuple[str, ...] = ()
    """What the user should know about how the files were read."""


def read_toml(path: Path, notes: list[str]) -> Raw:
    try:
        return tomllib.loads(read_text(path, notes, MAX_TOML_BYTES))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}; mend that line. "
            'A value with a unit goes in straight quotes, like "150 ft"'
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nests too deeply to be read; flatten it") from None


def check_format_version(path: Path, raw: Raw, supported: int) -> None:
    version = raw.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(
            f"{path}: format_version: is missing or not a version; "
            f"put format_version = {supported} at the top"
        )
    if version > supported:
        raise InputError(
            f"{path}: format_version: {version} is newer than this cosim reads ({supported}); "
            "upgrade cosim"
        )


class ScenarioFile:
    """A scenario as written, with the user's settings, before a strategy is chosen."""

    def __init__(
        self,
        scenario: str | Path,
        settings: Mapping[str, object] | None = None,
        trains: str | Path | None = None,
    ) -> None:
        self.path = locate(scenario)
        self.settings = dict(settings or {})
        self.trains_path = None if trains is None else Path(trains)
        self.notes: list[str] = []
        raw = read_toml(self.path, self.notes)
        check_format_version(self.path, raw, FORMAT_VERSION)
        self._late_settings: Raw = {}
        for key, value in self.settings.items():
            if key.startswith("strategies.") or key == "street.file":
                self._check_strategy_setting(key, raw)
                raw = merged(raw, nested(key, value))
            else:
                self._late_settings = merged(self._late_settings, nested(key, value))
        self.street_path: Path | None = None
        self._street_labels: dict[str, str] = {}
        self._strategies = self._take_strategies(raw)
        self._base = {"name": self.path.stem} | self._with_street_file(raw)

    @property
    def strategies(self) -> dict[str, str]:
        """Each strategy's description."""
        return {name: str(table.get("description", "")) for name, table in self._strategies.items()}

    @property
    def default_strategy(self) -> str:
        names = list(self._strategies)
        return DEFAULT_STRATEGY if DEFAULT_STRATEGY in names else names[0]

    def case(self, strategy: str | None = None) -> Case:
        """The validated site under `strategy`; "a+b" lays one strategy over another."""
        strategy = strategy or self.default_strategy
        raw, labels = self._base, dict(self._street_labels)
        for name in self.layers(strategy):
            changes = {
                k: v for k, v in self._strategies[name].items() if k not in _STRATEGY_OWN_KEYS
            }
            raw = merged(raw, changes)
            labels |= {key: f"{self.path}: strategies.{name}.{key}" for key, _ in leaves(changes)}
        raw = merged(raw, self._late_settings)
        labels |= {key: f"{self.path}: --set {key}" for key, _ in leaves(self._late_settings)}
        origins = Origins(self.path, labels)
        try:
            site = Site.model_validate(raw)
            check_street(site)
            check_rail(site)
        except ValidationError as error:
            raise origins.error(*problems_in(error)) from None
        except KeyProblem as problem:
            raise origins.error(problem) from None
        notes = list(self.notes)
        return Case(
            site, strategy, self._listed_trains(site, origins, notes), origins, tuple(notes)
        )

    def layers(self, strategy: str) -> list[str]:
        """The strategies to apply, in order, each after the one it extends."""
        order: list[str] = []
        for part in [strategy] if strategy in self._strategies else strategy.split("+"):
            chain: list[str] = []
            name: Any = part.strip()
            key = "strategies"
            while name is not None:
                if not isinstance(name, str) or name not in self._strategies:
                    fix = choices(str(name), self._strategies)
                    raise InputError(f'{self.path}: {key}: there is no strategy "{name}"; {fix}')
                if name in chain:
                    raise InputError(f"{self.path}: {key}: goes round in a circle; remove it")
                chain.append(name)
                key, name = f"strategies.{name}.extends", self._strategies[name].get("extends")
            order += [name for name in reversed(chain) if name not in order]
        return order

    def _check_strategy_setting(self, key: str, raw: Raw) -> None:
        known = raw.get("strategies")
        if key.startswith("strategies.") and isinstance(known, dict):
            name = key.split(".")[1].strip("\"'")
            if name not in known:
                raise InputError(
                    f'{self.path}: --set {key}: there is no strategy "{name}"; '
                    f"{choices(name, known)}"
                )

    def _take_strategies(self, raw: Raw) -> dict[str, Raw]:
        strategies = raw.pop("strategies", None) or {DEFAULT_STRATEGY: {}}
        if not isinstance(strategies, dict) or not all(
            isinstance(s, dict) for s in strategies.values()
        ):
            raise InputError(
                f"{self.path}: strategies: write each one as a [strategies.NAME] table"
            )
        return strategies

    def _with_street_file(self, raw: Raw) -> Raw:
        street = raw.get("street")
        if not isinstance(street, dict) or "file" not in street:
            return raw
        own = {key: value for key, value in street.items() if key != "file"}
        self.street_path = self._beside(str(street["file"]), f"{self.path}: street.file")
        layout = read_toml(self.street_path, self.notes)
        check_format_version(self.street_path, layout, FORMAT_VERSION)
        del layout["format_version"]
        overridden = dict(leaves(own))
        self._street_labels = {
            f"street.{key}": f"{self.street_path}: {key}"
            for key, _ in leaves(layout)
            if key not in overridden
        }
        return raw | {"street": merged(layout, own)}

    def _beside(self, written: str, label: str) -> Path:
        path = (self.path.parent / written.replace("\\", "/")).resolve()
        if not path.is_file():
            raise InputError(
                f"{label}: there is no file {path}; give its path relative to the scenario file"
            )
        return path

    def _listed_trains(
        self, site: Site, origins: Origins, notes: list[str]
    ) -> tuple[ListedTrain, ...] | None:
        path = self.trains_path
        if path is None and site.trains.file is not None:
            path = self._beside(site.trains.file, origins.label("trains.file"))
        return None if path is None else read_trains(path, site, notes)
