"""Loading a scenario file as a `Case`, which is the site under one strategy, ready to run."""

import copy
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from pydantic import ValidationError

from cosim.core.errors import InputError
from cosim.core.key_problems import KeyProblem, choices
from cosim.files.text import read_bytes, read_text
from cosim.files.toml import MAX_TOML_BYTES, check_format_version, parse_toml, read_toml
from cosim.model.checks.rail import check_rail
from cosim.model.checks.street import check_street
from cosim.model.checks.unused_rail_keys import unused_rail_keys
from cosim.model.network.balance import unbalanced_links
from cosim.model.overrides import Raw, leaves, merged, nested, new_tables
from cosim.model.problems import problems_in
from cosim.model.site import FORMAT_VERSION, Site
from cosim.model.street_map import NETWORK_KEY
from cosim.scenario.bundled import locate
from cosim.scenario.case import Case, Origins
from cosim.scenario.defaults import unconservative_defaults
from cosim.scenario.replay import field_calls, read_field_rows, with_calls
from cosim.scenario.replay_trains import trains_behind
from cosim.scenario.routes_file import ROUTES_KEY
from cosim.scenario.strategies import AS_BUILT, DEFAULT_KEY, Strategies
from cosim.scenario.trains_file import read_trains
from cosim.timing.gate_signals import missing_detectors
from cosim.timing.hand_calculation import HandCalculation, hand_calculations
from cosim.timing.open_settings import at_their_start, open_keys
from cosim.timing.timing_rules import timed

_OPTIONAL_DEVICE = re.compile(
    r"(pre_signals|queue_cutters|exit_gates)\.[^.]+|controllers\.[^.]+\.preempt"
)


class CodeNotAllowedError(InputError):
    """The strategy has code of its own, and the user has not asked to run it."""


