import shutil
import zipfile

import pytest

import cosim
from cosim.equipment.rail.timetable import timetable
from cosim.model.trains import ListedTrain
from cosim.scenario.case_trains import planned_trains
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.off_times import off_their_times
from feeds import KM, ON_THE_LINE, tables, write_feed
from helpers import ONE_LANE, SMALL, cli


def passing(feed, **options):
    return {
        row["trip"]: row for row in cosim.timetable(feed, **ON_THE_LINE | options).table("trains")
    }


@pytest.mark.parametrize("shapes", [{}, {"shapes": None}])
def test_the_days_trains_pass_whether_or_not_they_stop(tmp_path, shapes):
    results = cosim.timetable(write_feed(tmp_path, **shapes), **ON_THE_LINE)
    found = [(t["trip"], t["direction"], t["time"], t["dwell_s"]) for t in results.table("trains")]
    # The short one turns back at B, though its shape goes on. The branch goes round by X.
    assert found == [
        ("local", "north", "07:07:30", None),
        ("express", "south", "08:04:00", None),
        ("owl", "north", "25:00:30", None),
    ]
    assert results.summary["elsewhere"] == 2
    said = " ".join(results.summary["warnings"])
    assert "freight trains" in said
    assert ("no shape that fits" in said) == bool(shapes)


def test_the_speed_keeps_the_time_with_a_start_and_a_stop(tmp_path):
    for trip, distance_m, time_s in (("local", 4000, 300), ("express", 12_000, 480)):
        speed_mps = passing(write_feed(tmp_path))[trip]["speed_mph"] * 0.44704
        assert distance_m / speed_mps + speed_mps / 0.5 == pytest.approx(time_s, rel=0.015)


@pytest.mark.parametrize(
    ("date", "trips"), [("2026-01-18", ["sunday"]), ("2026-01-19", ["sunday"]), ("1/20/2026", None)]
)
def test_a_holiday_runs_as_its_exceptions_say(tmp_path, date, trips):
    assert list(passing(write_feed(tmp_path), date=date)) == (trips or ["local", "express", "owl"])


def test_a_trip_with_a_frequency_runs_until_its_end(tmp_path):
    rows = ["trip_id,start_time,end_time,headway_secs", "local,06:00:00,07:00:00,1200"]
    trains = cosim.timetable(write_feed(tmp_path, frequencies=rows), **ON_THE_LINE).table("trains")
    assert [(t["time"], t["late_s"]) for t in trains if t["trip"] == "local"] == [
        ("06:07:30", 600),
        ("06:27:30", 600),
        ("06:47:30", 600),
    ]


def test_a_stop_with_no_time_is_passed_between_those_that_have_one(tmp_path):
    trips = {"local": ("week", "north", "A 07:00 B - C - D 07:16")}
    assert passing(write_feed(tmp_path, trips))["local"]["time"] == "07:08:00"


def test_with_no_shape_an_express_follows_the_stations_round_a_bend(tmp_path):
    stops = [
        row.replace(",0.000000", f",{KM:.6f}") if row[0] in "BC" else row
        for row in tables()["stops"]
    ]
    feed = write_feed(tmp_path, shapes=None, stops=stops)
    assert "express" in passing(feed, at=(6 * KM, KM))


def test_a_train_stops_at_its_own_station_and_clear_of_the_road(tmp_path):
    made = cosim.timetable(
        write_feed(tmp_path / "feed"), at=(4.03 * KM, 0), date="2026-01-14", out=tmp_path / "out"
    )
    local = next(row for row in made.table("trains") if row["trip"] == "local")
    assert (local["station"], local["station_ft"], local["dwell_s"]) == ("B", -98, 30)
    settings = {"simulation.start": "07:00", "simulation.duration": "10 min"}
    traced = cosim.trace(SMALL, trains=made.folder / "trains.csv", settings=settings, plots=False)
    first = [event for event in traced.table("events") if event["name"] == "T1"]
    assert [e["state"] for e in first][:4] == ["enters", "stops", "starts", "arrives"]
    # It leaves B at 07:05, five minutes into the run, give or take its braking.
    assert first[2]["time_s"] == pytest.approx(300, abs=20)
    assert "lie across street.railroad_heading" in " ".join(traced.summary["warnings"])


def test_a_study_runs_them_early_and_late_and_a_run_does_not(tmp_path):
    made = cosim.timetable(write_feed(tmp_path / "feed"), out=tmp_path / "out", **ON_THE_LINE)
    case = ScenarioFile(ONE_LANE, trains=made.folder / "trains.csv").case()
    assert planned_trains(case, 1)[0].passes_ms == planned_trains(case, 2)[0].passes_ms == 450_000
    off_s = [planned_trains(case.as_studied(n), n)[0].passes_ms / 1000 - 450 for n in range(1, 60)]
    assert -60 <= min(off_s) < -30
    assert 270 < max(off_s) <= 300


