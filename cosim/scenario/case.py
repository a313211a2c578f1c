"""A site under one strategy, ready to run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from cosim.core.errors import InputError
from cosim.core.events import Span
from cosim.core.key_problems import KeyedError, KeyProblem
from cosim.model.rail import Detection
from cosim.model.section import Section
from cosim.model.site import Site
from cosim.model.train_plan import TrainPlan
from cosim.model.trains import ListedTrain
from cosim.results.heading import CaseName
from cosim.results.runs.records import Adequacy, UnconservativeDefault
from cosim.scenario.off_times import off_their_times
from cosim.scenario.replay import FieldCall
from cosim.scenario.routes_file import ROUTES_KEY, ListedVehicle, parse_routes
from cosim.timing.adequacy import adequacies
from cosim.timing.hand_calculation import HandCalculation, hand_calculations

_GOLDEN_SHARE = (5**0.5 - 1) / 2
"""The golden ratio less 1. Its successive multiples spread almost evenly over a cycle."""
_RELOADED = (
    "SUMO was restarted from a saved state, as it was for this train's branch. Collisions are "
    "counted only from then, and plain sumo will not repeat the run exactly"
)


@dataclass(frozen=True)
class Origins:
    """Which file or option each key came from, so that a message can point there."""

    path: Path
    labels: Mapping[str, str] = field(default_factory=dict)
    """The text that says where each key was given. Of several that match, the last wins."""

    def label(self, key: str) -> str:
        if key in self.labels:
            return self.labels[key]
        related = [(own, label) for own, label in self.labels.items() if own.startswith(f"{key}.")]
        if related:
            own, label = related[-1]
            return label.removesuffix(own[len(key) :])
        return f"{self.path}: {key}"

    def strategy_of(self, key: str) -> str | None:
        """The strategy that gives a key its value, if any does."""
        _, is_a_strategys, rest = self.labels.get(key, "").partition(f"{self.path}: strategies.")
        return rest.removesuffix(f".{key}") if is_a_strategys else None

    def error(self, *problems: KeyProblem) -> InputError:
        error = KeyedError("\n".join(f"{self.label(p.key)}: {p}" for p in problems))
        error.problems = [(problem.key, str(problem)) for problem in problems]
        return error


class SampledTrain(NamedTuple):
    plan: TrainPlan
    replaces: str | None
    """The name of the timetable's train whose place it takes, if any."""


