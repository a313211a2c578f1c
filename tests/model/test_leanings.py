"""Every default has been asked which way it errs."""

import pytest

import cosim
import scenario_reference
from cosim.model.unconservative import UNCONSERVATIVE
from helpers import ONE_LANE

HARMLESS = {
    # Left out, each adds no device, time or protection, or errs toward more danger.
    "Site": "simulation vehicles trains controllers pre_signals queue_cutters exit_gates worksheet",
    "Street": "intersections links roads map",
    "Rail": "circuits relays signals stops inputs switches operators",
    "Relay": "pick_up release starts_up",
    "Crossing": "warn call hold_time advance_time advance_limit advance_ahead_of gate_contact "
    "buffer_time pedestrian_advance_time",
    "Controller": "overlaps right_on_red preempt forecast transition python",
    "Preempt": "second_track_phases second_track_green exit_longest_queue "
    "call calls replay locking min_duration ped_clearance track_green_until "
    "gate_down_circuit dwell_phases min_dwell cycle_phases dwell_walks dwell_prohibits exit_phases",
    "PreSignal": "left_lanes return_green red_yellow",
    "WorksheetInputs": "design_vehicle",
    "Input": "on",
    "Switch": "on",
}
REPORTED = {
    # Each result says what came of these: its coverage, calibration, worksheet or faults.
    "Timing": "step warmup duration signal_lead gridlock_after",
    "Demand": "scale volumes mixes profiles profile_interval routes",
    "Mix": "truck bus semitrailer school_bus",
    "Drivers": "startup_delay following_time stopped_gap imperfection speed_spread variation "
    "yellow_reaction school_bus_stop flasher_wait",
    "Phase": "walk ped_clearance ped_recall",
    "WorksheetInputs": "separation left_turn_speed turning_radius",
    "CrossingLayout": "stop_bar_setback gate_offset receiving_width left_turn_offset",
    "Rail": "faults",
    "Preempt": "max_presence",
    "PreSignal": "dark_when",
}
EITHER_WAY = {
    # They describe the site or its trains, and neither side of the value is the safe one.
    "Site": "title source units project",
    "Project": "agency railroad dot_crossing_number milepost author",
    "Timing": "start",
    "Intersection": "corner control minor slips",
    "Slip": "control speed",
    "StreetLink": "return_approach",
    "Approach": "street exit_lanes lane_width median left_bay right_bay length speed heading "
    "left_bay_lanes right_bay_lanes",
    "Road": "street lanes one_way lane_width median length speed heading",
    "CrossingLayout": "intersection approach storage road position street_heading through offset "
    "railroad_heading",
    "MapLeg": "stop_line enters leaves",
    "Join": "route",
    "TrainSignal": "otherwise",
    "StationStop": "track rear",
    "Period": "from until",
    "Operator": "notice",
    "Duty": "below when",
    "Fault": "from until circuit crossing",
    "Crossing": "island_margin gate_rising bell_until",
    "Trains": "acceleration braking reaction services moves through file",
    "Service": "dwell acceleration braking on steps headway per_day jitter hours",
    "Step": "at through stop reverse ends speed on off",
    "Move": "dwell acceleration braking on steps arrival times start",
    "Route": "dwell",
    "Controller": "intersections cycle offset coordinated inhibit_max red_revert walking_speed",
    "Phase": "number movements permitted before_tracks min_green extension recall locking "
    "dual_entry detectors",
    "Detector": "setback length extends calls delay carry_over movements",
    "Preempt": "enabled crossings",
    "Forecast": "horizon",
    "PreSignal": "enabled approach",
    "QueueCutter": "enabled approach detector_past_zone follows detector_length min_red",
    "ExitGates": "enabled",
    "WorksheetInputs": "gate_detector",
}


def test_every_default_is_sorted():
    unsorted = set()
    for _, table in scenario_reference.tables():
        groups = (HARMLESS, REPORTED, EITHER_WAY)
        known = [
            *UNCONSERVATIVE.get(table, ()),
            *" ".join(g.get(table.__name__, "") for g in groups).split(),
        ]
        for field in table.model_fields.values():
            if not field.is_required() and known.count(field.alias) != 1:
                unsorted.add(f"{table.__name__}.{field.alias}")
    assert unsorted == set()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("demand.mix", {"truck": 0}),
        ("vehicles.semitrailer.length", "55 ft"),
        ("controllers.corner.preempt.delay", "0 s"),
        ("crossings.main.hold_gates_on_advance_call", True),
    ],
)
def test_a_favourable_default_is_listed_until_it_is_given(key, value):
    def listed(settings):
        sheet = cosim.worksheet(ONE_LANE, strategy="advance", settings=settings)
        return [each["key"] for each in sheet["relies_on"]]

    assert key in listed({})
    assert key not in listed({key: value})


def test_a_default_that_shapes_nothing_is_not_listed():
    keys = str(cosim.worksheet(ONE_LANE, strategy="none")["relies_on"])
    assert "hold_gates" not in keys
    assert "preempt" not in keys