class ScenarioFile:
    """A scenario file with the user's settings, before a strategy is chosen."""

    def __init__(
        self,
        scenario: str | Path,
        settings: Mapping[str, object] | None = None,
        trains: str | Path | None = None,
        allow_code: bool = False,
        *,
        text: str | None = None,
        within: Path | None = None,
    ) -> None:
        """`text` is used in place of the file's contents. With `within`, the scenario may name no
        file outside that folder."""
        self._allow_code, self._within = allow_code, within
        self.path = locate(scenario)
        self.settings = dict(settings or {})
        self.trains_path = None if trains is None else Path(trains)
        self.notes: list[str] = []
        self.text = read_text(self.path, self.notes, MAX_TOML_BYTES) if text is None else text
        raw = parse_toml(self.path, self.text)
        check_format_version(self.path, raw, FORMAT_VERSION)
        self._late_settings: Raw = {}
        for key, value in self.settings.items():
            if _is_early(key):
                self._check_strategy_setting(key, raw)
                raw = merged(raw, nested(key, value))
            else:
                self._late_settings = merged(self._late_settings, nested(key, value))
        self.street_path: Path | None = None
        self._street_labels: dict[str, str] = {}
        listed, chosen = raw.pop("strategies", None), raw.pop(DEFAULT_KEY, None)
        self._base = {"name": self.path.stem} | self._with_street_file(raw)
        self._strategies = Strategies(self.path, listed, _has_intersections(self._base), chosen)

    @property
    def strategies(self) -> dict[str, str]:
        """The description of each strategy that the scenario lists."""
        return {name: self._strategies.description(name) for name in self._strategies.own}

    @property
    def standard_strategies(self) -> dict[str, str]:
        """The description of each standard strategy that the scenario can run but does not list."""
        others = (name for name in self._strategies.standard if name not in self._strategies.own)
        return {name: self._strategies.description(name) for name in others}

    @property
    def default_strategy(self) -> str:
        return self._strategies.default

    @property
    def existing_strategy(self) -> str:
        """The name of the strategy that stands for existing conditions."""
        return self._strategies.chosen or AS_BUILT

    @property
    def has_standard_strategies(self) -> bool:
        return _has_intersections(self._base)

    def is_standard(self, strategy: str) -> bool:
        return strategy in self._strategies.standard

    def layers(self, strategy: str) -> list[str]:
        """The strategies that `strategy` is made of, in the order in which they are applied."""
        return self._strategies.layers(strategy)

    def case(self, strategy: str | None = None) -> Case:
        """The validated site under `strategy`; "a+b" lays one strategy over another."""
        strategy = strategy or self.default_strategy
        raw, labels = self._layered(strategy)
        site, origins = self._validated(raw, labels, self._late_settings)
        tables, derived = self._timed(raw, labels)
        if derived:
            site = self._validated(tables, labels, self._late_settings)[0]
        given = {key for key, _ in leaves(tables)}
        notes, paths = list(self.notes), self._referenced_files(site, origins)
        notes += dict.fromkeys(
            self._strategies.unused_settings(
                strategy, partial(self._site_so_far, self._base, self._street_labels)
            )
        )
        notes += [
            f"{unused.key} is not used: {unused.why}"
            for unused in unused_rail_keys(site)
            # A strategy that swaps the detection means to set the file's own aside.
            if unused.because_of not in labels or unused.key in origins.labels
        ]
        notes += [f"{p.key}: {p}" for c in hand_calculations(site) for p in missing_detectors(c)]
        notes += unbalanced_links(site)
        trains_path = paths.pop("trains.file", None)
        trains = None if trains_path is None else read_trains(trains_path, site, notes)
        logs = {
            place: self._beside(log, origins.label(f"controllers.{place}.preempt.replay"))
            for place, controller in site.controllers.items()
            if controller.preempt and (log := controller.preempt.replay)
        }
        calls = [
            call
            for place, path in logs.items()
            for call in field_calls(site, place, path, read_field_rows(path, notes), notes)
        ]
        if site.trains.file and trains and not any(train.runs_as for train in trains):
            notes += [
                f"trains.services.{name} does not run, since trains.file lists the trains"
                for name in site.trains.services
            ]
        if calls and self.trains_path is None:
            trains = trains_behind(site, calls, notes)
        elif calls:
            notes.append("With --trains, replayed calls get no trains, and so can trap nobody")
        read = (self.path, self.street_path, trains_path, *paths.values(), *logs.values())
        return Case(
            site=with_calls(site, calls) if calls else site,
            strategy=strategy,
            listed_trains=trains,
            origins=origins,
            notes=tuple(notes),
            attachments={key: read_bytes(path) for key, path in paths.items()},
            files=tuple(filter(None, read)),
            field_calls=tuple(calls),
            derived=derived,
            unconservative_defaults=tuple(unconservative_defaults(site, given)),
        )

    def tables(self, strategy: str | None) -> Raw:
        """The site as plain tables, with the user's settings. With None, no strategy is applied."""
        raw, labels = (self._base, {}) if strategy is None else self._layered(strategy)
        return self._timed(raw, labels)[0]

    def standing(self, strategy: str) -> tuple[Raw, Origins]:
        """The tables under a strategy and their origins, even if the site is not valid.

        The standard strategies need a valid site, so they are left out of one that has to be
        mended.
        """
        try:
            return self.tables(strategy), Origins(self.path, self._layered(strategy)[1])
        except InputError:
            raw, labels = self._layered(strategy, only_its_own=True)
            return raw, Origins(self.path, labels)

    def holding(self, tables: Raw, strategy: str = AS_BUILT) -> "ScenarioFile":
        """A copy that acts as if the file held only these tables, and an empty `strategy`."""
        other = copy.copy(self)
        other._base, other._late_settings = tables, {}
        other._strategies = Strategies(self.path, {strategy: {}}, _has_intersections(tables))
        return other

    def beneath(self, strategy: str) -> "ScenarioFile":
        """A copy with only the user's settings that would mean the same written into the file.

        A setting overrides the strategy, but the strategy would override the file.
        """
        if self._layered(strategy)[0] == self._base:
            return self
        other = copy.copy(self)
        other._late_settings = {}
        other.settings = {k: v for k, v in self.settings.items() if _is_early(k)}
        return other

    def _layered(self, strategy: str, only_its_own: bool = False) -> tuple[Raw, dict[str, str]]:
        """The tables under a strategy, and where each of its keys is written."""
        raw, labels = self._base, dict(self._street_labels)
        for name in self._strategies.layers(strategy):
            if only_its_own and self.is_standard(name):
                continue
            changes = self._strategies.changes(name, partial(self._site_so_far, raw, labels))
            raw = merged(raw, changes)
            labels |= {key: f"{self.path}: strategies.{name}.{key}" for key, _ in leaves(changes)}
        return raw, labels

    def _timed(self, raw: Raw, labels: dict[str, str]) -> tuple[Raw, dict[str, str]]:
        """The tables with the user's settings and the open times worked out, and those times.

        An open time is one that a standard strategy leaves to the timing rules.
        """
        tables = merged(raw, self._late_settings)
        if not (keys := open_keys(tables)):
            return tables, {}

        def calculations(now: Raw) -> list[HandCalculation]:
            return hand_calculations(self._validated(now, labels, self._late_settings)[0])

        before, tables = dict(leaves(at_their_start(tables))), timed(tables, calculations)
        after = dict(leaves(tables))
        return tables, {
            key: after[key] if isinstance(after[key], str) else " / ".join(after[key])
            for key in keys
            if not key.endswith(".max_green") or after[key] != before[key]
        }

    def _site_so_far(self, raw: Raw, labels: dict[str, str]) -> Site:
        """The site with the user's settings, except for devices that a strategy has yet to add."""
        present = {m[0] for key, _ in leaves(raw) if (m := _OPTIONAL_DEVICE.match(key))}
        settings: Raw = {}
        for key, value in leaves(self._late_settings):
            if not (device := _OPTIONAL_DEVICE.match(key)) or device[0] in present:
                settings = merged(settings, nested(key, value))
        return self._validated(raw, labels, settings)[0]

    def _validated(self, raw: Raw, labels: dict[str, str], settings: Raw) -> tuple[Site, Origins]:
        set_here = {key: f"{self.path}: --set {key}" for key, _ in leaves(settings)}
        origins = Origins(self.path, labels | set_here)
        try:
            site = Site.model_validate(at_their_start(merged(raw, settings)))
            check_street(site)
            check_rail(site)
        except ValidationError as error:
            raise origins.error(*_with_typos(problems_in(error), raw, settings)) from None
        except KeyProblem as problem:
            raise origins.error(*_with_typos([problem], raw, settings)) from None
        return site, origins

    def _check_strategy_setting(self, key: str, raw: Raw) -> None:
        known = raw.get("strategies")
        if key.startswith("strategies.") and isinstance(known, dict):
            name = key.split(".")[1].strip("\"'")
            if name not in known:
                raise InputError(
                    f'{self.path}: --set {key}: there is no strategy "{name}"; '
                    f"{choices(name, known)}"
                )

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

    def path_of(self, written: str, label: str) -> Path:
        """The path of a file that the scenario names, whether or not the file exists."""
        path = (self.path.parent / written.replace("\\", "/")).resolve()
        if self._within and not path.is_relative_to(self._within.resolve()):
            raise InputError(
                f"{label}: {written} is outside the folder that is served; "
                "move it in, or serve a folder that holds both"
            )
        return path

    def _beside(self, written: str, label: str) -> Path:
        path = self.path_of(written, label)
        if not path.is_file():
            raise InputError(
                f"{label}: there is no file {path}; give its path relative to the scenario file"
            )
        return path

    def _referenced_files(self, site: Site, origins: Origins) -> dict[str, Path]:
        paths = {}
        if self.trains_path is not None:
            paths["trains.file"] = self.trains_path
        elif site.trains.file is not None:
            paths["trains.file"] = self._beside(site.trains.file, origins.label("trains.file"))
        network = site.street.map.network if site.street.map else None
        for key, written in ((NETWORK_KEY, network), (ROUTES_KEY, site.demand.routes)):
            if written is not None:
                paths[key] = self._beside(written, origins.label(key))
        for place, controller in site.controllers.items():
            if controller.python:
                key = f"controllers.{place}.python"
                paths[key] = self._code_file(controller.python, origins.label(key))
        return paths

    def _code_file(self, reference: str, label: str) -> Path:
        file, _, name = reference.rpartition(":")
        if not file or not name.isidentifier():
            raise InputError(f'{label}: write the file and the name in it, like "mine.py:Strategy"')
        path = self._beside(file, label)
        if not self._allow_code:
            raise CodeNotAllowedError(
                f"{label}: would run the Python code in {path}; if you trust it, add --allow-code"
            )
        return path


def _has_intersections(tables: Raw) -> bool:
    street = tables.get("street")
    return "controllers" in tables or (
        isinstance(street, dict) and bool(street.get("intersections"))
    )


def _is_early(key: str) -> bool:
    """Whether a setting is needed before a strategy can be applied."""
    return key.startswith("strategies.") or key in ("street.file", DEFAULT_KEY)


def _with_typos(problems: list[KeyProblem], raw: Raw, settings: Raw) -> list[KeyProblem]:
    """The problems, with any mistyped name in a setting reported first.

    Such a name makes a new table, and the keys which that table lacks are not the real problem.
    """
    for key, name, known in new_tables(raw, settings):
        own = [problem for problem in problems if f"{problem.key}.".startswith(f"{key}.")]
        if (
            any(str(problem).startswith("is missing") for problem in own)
            and known
            and key.count(".")
            and name != "preempt"
        ):
            fix = choices(name, known)
            typo = KeyProblem(key, f'there is no "{name}"; {fix}')
            near = fix.startswith("did you mean")
            problems = [typo, *(problem for problem in problems if not near or problem not in own)]
    return problems
