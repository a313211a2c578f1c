"""The defaults that can make a design look safer than it is, and where each one does."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cosim.model.preempt import Preempt
from cosim.model.rail import Crossing, Detection
from cosim.model.rail_events import Operator
from cosim.model.section import Section
from cosim.model.signals import Forecast, Phase
from cosim.model.site import Site
from cosim.model.street import CrossingLayout
from cosim.model.traffic import Demand, Drivers, Vehicles
from cosim.model.treatments import PreSignal, QueueCutter, WorksheetInputs


class Assumption(NamedTuple):
    effect: str
    """What the default takes for granted."""
    matters: Callable[[Any, Site], object] = lambda _table, _site: True
    """Given the table that holds the key, and the site."""


def _has_unlimited_advance(_: object, site: Site) -> bool:
    return any(c.advance_time_ms and not c.advance_limit_ms for c in site.crossings.values())


def _has_signal_at_gate(_: object, site: Site) -> bool:
    return site.has_any_signal_at_a_gate


def _detects_queues(cutter: QueueCutter, _: Site) -> bool:
    return cutter.enabled and cutter.detector_past_zone_m is not None


def _phases_of(preempt: Preempt, site: Site) -> list[Phase]:
    """Empty for a preempt that is not enabled."""
    own = (c for c in site.controllers.values() if c.active_preempt is preempt)
    return [phase for controller in own for phase in controller.phases.values()]


UNCONSERVATIVE: dict[type[Section], dict[str, Assumption]] = {
    Crossing: {
        "hold_gates_on_advance_call": Assumption(
            "a second train's advance call keeps the gates down, which needs a circuit for it",
            lambda crossing, _: crossing.advance_time_ms,
        ),
        "design_speed": Assumption(
            "the predictor sees far enough for any train, however fast",
            lambda crossing, _: crossing.detection is Detection.CONSTANT_WARNING,
        ),
        "gate_delay": Assumption("the gates start down this soon"),
        "gate_lowering": Assumption("the gates come down this fast"),
    },
    CrossingLayout: {
        "grade": Assumption("the road is level"),
        "gate_setback": Assumption("the gate is this near the rails"),
        "track_spacing": Assumption(
            "the tracks are this close", lambda _, site: site.rail.tracks[1:]
        ),
    },
    Preempt: {
        "delay": Assumption("the controller acts on a call at once", _phases_of),
        "min_green": Assumption(
            "a call truncates the minimum green to this",
            lambda preempt, site: any(
                p.min_green_ms > preempt.min_green_ms for p in _phases_of(preempt, site)
            ),
        ),
        "walk": Assumption(
            "a call ends a walk at once",
            lambda preempt, site: any(p.walk_ms for p in _phases_of(preempt, site)),
        ),
    },
    Phase: {
        "pedestrians": Assumption(
            "nobody uses this crosswalk, to call it, hold up a turn or be caught in it",
            lambda phase, _: phase.walk_ms,
        ),
    },
    Forecast: {
        "error": Assumption(
            "the forecast of a train is this good",
            lambda forecast, site: any(
                c.forecast is forecast and (c.transition or c.python)
                for c in site.controllers.values()
            ),
        ),
    },
    PreSignal: {
        "min_green": Assumption("a call ends its green at once", lambda signal, _: signal.enabled),
    },
    QueueCutter: {
        "queue_after": Assumption("a queue is detected this soon", _detects_queues),
        "min_green": Assumption("a queue ends its green this soon", _detects_queues),
        "lag": Assumption(
            "its green ends with the intersection's",
            lambda signal, _: signal.enabled and signal.follows,
        ),
    },
    Demand: {
        "mix": Assumption(
            "every vehicle is a car", lambda demand, _: not (demand.mixes or demand.routes)
        ),
    },
    Drivers: {
        "flasher_reaction": Assumption("drivers answer the flashers this soon"),
        "late_entry_share": Assumption("no more drivers race the gates; no field share is known"),
        "pre_signal_violation_share": Assumption(
            "no more drivers run the pre-signal or queue cutter; no field share is known",
            _has_signal_at_gate,
        ),
        "block_intersection_share": Assumption(
            "no more drivers block the intersection", lambda _, site: site.controllers
        ),
    },
    Vehicles: {
        "semitrailer.length": Assumption(
            "the longest vehicle is shorter than a WB-67, which is 73.5 ft",
            lambda _, site: site.worksheet.design_vehicle == "semitrailer",
        ),
    },
    Operator: {
        "hours": Assumption("the operator is on duty all day"),
        "reaction": Assumption("the operator acts this soon"),
        "forgets": Assumption("the operator never forgets"),
    },
    WorksheetInputs: {
        "advance_stretch": Assumption(
            "a slowing train stretches the advance no more", _has_unlimited_advance
        ),
    },
}
"""By table and key. tests/model/test_leanings.py sorts every other default."""
