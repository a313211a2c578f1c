"""The worksheet's answer for a scenario key."""

from cosim.model.site import Site
from cosim.timing.hand_calculation import hand_calculations


def worksheet_value(site: Site, key: str) -> float | None:
    """In seconds, for the direction that needs most; None for a key that it does not set."""
    found = []
    for calculation in hand_calculations(site):
        name, signal = calculation.crossing, calculation.controller_name
        guaranteed_s = max(
            calculation.min_warning_s, calculation.max_preemption_s - calculation.advance_provided_s
        )
        values = {
            f"crossings.{name}.advance_time": calculation.advance_s,
            f"crossings.{name}.warning_time": guaranteed_s + calculation.buffer_s,
            f"crossings.{name}.pedestrian_advance_time": calculation.pedestrian_advance_s,
            f"controllers.{signal}.preempt.track_green": calculation.own_track_green_s,
            **{
                f"pre_signals.{signal}.lead": calculation.pre_signal_lead_s
                for signal, settings in site.pre_signals.items()
                if site.approach_at(settings).name == calculation.name
            },
        }
        if key in values:
            found.append(round(values[key], 1))
    return max(found, default=None)
