"""What each train met, and why: the part of its row that runs, sweeps and samples share."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from cosim.core.events import EventLog, Kind, spans
from cosim.core.observations import ZoneRecord
from cosim.measures.causes import causes_of
from cosim.measures.coverage import Conditions
from cosim.measures.passages import Passage, arrival_row, passages, to_seconds
from cosim.measures.preemption import preemption_row, preemptions_for
from cosim.measures.trapping import ZoneHistory, trapping_row
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.rail import CrossingContact
from cosim.model.site import Site
from cosim.results.runs.run_tables import ViolationRow
from cosim.results.runs.trains import SweptTrainRow, trapped_a_vehicle
from cosim.scenario.demand_levels import DemandLevels


class Encounters:
    def __init__(
        self,
        site: Site,
        levels: Mapping[str, DemandLevels],
        events: EventLog,
        zones: Mapping[str, ZoneRecord],
        end_ms: int,
    ) -> None:
        """`levels` and `zones` are by track approach. The zones were watched until `end_ms`."""
        self._site, self._end_ms = site, end_ms
        self.passages = passages(events)
        self.zones = {name: ZoneHistory(record) for name, record in zones.items()}
        approaches = site.network.approaches
        self._calls = {
            name: preemptions_for(site, each, events) for name, each in approaches.items()
        }
        self._cutters_calls = {
            site.approach_at(cutter).name: spans(
                events, Kind.RELAY, CrossingContact.CALL.of(cutter.crossing), "up"
            )
            for cutter in site.active_queue_cutters().values()
        }
        self._conditions = {
            name: Conditions(site, approaches[name], levels[name], events, zone)
            for name, zone in self.zones.items()
        }

    def rows(
        self, passage: Passage, service: str, violations: Sequence[ViolationRow]
    ) -> list[SweptTrainRow]:
        """One for each of the crossing's track approaches. `violations` are this train's."""
        return [
            self._row(
                passage,
                each,
                service,
                {v["rule"] for v in violations if not v["approach"] or each.is_of(v)},
            )
            for each in self._site.network.over(passage.crossing)
        ]

    def _row(
        self, passage: Passage, approach: TrackApproach, service: str, rules: Collection[str]
    ) -> SweptTrainRow:
        name, zone = approach.name, self.zones[approach.name]
        signal = preemption_row(passage, self._calls[name], zone, self._end_ms)
        trapping = trapping_row(self._site, passage, zone, self._end_ms)
        causes = []
        if trapped_a_vehicle(trapping):
            causes = causes_of(passage, trapping, signal, zone, self.passages, rules)
        if signal["call_to_arrival_s"] is None:
            signal["call_to_arrival_s"] = self._since_a_cutters_call_s(passage, name)
        conditions = self._conditions[name].met_by(passage, signal, service)
        return {
            **arrival_row(passage),
            "cleared_s": to_seconds(passage.cleared_ms),
            "unprotected_s": to_seconds(passage.unprotected_ms),
            **trapping,
            **signal,
            **conditions,
            "causes": " ".join(causes),
            "approach": approach.direction,
        }

    def _since_a_cutters_call_s(self, passage: Passage, approach: str) -> float | None:
        """A queue cutter hears the crossing's call, though the intersection may not."""
        calls, at_ms = self._cutters_calls.get(approach, ()), passage.arrival_ms
        return next(
            (to_seconds(at_ms - start) for start, end in calls if start <= at_ms < end), None
        )


def violations_by_train(
    violations: Iterable[ViolationRow],
) -> defaultdict[str | None, list[ViolationRow]]:
    found = defaultdict[str | None, list[ViolationRow]](list)
    for violation in violations:
        found[violation["train"]].append(violation)
    return found
