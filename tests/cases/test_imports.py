"""Agencies' files that were misread or refused, each with the right answer."""

import cProfile
import pstats
from pathlib import Path

import pytest

import cosim
from cosim.importers.synchro.file import read_utdf
from cosim.scenario.loading import ScenarioFile
from helpers import ONE_LANE

INPUTS = Path(__file__).with_name("inputs") / "imports"
DIM = {"approach": "SB", "storage": "120 ft"}
FOOT = 0.3048


@pytest.fixture
def make(tmp_path):
    def made(**options):
        options = {
            key: INPUTS / value if key in ("source", "utdf", "counts") else value
            for key, value in options.items()
        }
        found = cosim.new(tmp_path / "site", plots=False, **options)
        site = ScenarioFile(found["scenario"]).case().site
        return found, site, site.street.intersections["main"].approaches

    return made


def bays_ft(leg):
    return [bay_m and round(bay_m / FOOT) for bay_m in leg.bays_m]


def test_a_slip_roads_merge_is_not_taken_for_the_signal(make):
    made, _, legs = make(source="slip-crosswalk.osm", crossing=90)
    assert (len(legs), made["storage_m"] / FOOT) == (4, pytest.approx(117, abs=5))
    assert "a crossing of its own" in " ".join(made["warnings"])


def test_a_divided_road_with_skewed_tracks_is_measured_along_its_lanes(make):
    made, *_ = make(source="skewed-divided.osm", crossing=90)
    assert made["storage_m"] / FOOT == pytest.approx(50, abs=7)
    assert "measured along each lane" in " ".join(made["warnings"])


@pytest.mark.parametrize(
    ("file", "options", "volume_vph"),
    [
        ("study-name.csv", {"site": "Elm / Oak"}, 800),
        ("study-name.csv", {"site": "12"}, 2400),
        ("entry-dir-name.csv", {}, 880),
        ("split-rows.csv", {}, 886),
    ],
)
def test_counts_are_those_of_the_site_that_was_asked_for(make, file, options, volume_vph):
    made, *_ = make(counts=file, **DIM, **options)
    assert made["volume_vph"] == volume_vph
    assert all(account["agrees"] for account in made["accounts"])


def test_a_spare_sheet_does_not_cost_the_trucks(make):
    made, site, _ = make(counts="spare-bank.xlsx", **DIM)
    volumes = site.demand.volumes["main"].items()
    trucks_vph = sum(vph * sum(dict(site.demand.mix_of("main", m)).values()) for m, vph in volumes)
    assert (made["volume_vph"], trucks_vph) == (1120, pytest.approx(160, abs=2))


def test_u_turns_go_as_left_turns(make):
    assert make(counts="utrn.csv", **DIM)[1].demand.volumes["main"]["SBL"] == 80


def test_a_turn_that_the_counts_lack_is_named(make):
    assert "The counts have no WBR" in " ".join(
        make(counts="counts-no-WBR.xlsx", **DIM)[0]["warnings"]
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"counts": "utrn.csv", "site": "Elm"}, "names no site"),
        ({"counts": "study-name.csv", "site": "Pine"}, 'has no site "Pine"'),
        ({"counts": "study-name.csv"}, "several sites"),
        ({"counts": "utrn.csv", "match": {"NE": "NB"}}, "--match NE=NB"),
        ({"utdf": "two-bays.csv", "match": {"SB": "SB"}}, "--match SB=SB"),
    ],
)
def test_an_option_that_matches_nothing_is_an_error(make, options, cause):
    with pytest.raises(cosim.InputError, match=cause):
        make(**DIM, **options)


def test_a_block_that_is_there_twice_is_not_added_up(tmp_path):
    text = (INPUTS / "entry-dir-name.csv").read_text("utf-8")
    (tmp_path / "twice.csv").write_text(text + text.partition("\n")[2])
    with pytest.raises(cosim.InputError, match="lines 2 and 18 both count"):
        cosim.new(tmp_path / "site", counts=tmp_path / "twice.csv")


def test_both_bays_are_kept_with_a_lane_between_them(make):
    made, _, legs = make(utdf="two-bays.csv", **DIM)
    assert (legs["SB"].lanes, bays_ft(legs["SB"])) == (("L", "L", "R"), [160, None, 130])
    assert all(account["agrees"] for account in made["accounts"])


def test_a_through_lanes_pocket_is_kept_and_used(make):
    made, _, legs = make(utdf="thru-pocket.csv", **DIM)
    assert (legs["NB"].lanes, bays_ft(legs["NB"])) == (("LT", "T", "R"), [140, None, None])
    run = cosim.run(made["scenario"], duration_s=600)
    assert not run.summary["gridlock"]
    assert all(row["served_vph"] > 0 for row in run.table("movements"))


def test_a_free_right_with_no_phase_may_go_in_all(make):
    made, site, _ = make(utdf="free-right.csv", **DIM)
    assert all("SBR" in phase.permitted for phase in site.controllers["main"].phases.values())
    assert "site.png" in made["files"], "an approach of only right turns is doubtful"


def test_a_curved_link_arrives_as_its_curve_points(make):
    _, _, legs = make(utdf="curved-ramp.csv", approach="EB", storage="120 ft")
    assert legs["SE"].heading_deg - legs["EB"].heading_deg == pytest.approx(58, abs=1)


def test_lost_records_do_not_join_preemptions():
    found = cosim.fieldlog(INPUTS / "lost-records.csv").summary
    assert [row["duration_s"] for row in found["preemptions"]] == [None, 120, 120, 30, 30]
    assert "has lost the call or its end" in " ".join(found["warnings"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_log_in_xml(tmp_path, encoding):
    text = '<?xml version="1.0" encoding="utf-8"?>' + (INPUTS / "controller-log.xml").read_text()
    (tmp_path / "log.xml").write_text(text, encoding)
    (row,) = cosim.fieldlog(tmp_path / "log.xml").summary["preemptions"]
    assert row["transfer_s"] == 6


def test_a_binary_log_is_named_as_one(tmp_path):
    (tmp_path / "ECON_2025.dat").write_bytes(b"4-18-2025 09:00:00.0,Version #:,3\n\x52\x01\x00\x07")
    with pytest.raises(cosim.InputError, match="binary log; decode it"):
        cosim.fieldlog(tmp_path / "ECON_2025.dat")


def test_a_files_other_cells_settle_its_thousands():
    trains = ScenarioFile(ONE_LANE, trains=INPUTS / "trains-thousands.csv").case().listed_trains
    found = [(train.arrival_ms / 1000, round(train.length_m / FOOT)) for train in trains]
    assert found == [(400, 6000), (1200.5, 1250), (2400, 900)]


def test_the_work_of_reading_a_city_grows_in_step_with_its_size(tmp_path):
    def calls(signals):
        numbers = range(1, signals + 1)
        lanes = [f"Lanes,{n},2,2,2" for n in numbers]
        greens = [f"MaxGreen,{n},30" for n in numbers]
        rows = [
            "[Lanes]",
            "RECORDNAME,INTID,NBT,SBT,EBR",
            *lanes,
            "[Phases]",
            "RECORDNAME,INTID,D2",
        ]
        (tmp_path / "city.csv").write_text("\n".join([*rows, *greens]))
        with cProfile.Profile() as profile:
            read_utdf(tmp_path / "city.csv", "1", [])
        return pstats.Stats(profile).total_calls

    assert calls(1000) < 11 * calls(100)
