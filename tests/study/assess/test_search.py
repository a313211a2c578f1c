"""The order of the alternatives, and when a design has passed. Each is tried on evidence made up
here, since the cases that matter are too rare to wait for."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy.stats import poisson

import worksheet_grid
from cosim.scenario.loading import ScenarioFile
from cosim.study.assess import checks, examiner
from cosim.study.assess.design_vehicle import DesignVehicleTest
from cosim.study.assess.designs import Designer
from cosim.study.assess.evidence import DesignEvidence
from cosim.study.assess.search import Search
from cosim.study.sweep.plan import plan_sweep
from cosim.timing.alternatives import Alternative, Ask, Tuning
from helpers import ELM, PEDS, SMALL, TIGHT

GUARANTEED_30_S = {"crossings.main.warning_time": "30 s", "crossings.main.buffer_time": "0 s"}
LONG = {
    "street.crossings.main.storage": "800 ft",
    "street.intersections.corner.approaches.SB.length": "2000 ft",
}
SECOND_TRACK = {
    "rail.tracks": ["single", "other"],
    "trains.services.back": {
        "track": "other",
        "direction": "west",
        "speed": "60 mph",
        "length": "300 ft",
        "headway": "6 h",
    },
}


def totals(*faults, gaps=(), met=0, rules=None):
    risk = {"sampled": 4000, "met": met, "met_at_other_hours": 0, "rules": rules or {}}
    risk |= {"per_train": met / 4000, "low": 0, "high": (3 + 2 * met) / 4000, "least_margin_s": -2}
    risk["causes"] = []
    return {
        "judgement": {
            "outcome": "fails" if faults else "not-shown" if gaps else "no-fault-seen",
            "faults": [{"kind": kind, "text": kind} for kind in faults],
            "gaps": [{"kind": kind, "text": kind} for kind in gaps],
        },
        "risk": risk,
        "violations_by_rule": {},
        "measures": {"mean_delay_s": {"mean": 10}},
    }


def give(evidence, margin_s=6, found=None, added_vph=None, **test):
    usual = {
        "rules": {},
        "others_trapped": 0,
        "not_tested": [],
        "is_complete": True,
        "allowed_s": 0,
    }
    usual |= {"longest_under_gate_s": 0, "is_blocked": False, "needs_a_violator": False}
    evidence.design_vehicle = SimpleNamespace(
        vehicle="truck", margin_s=margin_s, separation_s=4, **usual | test
    )
    evidence.screened = evidence.confirmed = evidence.pooled = found or totals()
    evidence.added_congestion_vph, evidence.is_finished = added_vph or {}, True
    return give_a_train(evidence)


def give_a_train(evidence, lead_s=None, warning_s=60):
    train = {"crossing": "main", "call_to_arrival_s": lead_s, "warning_s": warning_s}
    evidence.trains = lambda: [train]
    return evidence


def searching(runs=give, settings=None, scenario=SMALL, may_truncate=True):
    """`runs` gives a design the evidence that its runs would have found."""
    designer, examined = Designer(ScenarioFile(scenario, settings), "as-built", may_truncate), []

    def screen(evidence, past_failures=False):
        if not checks.failed(evidence):
            examined.append(evidence.name)
            runs(evidence)
            evidence.confirmed = evidence.pooled = None

    def least_congested(variants, seeds):
        return min(
            variants,
            key=lambda v: sum(runs(DesignEvidence(v.design)).added_congestion_vph.values()),
        )

    made_up = SimpleNamespace(
        existing=DesignEvidence(designer.existing),
        screen=screen,
        screening_seeds=range(1, 3),
        test_some_seconds=lambda _: None,
        least_congested=least_congested,
        test_every_second=lambda _: None,
    )
    return Search(designer, made_up), examined


def climb(*arguments, **options):
    search, examined = searching(*arguments, **options)
    return search.provisional(), examined


def sound_trial(settings=None):
    designer = Designer(ScenarioFile(SMALL, settings), "as-built", True)
    return give(DesignEvidence(designer.design(Alternative(Ask.TIME), Tuning())))


def test_settings_alone_come_first_where_they_truncate_nothing():
    settings = {"crossings.main.warning_time": "37 s", "crossings.main.buffer_time": "0 s"}
    best, examined = climb(give, settings | {"controllers.corner.preempt.track_green": "5 s"})
    assert examined == ["retimed"]
    assert best.design.request["advance_s"] == 0


def test_time_is_asked_for_before_a_crosswalk_is_truncated_which_is_the_cheaper_alternative():
    search, _ = searching(give, GUARANTEED_30_S)
    best = search.provisional()
    assert (best.name, best.design.longest_truncation_s) == ("more-time-gate-down", 0)
    cheaper = search.cheaper_than(best)
    assert (cheaper.name, cheaper.design.longest_truncation_s) == ("retimed-truncated", 7)
    assert cheaper.design.request == search.existing.design.request


def test_no_alternative_truncates_when_that_is_ruled_out():
    search, _ = searching(give, GUARANTEED_30_S, may_truncate=False)
    assert search.cheaper_than(search.provisional()) is None


@pytest.mark.parametrize("warning_s", [32, 33])
def test_an_18_s_pedestrian_clearance_is_kept_whatever_the_warning(warning_s):
    best, _ = climb(give, {"crossings.tracks.warning_time": f"{warning_s} s"}, PEDS)
    assert (best.design.longest_truncation_s, best.design.request["over_50_s"]) == (0, False)


@pytest.mark.parametrize("warning_s", [30, 35])
def test_a_clearance_that_is_truncated_now_is_restored_whatever_the_warning(warning_s):
    settings = {
        "crossings.tracks": {"warning_time": f"{warning_s} s", "buffer_time": "0 s"},
        "controllers.main.preempt": {"ped_clearance": "2 s", "track_green": "8 s"},
    }
    assert climb(give, settings, PEDS)[0].design.longest_truncation_s == 0


def test_a_gate_that_comes_down_in_the_test_is_cured_unless_the_cure_fails_a_check():
    def runs(evidence, most_s=50):
        advance_s = evidence.design.request["advance_s"]
        margin_s = 6 if advance_s <= most_s else -60
        give(evidence, margin_s, longest_under_gate_s=max(0, 27 - advance_s))

    assert climb(runs)[0].design.request["advance_s"] in (27, 28)  # Two times are each rounded up.
    assert climb(lambda each: runs(each, 24))[0].design.request["advance_s"] == 24


def test_a_fault_in_the_runs_that_each_have_a_train_fails_the_design():
    trial = sound_trial()
    trial.of_runs_with_a_train = totals("gridlock")
    assert list(checks.failed(trial)) == ["traffic"]


@pytest.mark.parametrize("scenario", [TIGHT, ELM])
def test_a_pre_signal_leads_where_the_storage_cannot_hold_the_design_vehicle(scenario):
    search, _ = searching(give, scenario=scenario)
    best = search.provisional()
    assert best.name == "more-time-gate-down-pre-signal"
    assert search.cheaper_than(best).name == "more-time-gate-down"


def test_a_late_design_vehicle_gets_the_seconds_that_it_lacked_on_top_of_those_provided():
    """The worksheet needs 36.5 s, so adding 1.5 s to its figure would change nothing."""
    settings = {
        "crossings.main": {"warning_time": "42 s", "buffer_time": "0 s"},
        "crossings.main.detection": "fixed-approach",
        "crossings.main.design_speed": "60 mph",
        "controllers.corner.preempt.track_green": "40 s",
    }
    best, _ = climb(
        lambda e: give(e, 2.5 + e.design.request["advance_s"]), settings, may_truncate=False
    )
    assert 2 <= best.design.request["advance_s"] <= 8


def test_every_alternative_gets_the_same_chance_to_be_tuned():
    """Each needs 30 s of advance, and only the pre-signal keeps the tracks clear."""

    def runs(evidence):
        guarded = evidence.design.case.site.has_any_signal_at_a_gate
        margin_s = evidence.design.request["advance_s"] - 26
        give(evidence, margin_s, totals() if guarded else totals("broken-rule"))

    best, _ = climb(runs)
    assert best.name == "more-time-gate-down-pre-signal"
    assert best.design.request["advance_s"] in (30, 31)  # Two times are each rounded up.


def test_congestion_is_met_with_other_settings_and_never_with_more_time():
    asked_s = set()

    def runs(evidence):
        asked_s.add(evidence.design.request["advance_s"])
        preempt = evidence.design.case.site.controllers["corner"].preempt
        return give(evidence, added_vph={} if preempt.exit_longest_queue else {"EBR": 90})

    best, _ = climb(runs)
    assert best.design.case.site.controllers["corner"].preempt.exit_longest_queue
    assert asked_s == {24}


def test_where_nothing_passes_the_nearest_design_is_one_that_is_safe():
    def runs(evidence):
        guarded = evidence.design.case.site.has_any_signal_at_a_gate
        return give(evidence, 6 if guarded else -40, added_vph={"SBT": 50} if guarded else {})

    search, _ = searching(runs)
    assert search.provisional() is None
    nearest = search.nearest()
    assert (nearest.name, list(checks.failed(nearest))) == (
        "more-time-gate-down-pre-signal",
        ["traffic"],
    )


def test_a_preempt_trap_leads_to_the_circuit_though_the_green_is_long_enough_by_hand():
    def runs(evidence):
        has_circuit = evidence.design.request["gate_down_circuit"]
        give(evidence, rules={} if has_circuit else {"preempt-trap": 1})

    _, examined = climb(runs, {"controllers.corner.preempt.track_green": "44 s"})
    assert examined == ["more-time", "more-time-gate-down"]


def intrusion(storage_ft, vehicle, warning_s, buffer, entry, left_turn):
    settings = worksheet_grid.ENTRIES[entry][1] | worksheet_grid.LEFT_TURNS[left_turn]
    settings |= {
        "street.crossings.tracks.storage": f"{storage_ft} ft",
        "worksheet.design_vehicle": ("SU-30", "S-BUS-40", "WB-50", "WB-67")[vehicle],
        "crossings.tracks": {"warning_time": f"{warning_s} s"} | buffer,
        "controllers.main.preempt.track_phases": ["4"],
        "controllers.main.preempt.track_green": "20 s",
    }
    search, _ = searching(give, settings, worksheet_grid.SITE)
    best = search.provisional()
    attempt = search.attempt_of(best)
    assert best.design.longest_truncation_s == 0
    return attempt.alternative if attempt else Alternative(Ask.NOTHING)


@hypothesis_settings(max_examples=12, deadline=None, derandomize=True)
@given(
    storage_ft=st.integers(20, 150),
    vehicle=st.integers(1, 3),
    warning_s=st.integers(20, 50),
    buffer=st.sampled_from([{}, {"buffer_time": "0 s"}]),
    entry=st.sampled_from(["5 s entry green", "17 s crosswalk"]),
    left_turn=st.sampled_from(list(worksheet_grid.LEFT_TURNS)),
    more=st.integers(1, 40),
)
def test_a_better_site_never_gets_a_more_intrusive_design(more, **site):
    own = intrusion(**site)
    for better in ({"warning_s": site["warning_s"] + more}, {"vehicle": site["vehicle"] - 1}):
        other = intrusion(**site | better)
        assert other.ask <= own.ask
        assert other.adds_signal <= own.adds_signal
    # A longer queue takes longer to start, so more storage may rightly take more time.
    roomier = intrusion(**site | {"storage_ft": site["storage_ft"] + more})
    assert roomier.adds_signal <= own.adds_signal


def test_a_queue_cutter_comes_before_a_request_past_50_s():
    assert climb(give, LONG)[0].name == "more-time-gate-down-queue-cutter"


def test_a_queue_that_reaches_back_past_a_cutter_moves_its_detector_and_asks_for_no_more_time():
    places_ft, asked_s = [], set()

    def runs(evidence):
        (cutter,) = evidence.design.case.site.queue_cutters.values()
        places_ft.append(round(cutter.detector_past_zone_m / 0.3048, 1))
        asked_s.add(evidence.design.request["advance_s"])
        found = totals("met-a-vehicle", met=9)
        found["risk"]["causes"] = [{"cause": "no-clearance"}]
        give(evidence, found=None if places_ft[1:] else found)

    climb(runs, LONG)
    # A 30 ft truck, two cars while the queue is detected, and one and a half on a 3 s yellow.
    assert (places_ft, len(asked_s)) == ([117.5, 192.5], 1)


def test_nothing_is_recommended_that_needs_minutes_from_the_railroad():
    best, examined = climb(give, {"vehicles.truck.acceleration": "0.005 m/s2"})
    assert (best, examined) == (None, [])


def test_an_advance_call_that_does_not_hold_the_gates_fails_on_two_tracks_unsampled():
    settings = SECOND_TRACK | {
        "crossings.main.advance_time": "25 s",
        "crossings.main.warning_time": "25 s",
        "crossings.main.hold_gates_on_advance_call": False,
        "controllers.corner.preempt.track_green": "50 s",
    }
    best, examined = climb(give, settings)
    assert examined == ["retimed-gate-down"]
    assert best.design.request["holds_gates"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda trial: setattr(trial, "is_finished", False),
        lambda trial: setattr(trial, "confirmed", None),
        lambda trial: setattr(trial, "pooled", totals(gaps=["too-few-trains"], met=1)),
        lambda trial: setattr(trial, "confirmed", totals(gaps=["off-peak"])),
        lambda trial: setattr(trial, "added_congestion_vph", {"SBT": 40}),
        lambda trial: setattr(trial, "confirmed", totals("gridlock")),
        lambda trial: setattr(trial, "confirmed", totals("late-entry")),
        lambda trial: give(trial, 3.9),
        lambda trial: give(trial, is_complete=False),
        lambda trial: give(trial, others_trapped=1),
        lambda trial: give(trial, rules={"preempt-trap": 1}),
        lambda trial: give(trial, not_tested=["it failed to stand there"]),
        lambda trial: give_a_train(trial, lead_s=30),
    ],
)
def test_any_one_doubt_is_enough_to_withhold_a_pass(spoil):
    trial = sound_trial()
    assert checks.passes(trial)
    spoil(trial)
    assert not checks.passes(trial)


def test_two_looks_pass_a_design_at_the_target_less_than_one_time_in_twenty():
    first, last = (3 * look for look in (examiner._FIRST_LOOK, examiner._LAST_LOOK))
    allowed = max(hits for hits in range(9) if poisson.cdf(hits, last) < 0.025)
    at_last = sum(
        poisson.pmf(hits, first) * poisson.cdf(allowed - hits, last - first)
        for hits in range(1, allowed + 1)
    )
    assert poisson.pmf(0, first) + at_last < 0.05


def test_a_warning_under_the_least_for_the_crossings_width_fails_whatever_the_file_says():
    """Four tracks need more than the 20 s that the audit looks for."""
    trial = sound_trial({"rail.tracks": ["single", "b", "c", "d"]})
    assert checks.passes(trial)
    finding = checks.findings(give_a_train(trial, 60, 20.5))["worksheet"]
    assert (finding.why, finding.short_by_s) == ("short-warning", 3.5)


def test_the_staged_train_is_the_one_with_the_least_time():
    settings = {
        "crossings.main.detection": "fixed-approach",
        "crossings.main.design_speed": "60 mph",
        "trains.services.local.speed": "20-60 mph",
    }
    case = ScenarioFile(SMALL, settings).case()
    plan = plan_sweep(case, None, None, 3, design_vehicle=True)
    for seed in range(1, plan.least_seeds + 1):
        call_ms, _, arrival_ms = plan.for_seed(seed).leads(0)["main"]
        assert arrival_ms - call_ms == pytest.approx(20_000, abs=100)
    sudden = {"crossing": "main", "service": "local", "call_to_arrival_s": 17}
    test = DesignVehicleTest(case, [sudden])
    test.allow_for([sudden])
    assert test.allowed_s == pytest.approx(3, abs=0.11)