@dataclass(frozen=True)
class Case:
    """Everything that one run needs, except its seed."""

    site: Site
    strategy: str
    listed_trains: tuple[ListedTrain, ...] | None
    origins: Origins
    notes: tuple[str, ...] = ()
    """What the user should know about how the files were read."""
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    """The contents of the other files that a run needs, by key. A run reads none from disk."""
    files: tuple[Path, ...] = ()
    """Every file that was read."""
    field_calls: tuple[FieldCall, ...] = ()
    """The site's timed calls that come from a field log."""
    derived: Mapping[str, str] = field(default_factory=dict)
    """The settings that a standard strategy worked out, by key."""
    unconservative_defaults: tuple[UnconservativeDefault, ...] = ()
    staged: Mapping[str, Span] = field(default_factory=dict)
    """For each track approach of a design-vehicle test, the time from when that vehicle is in
    place behind a full queue until the call."""
    without_buffer: bool = False
    """Whether trains get only the warning time that the railroad guarantees."""
    sampled: SampledTrain | None = None
    reloads_ms: tuple[int, ...] = ()
    """When SUMO's state is saved and loaded again, as it was for a branch made without a fork."""

    @property
    def equipment_defaults(self) -> list[UnconservativeDefault]:
        """The unconservative defaults that matter even with no road vehicles."""
        tables = ("crossings.", "rail.", "controllers.", "pre_signals.")
        return [each for each in self.unconservative_defaults if each["key"].startswith(tables)]

    @cached_property
    def routed_vehicles(self) -> list[ListedVehicle]:
        """The user's own vehicles, from `demand.routes`."""
        site = self.site
        return parse_routes(site, self.attachments[ROUTES_KEY]) if site.demand.routes else []

    def calculations(self) -> list[HandCalculation]:
        return self._calculations

    @cached_property
    def _calculations(self) -> list[HandCalculation]:
        routed = {(vehicle.movement, vehicle.kind) for vehicle in self.routed_vehicles}
        return hand_calculations(self.site, self.listed_trains or (), routed)

    @cached_property
    def equipped_site(self) -> Site:
        """The site as its railroad equipment works in this run: less the buffer time, if
        `without_buffer`. Crossings that are detected by relays are left as they are."""
        if not self.without_buffer:
            return self.site
        crossings = dict(self.site.crossings)
        for c in self.calculations():
            if c.railroad.detection is not Detection.RELAYS:
                warning_ms = c.railroad.warning_time_ms - round(1000 * c.buffer_s)
                crossings[c.crossing] = c.with_railroad(warning_time_ms=warning_ms).railroad
        return self.site.model_copy(update={"crossings": crossings})

    def deciding_site(self, approach: str) -> Site:
        """The site with the design vehicle that decides that track approach's timing."""
        own = (c.deciding.site.worksheet for c in self.calculations() if c.name == approach)
        return self.site.model_copy(update={"worksheet": next(own, self.site.worksheet)})

    def adequacy(self) -> list[Adequacy]:
        return adequacies(self.calculations())

    @property
    def has_timed_trains(self) -> bool:
        """Whether some train comes at the same time on every seed."""
        if self.listed_trains is not None:
            return bool(self.listed_trains)
        return any(
            move.times or move.arrival_ms is not None for move in self.site.trains.moves.values()
        )

    def is_the_site_of(self, other: "Case") -> bool:
        """Whether two cases have the same site, apart from its name and its files' paths."""
        names: Any = {"name": True, "title": True, "trains": {"file"}, "demand": {"routes"}}
        names |= {"project": True, "street": {"map": {"network"}}}
        own, others = (
            (case.site.model_dump(exclude=names), case.listed_trains, case.attachments)
            for case in (self, other)
        )
        return own == others

    def as_studied(self, seed: int) -> "Case":
        """The case as a study runs it on one seed.

        If trains come at fixed times, the signals' clocks are moved so that the seeds cover the
        cycle evenly. Listed trains that have an allowance run early or late.
        """
        if self.listed_trains and any(any(train.off_time_ms) for train in self.listed_trains):
            moved = off_their_times(self.listed_trains, seed)
            return replace(self, listed_trains=moved)._against_the_cycle(seed)
        return self._against_the_cycle(seed)

    def _against_the_cycle(self, seed: int) -> "Case":
        cycles_ms = [controller.longest_cycle_ms for controller in self.site.controllers.values()]
        if not (self.has_timed_trains and cycles_ms) or self.field_calls:
            return self
        more_ms = round((seed - 1) * _GOLDEN_SHARE % 1 * max(cycles_ms))
        return self.with_signal_lead(self.site.simulation.signal_lead_ms + more_ms)

    def with_signal_lead(self, lead_ms: int) -> "Case":
        timing = self.site.simulation.model_copy(update={"signal_lead_ms": lead_ms})
        return self.with_tables(simulation=timing)

    def reloading(self, *times_ms: int) -> "Case":
        return replace(self, reloads_ms=times_ms, notes=(*self.notes, _RELOADED))

    def with_tables(self, **tables: Section) -> "Case":
        return replace(self, site=self.site.model_copy(update=tables))

    def name(self) -> CaseName:
        site = self.site
        return {
            "scenario": site.name,
            "title": site.title or site.name,
            "units": site.units,
            "strategy": self.strategy,
        }


@contextmanager
def naming_keys(case: Case) -> Iterator[None]:
    """Add the file and the key to a problem that shows only once the case runs."""
    try:
        yield
    except KeyProblem as problem:
        raise case.origins.error(problem) from None