def test_a_new_site_takes_its_place_from_the_map_and_its_trains_from_the_feed(make, tmp_path):
    with pytest.raises(cosim.InputError, match="add --at"):
        make(gtfs=write_feed(tmp_path / "feed"), date="2026-01-14")
    archive = shutil.make_archive(tmp_path / "feed", "zip", tmp_path, "feed")
    made, site = make(gtfs=archive, approach="WB", train_length="900 ft", **ON_THE_LINE)
    trains = ScenarioFile(made["scenario"]).case().listed_trains
    assert [(site.rail.direction_name(t.direction), t.track) for t in trains] == [
        ("northbound", "track-2"),
        ("southbound", "track-1"),
        ("northbound", "track-2"),
    ]
    assert {round(train.length_m / 0.3048) for train in trains} == {900}
    assert not site.trains.services


@pytest.mark.parametrize(
    ("changed", "options", "cause"),
    [
        ({}, {"date": "2027-01-14"}, "its dates run from 2026-01-01 to 2026-06-30"),
        ({}, {"at": "0.05, 0.5"}, "the nearest runs"),
        ({}, {"at": "north of here"}, "write LAT,LON"),
        ({"stops": None}, {}, "has no stops.txt"),
        ({"routes": ["route_id,route_type", "r,3"]}, {}, "no rail route"),
        ({"stops": ["stop_id,stop_lat,stop_lon", "A,0,0"]}, {}, 'has no stop "B"'),
        ({"trips": {"owl": ("week", "north", "B 23:58 C 00:03")}}, {}, "goes back in time"),
    ],
)
def test_what_is_wrong_with_a_feed_is_named(tmp_path, changed, options, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.timetable(write_feed(tmp_path, **changed), **ON_THE_LINE | options)


def test_a_table_that_unpacks_to_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("cosim.importers.timetable.feed.MAX_MAP_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("routes.txt", " " * 2**21)
    with pytest.raises(cosim.InputError, match="unpacks to over the limit of 1 MB"):
        cosim.timetable(tmp_path / "feed.zip", **ON_THE_LINE)


def test_the_command_takes_a_southern_latitude(tmp_path):
    done = cli("timetable", write_feed(tmp_path / "f"), "--at", "-0.01,0", "--date", "2026-01-14")
    assert (done.returncode, "no train passes -0.01000" in done.stderr) == (2, True)


def test_a_trip_out_and_back_passes_twice(tmp_path):
    trips = {"loop": ("week", "", "A 07:00 B 07:05 C 07:10 B 07:20 A 07:25")}
    rows = cosim.timetable(write_feed(tmp_path, trips, shapes=None), **ON_THE_LINE).table("trains")
    assert [(t["direction"], t["time"]) for t in rows] == [
        ("north", "07:07:30"),
        ("south", "07:15:00"),
    ]


def test_a_trip_that_ends_just_short_does_not_pass_but_is_named(tmp_path):
    dense = [tables()["shapes"][0], *(f"north,{i * 0.02 * KM:.6f},0,{i}" for i in range(601))]
    trips = {
        "ends": ("week", "north", "A 07:00 B 07:05"),
        "on": ("week", "north", "A 08:00 C 08:10"),
    }
    feed = write_feed(tmp_path, trips, shapes=dense)
    results = cosim.timetable(feed, **ON_THE_LINE | {"at": (4.06 * KM, 0)})
    assert [row["trip"] for row in results.table("trains")] == ["on"]
    assert "The first is ends" in " ".join(results.summary["warnings"])


def test_trains_on_two_tracks_run_off_their_times_independently_and_keep_their_names():
    due = [ListedTrain(600_000, track, 1, 20, 200, off_time_ms=(60_000, 300_000)) for track in "ab"]
    moved = [off_their_times(due, seed) for seed in range(2000)]
    gaps_s = [abs(first.arrival_ms - second.arrival_ms) / 1000 for first, second in moved]
    # Two draws over 360 s differ by 35 to 75 s with a chance of (325² - 285²) / 360².
    assert sum(35 < gap_s < 75 for gap_s in gaps_s) / 2000 == pytest.approx(0.188, abs=0.025)
    swapped = next(pair for pair in moved if pair[0].arrival_ms > pair[1].arrival_ms)
    site = ScenarioFile(SMALL, {"rail.tracks": ["single", "a", "b"]}).case().site
    assert [plan.name for plan in timetable(site, 1, swapped)] == ["T2", "T1"]


def test_no_trip_is_dropped_in_silence(tmp_path):
    trips = {"a": ("week", "north", "B 07:00 C 07:05"), "b": ("Week", "north", "B 08:00 C 08:05")}
    feed = write_feed(tmp_path, trips | {"c": ("week", "north", "")})
    said = " ".join(cosim.timetable(feed, **ON_THE_LINE).summary["warnings"])
    assert "the service of 1 trip" in said
    assert "under two stops" in said
