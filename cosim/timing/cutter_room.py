"""Whether a queue cutter has the room to keep the tracks clear, so that the worksheet counts it."""

from dataclasses import dataclass

from cosim.core.units import FOOT
from cosim.model.network.track_approaches import TrackApproach
from cosim.model.site import Site
from cosim.model.treatments import QueueCutter

PREEMPT_WITHIN_FT = 200
QUEUED_CAR_FT = 25
_HEADWAY_S = 2
_LATE_ENTRIES_FT = 50
"""Room for two more cars, which enter while a queue is being detected."""
_USUAL_QUEUE_AFTER_MS, _USUAL_CUTTER_GREEN_MS = 3000, 5000


def entering_ft(time_ms: int) -> float:
    """The queue that the cars which enter in that time make."""
    return QUEUED_CAR_FT * time_ms / 1000 / _HEADWAY_S


@dataclass(frozen=True)
class CutterRoom:
    site: Site
    approach: TrackApproach
    storage_ft: float
    longest_vehicle_ft: float
    spare_ft: float = 0

    @property
    def detector_ft(self) -> float:
        """Past the zone: room for the longest vehicle, and for those that enter meanwhile."""
        return self.longest_vehicle_ft + _LATE_ENTRIES_FT + self.spare_ft

    @property
    def longest_lag_s(self) -> float:
        """How long a queue may go on flowing in after the green, and still leave that room."""
        limit_ft_s = self.approach.leg.approach.speed_mps / FOOT
        places = (self.storage_ft - self.detector_ft) / QUEUED_CAR_FT
        return max(0, _HEADWAY_S * (places - 1) - self.storage_ft / limit_ft_s)

    def is_enough_for(self, cutter: QueueCutter) -> bool:
        slower_ms = max(0, cutter.queue_after_ms - _USUAL_QUEUE_AFTER_MS)
        slower_ms += max(0, cutter.min_green_ms - _USUAL_CUTTER_GREEN_MS)
        needed_ft = self.detector_ft + entering_ft(slower_ms)
        detects = round((cutter.detector_past_zone_m or 0) / FOOT - needed_ft, 1) >= 0
        return self.storage_ft >= PREEMPT_WITHIN_FT and (detects or self._keeps_time(cutter))

    def _keeps_time(self, cutter: QueueCutter) -> bool:
        """With the phase that empties the storage, and never for long after it."""
        if cutter.follows is None:
            return False
        controller, over = self.site.controller_at(self.approach.place), self.approach.movements
        served = controller.served_by([cutter.follows]).intersection(over)
        through = {movement for movement in over if movement.endswith("T")}
        phase = controller.phases[cutter.follows]
        lag_ms = max(cutter.lag_ms, cutter.min_green_ms - phase.min_green_ms)
        return bool(served) and through <= served and lag_ms / 1000 <= self.longest_lag_s
