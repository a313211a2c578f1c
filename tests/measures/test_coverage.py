"""What a train is said to have met, on a made-up record."""

from array import array

import pytest

from cosim.core.events import Span
from cosim.core.observations import ZoneRecord
from cosim.measures.coverage import Conditions
from cosim.measures.passages import Passage
from cosim.measures.trapping import ZoneHistory
from cosim.scenario.demand_levels import DemandLevels
from cosim.scenario.loading import ScenarioFile
from helpers import ONE_LANE


@pytest.mark.parametrize(("stood_s", "met"), [(159, False), (160, True), (200, True), (201, False)])
def test_the_design_vehicle_counts_only_between_the_call_and_the_arrival(stood_s, met):
    zone = ZoneHistory(ZoneRecord(design_vehicle_ms=array("q", [1000 * stood_s])))
    flashers = Span(175_000, 220_000)
    passage = Passage("main", "T1", "single", "east", 200_000, 210_000, flashers, None, None)
    case = ScenarioFile(ONE_LANE).case()
    approach = case.site.network.approaches["main"]
    conditions = Conditions(case.site, approach, DemandLevels(case, approach), [], zone)
    exposure = conditions.met_by(passage, {"call_to_arrival_s": 40}, "local")
    assert exposure["design_vehicle_on_tracks"] is met
