"""A scenario's strategies and the standard ones: which apply, and in what order."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from cosim.core.errors import InputError
from cosim.core.key_problems import choices
from cosim.model.overrides import Raw
from cosim.model.site import Site
from cosim.timing.crossing_facts import whole_seconds
from cosim.timing.hand_calculation import hand_calculations
from cosim.timing.standard_strategies import STANDARD_STRATEGIES

AS_BUILT = "as-built"
DEFAULT_KEY = "default_strategy"
_DEFAULTS = (AS_BUILT, "simultaneous")
_NOT_CHANGES = ("description", "extends")


class Strategies:
    def __init__(self, path: Path, tables: Any, signalised: bool, chosen: Any = None) -> None:
        self._path = path
        self.own: dict[str, Raw] = tables or {AS_BUILT: {}}
        if not isinstance(self.own, dict) or not all(
            isinstance(s, dict) for s in self.own.values()
        ):
            raise InputError(f"{path}: strategies: write each one as a [strategies.NAME] table")
        standard = STANDARD_STRATEGIES if signalised else {}
        # A standard strategy that is listed with no settings only asks to be among those compared.
        self.standard = {name: s for name, s in standard.items() if not self.own.get(name)}
        self.chosen = None if chosen is None else str(chosen)
        if self.chosen is not None:
            self.layers(self.chosen, DEFAULT_KEY)

    @property
    def default(self) -> str:
        usual = (name for name in _DEFAULTS if name in self.own)
        return self.chosen or next(usual, next(iter(self.own)))

    def description(self, name: str) -> str:
        standard = self.standard.get(name)
        return standard.description if standard else str(self.own[name].get("description", ""))

    def layers(self, strategy: str, key: str = "strategies") -> list[str]:
        """The strategies to apply for "a" or "a+b", in order.

        Every strategy that a part extends comes before any of the parts.
        """
        parts = (
            [strategy] if strategy in self.own else [part.strip() for part in strategy.split("+")]
        )
        extended = [name for part in parts for name in self._ancestors(part, key, [])]
        return list(dict.fromkeys([*extended, *parts]))

    def changes(self, name: str, site_so_far: Callable[[], Site]) -> Raw:
        if name in self.standard:
            standard = self.standard[name]
            if not (changes := standard.changes(site_so_far())) and standard.needs:
                raise InputError(
                    f"{self._path}: the standard strategy {name} needs {standard.needs}, and this "
                    "site has none; leave it out"
                )
            return changes
        return {key: value for key, value in self.own[name].items() if key not in _NOT_CHANGES}

    def unused_settings(self, strategy: str, existing_site: Callable[[], Site]) -> Iterator[str]:
        """A warning, if the file's own preemption is replaced and no listed strategy runs it."""
        if AS_BUILT in self.own or not (
            "simultaneous" in self.standard and "simultaneous" in self.layers(strategy)
        ):
            return
        for calculation in hand_calculations(site := existing_site()):
            controller = calculation.controller
            standard_ms = 1000 * whole_seconds(calculation.track_green_s(advance_s=0))
            differs = {
                "track_green": controller.preempt
                and controller.preempt.track_green_ms != standard_ms,
                "advance_time": site.crossings[calculation.crossing].advance_time_ms,
                "before_tracks": any(phase.before_tracks for phase in controller.phases.values()),
            }
            if keys := [key for key, different in differs.items() if different]:
                yield (
                    f"The standard strategies replace the scenario's {' and '.join(keys)}. "
                    f"To run existing conditions, use the strategy {AS_BUILT}"
                )

    def _ancestors(self, name: object, key: str, below: list[str]) -> list[str]:
        known = [*self.own, *self.standard]
        if not isinstance(name, str) or name not in known:
            fix = choices(str(name), known)
            raise InputError(f'{self._path}: {key}: there is no strategy "{name}"; {fix}')
        if name in below:
            raise InputError(f"{self._path}: {key}: goes round in a circle; remove it")
        extends: Any = (
            self.standard[name].extends if name in self.standard else self.own[name].get("extends")
        )
        parents = [] if extends is None else extends if isinstance(extends, list) else [extends]
        key = f"strategies.{name}.extends"
        return [
            *(a for parent in parents for a in self._ancestors(parent, key, [*below, name])),
            *parents,
        ]
