"""The preempt settings that a layout suggests."""

from collections.abc import Iterable

from cosim.model.intersection import Control
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.preempt import Preempt
from cosim.model.site import Site


def usual_preempt(site: Site, name: str) -> Preempt:
    """A controller's own settings, or those that the layout suggests where it has none."""
    return site.controllers[name].preempt or suggested_preempt(site, name)


def suggested_preempt(site: Site, name: str) -> Preempt:
    """Track approaches that cannot have a green together are cleared in turn."""
    controller, approaches = site.controllers[name], site.approaches_of(name)
    phases, queued = controller.phases, [each for each in approaches if each.storage_m]
    over = {site.written(each.place, m) for each in queued for m in each.movements + each.slips}
    toward = list(
        dict.fromkeys(
            site.written(each.place, m)
            for each in approaches
            for m in site.network.toward_the_tracks(each)
        )
    )

    def together(wanted: Iterable[str]) -> list[str]:
        return controller.first_that_run_together(dict.fromkeys(wanted))

    def serving(movement: str) -> list[str]:
        return [name for name, phase in phases.items() if movement in phase.movements]

    track: list[str] = []
    second: list[str] = []
    for approach in (each for each in queued if each.control is Control.SIGNAL):
        own = _clearing(site, approach)
        if all(controller.compatible(one, other) for one in own for other in track):
            track = together([*track, *own])
        else:
            second = together([*second, *own])
    held_up = (
        a for a in queued if a.control is not Control.SIGNAL and not site.cleared_by(a, track)
    )
    if not second and (slip := next(held_up, None)):
        second = together(n for n in phases if site.cleared_by(slip, [n]))[:1]
    parallel = [
        name
        for name, phase in phases.items()
        if any(m not in toward for m in phase.movements)
        and not any(
            m in over or (m in toward and m.endswith("T"))
            for m in phase.movements + phase.permitted
        )
    ]
    dwell = together(
        sorted(parallel, key=lambda n: not any(m.endswith("T") for m in phases[n].movements))
    )
    straight_over = (site.written(each.place, f"{each.approach}T") for each in queued)
    blocked = [
        n for m in (*straight_over, *(m for m in toward if m.endswith("T"))) for n in serving(m)
    ]
    then = {"second_track_phases": second, "second_track_green": "1 s"} if second else {}
    return Preempt.model_validate(
        {
            "track_phases": track,
            "track_green": "0 s",
            **then,
            "dwell_phases": dwell,
            "cycle_phases": [name for name in parallel if name not in dwell],
            "dwell_prohibits": toward,
            "exit_phases": together(blocked or track),
        }
    )


def _clearing(site: Site, approach: TrackApproach) -> list[str]:
    """The protected left comes too, where there is one, or a waiting turn could block the queue."""
    controller = site.controller_at(approach.place)
    phases, own = (
        controller.phases,
        sorted(approach.movements + approach.slips, key=lambda m: "TLR".index(m[-1])),
    )
    protecting = [
        n for movement in own for n, phase in phases.items() if movement in phase.movements
    ]
    serving = [n for n in phases if controller.served_by([n]).intersection(own)]
    return controller.first_that_run_together(
        dict.fromkeys(protecting or serving or list(phases)[:1])
    )


def phase_lists(preempt: Preempt) -> dict[str, list[str]]:
    """As a scenario has them."""
    keys = ["track_phases", "dwell_phases", "cycle_phases", "dwell_prohibits", "exit_phases"]
    keys += ["second_track_phases"] if preempt.second_track_phases else []
    return {key: list(getattr(preempt, key)) for key in keys}


def as_new(preempt: Preempt) -> dict[str, object]:
    """The settings of a preempt that the timing rules have yet to time."""
    second = {"second_track_green": "1 s"} if preempt.second_track_phases else {}
    return {**phase_lists(preempt), "track_green": "0 s", **second}
