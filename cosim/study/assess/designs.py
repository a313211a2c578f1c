"""Turning each alternative into a design, which is a whole scenario."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from cosim.model.overrides import Raw, changes_from, merged
from cosim.results.studies.assess import Provision
from cosim.scenario.case import Case
from cosim.scenario.loading import ScenarioFile
from cosim.timing.alternatives import ALTERNATIVES, Alternative, Ask, Freedom, Tuning, signal_for
from cosim.timing.gate_signals import NEW_SIGNAL, Treatment, treatment_of
from cosim.timing.hand_calculation import HandCalculation
from cosim.timing.standard_strategies import SIGNALS_AT_THE_GATE
from cosim.timing.timing_rules import timed
from cosim.timing.timing_sheet import longest_cut_s, provision, the_most


@dataclass(frozen=True)
class Design:
    tables: Raw
    case: Case

    @cached_property
    def identity(self) -> str:
        """A string that is equal for equal sites, however their values are spelt."""
        return self.case.site.model_dump_json()

    @cached_property
    def calculations(self) -> list[HandCalculation]:
        return self.case.calculations()

    @cached_property
    def request(self) -> Provision:
        return the_most([provision(c) for c in self.calculations])

    @property
    def spare_s(self) -> float:
        """The least time from the call to the train's arrival, beyond what the worksheet needs."""
        return min(c.guaranteed_lead_s - c.deciding.max_preemption_s for c in self.calculations)

    @property
    def gate_spare_s(self) -> float:
        """The worksheet's least time from the design vehicle passing the gate until the arm would
        reach it."""
        slowest = (c.deciding for c in self.calculations)
        return min(
            c.advance_provided_s + c.arm_reaches_vehicle_s - c.tail_passes_gate_s for c in slowest
        )

    @property
    def longest_truncation_s(self) -> float:
        return max(map(longest_cut_s, self.calculations))


class Designer:
    def __init__(self, file: ScenarioFile, strategy: str, may_truncate: bool) -> None:
        self._file, self._may_truncate = file, may_truncate
        self.existing = Design(file.tables(strategy), file.case(strategy))
        self.signals: dict[str, Treatment] = {
            c.name: signal for c in self.existing.calculations if (signal := signal_for(c))
        }
        """The kind of signal that suits each track approach that has none at its gate."""
        self.needing_a_signal = tuple(
            c.name
            for c in self.existing.calculations
            if c.name in self.signals and (c.is_signed or not c.holds_longest_vehicle)
        )
        """Those on which no timing alone can keep the tracks clear."""

    @property
    def alternatives(self) -> list[Alternative]:
        return [
            each._replace(only_at=only_at)
            for each in ALTERNATIVES
            if (self.signals or not each.adds_signal) and (self._may_truncate or not each.truncates)
            for only_at in (self._choices_of_signals() if each.adds_signal else [()])
        ]

    def signals_of(self, alternative: Alternative) -> dict[str, Treatment]:
        chosen = (alternative.only_at or self.signals) if alternative.adds_signal else ()
        return {name: self.signals[name] for name in chosen}

    def signals_in(self, design: Design) -> list[str]:
        """In words, those that a design adds, each with its direction if they are not all alike."""
        before, added = {c.name: c for c in self.existing.calculations}, []
        for c in (c for c in design.calculations if c.name in self.signals):
            kinds = [NEW_SIGNAL] if before[c.name].is_signed and not c.is_signed else []
            added += [
                (c, kind.name) for kind in (*kinds, *map(treatment_of, c.gate_signals.values()))
            ]
        kinds_of = {name: {kind for c, kind in added if c.name == name} for name in self.signals}
        if all(own == {kind for _, kind in added} for own in kinds_of.values()) and not any(
            c.name != c.crossing for c, _ in added
        ):
            return list(dict.fromkeys(kind for _, kind in added))
        return list(
            dict.fromkeys(f"{kind} for {c.approach.direction} traffic" for c, kind in added)
        )

    def _choices_of_signals(self) -> list[tuple[str, ...]]:
        """Only where they are needed; then in one of two other directions; then everywhere."""
        needed = self.needing_a_signal
        others = [name for name in self.signals if name not in needed]
        choices = [needed] if needed and others else []
        return [*choices, *((*needed, name) for name in others if len(others) == 2), ()]

    def name(self, alternative: Alternative, adds_circuit: bool = False) -> str:
        """A strategy name for an alternative, which the scenario does not use already."""
        parts = ["more-time" if alternative.ask is Ask.TIME else "retimed"]
        parts += ["truncated"] if alternative.truncates else []
        parts += ["gate-down"] if adds_circuit or alternative.ask is Ask.CIRCUITS else []
        parts += dict.fromkeys(signal.strategy for signal in self.signals_of(alternative).values())
        approaches = self.existing.case.site.network.approaches
        for each in (approaches[name] for name in alternative.only_at):
            parts.append(
                (each.crossing if each.name == each.crossing else each.direction).replace(" ", "-")
            )
        names = ("-".join(parts) + (f"-{n}" if n > 1 else "") for n in count(1))
        return next(name for name in names if name not in self._file.strategies)

    def changes(self, design: Design) -> Raw:
        return changes_from(self.existing.tables, design.tables)

    def design(self, alternative: Alternative, tuning: Tuning) -> Design:
        """The alternative timed with this tuning; `InputError` if the site cannot take it."""
        tables = self.existing.tables
        for c in self.existing.calculations:
            if signal := self.signals_of(alternative).get(c.name):
                tables = merged(tables, SIGNALS_AT_THE_GATE[signal](c))
        tables = timed(tables, self._calculations, Freedom(alternative, tuning))
        has_circuit = any(provision(c)["gate_down_circuit"] for c in self._calculations(tables))
        adds_circuit = has_circuit and not self.existing.request["gate_down_circuit"]
        return self.of(tables, self.name(alternative, adds_circuit))

    def of(self, tables: Raw, name: str) -> Design:
        return Design(tables, self._file.holding(tables, name).case())

    def _calculations(self, tables: Raw) -> list[HandCalculation]:
        return self._file.holding(tables).case().calculations()
