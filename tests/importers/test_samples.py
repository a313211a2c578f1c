"""Real files from agencies and maps, which are not part of the project."""

from itertools import pairwise

import pytest

import cosim
from cosim.api.field_logs import fieldlog
from cosim.api.importing import crossings
from cosim.importers.synchro.file import read_utdf


def test_grand_avenue_carries_its_counts_on_its_cycle(make, samples):
    made, site = make(
        source=samples / "networks/grand-meeker.osm", utdf=samples / "utdf/grand-ave.csv", intid=34
    )
    phases = site.controllers["main"].phases
    assert (made["volume_vph"], len(phases)) == (2846, 8)
    assert max(phase.ped_clearance_ms or 0 for phase in phases.values()) == 35_000
    run = cosim.run(made["scenario"], strategy="none")
    assert run.summary["max_geh"] < 5
    yellows_s = [
        e["time_s"] for e in run.table("events") if (e["name"], e["state"]) == ("2", "yellow")
    ]
    assert {round(later - earlier) for earlier, later in pairwise(yellows_s[1:])} == {140}


@pytest.mark.parametrize(
    ("name", "nodes", "low_m", "high_m"),
    [
        ("grand-meeker.osm", 2, 55, 59),
        ("grand-meeker.net.xml", 2, 55, 59),
        ("grand-greenway.osm", 4, 30, 40),
        ("maricopa.osm", 3, 41, 51),
    ],
)
def test_each_map_has_one_crossing_that_builds(make, samples, name, nodes, low_m, high_m):
    (row,) = crossings(samples / "networks" / name)["crossings"]
    assert len(row["nodes"]) == nodes
    assert (
        0
        < make(source=samples / "networks" / name)[0]["storage_m"]
        < low_m
        <= row["signal_distance_m"]
        <= high_m
    )


def test_median_rails_have_no_storage(make, samples):
    with pytest.raises(cosim.InputError, match="no storage"):
        make(source=samples / "networks/tempe-median-rail.osm")


def test_a_district_lists_all_its_crossings(samples):
    rows = crossings(samples / "networks/cologne.net.xml.gz")["crossings"]
    assert sum(len(row["nodes"]) for row in rows) >= 49


def test_every_timing_plan_is_read(make, samples):
    path = samples / "utdf/bullhead.csv"
    intids = read_utdf(path, "39", []).nodes_with("timeplans", "Cycle Length")
    cycles_s = [
        make(utdf=path, intid=n, approach="SB", storage="150 ft")[0]["cycle_s"] for n in intids
    ]
    assert cycles_s == [73.2, 70.3, 57.1, 45, 76.5, 65.4, 68.2, 60.5]
    made, _ = make(utdf=samples / "utdf/chattanooga.csv", intid=4, approach="SB", storage="150 ft")
    assert made["cycle_s"] == 100


def test_counts(make, samples):
    import pandas as pd

    path = samples / "counts/bentonville.csv"
    table = pd.read_csv(path, skiprows=2, index_col=False, na_values="*")
    peak = table[table.INTID == 3].iloc[:, 3:].sum(axis=1).rolling(4).sum().max()
    assert make(counts=path, site=3)[0]["volume_vph"] == peak
    assert any(
        "72% of" in w for w in make(counts=samples / "counts/chattanooga.xlsx")[0]["warnings"]
    )


def test_logs(samples):
    rows = [
        r
        for r in fieldlog(samples / "logs/oregon-227.csv").table("preemptions")
        if r["track_clearance_s"]
    ]
    assert [(r["start"][11:16], r["transfer_s"], r["track_clearance_s"]) for r in rows] == [
        ("16:21", 5.6, 15),
        ("17:38", 7.1, 15),
    ]
    rows = fieldlog(samples / "logs/utah-7573.csv").table("preemptions")
    assert [row["track_clearance_s"] for row in rows] == [None] * 15


@pytest.mark.parametrize(
    ("date", "figures"), [("2026-01-14", (40, 17, 40)), ("2026-01-17", (12, 0, 21))]
)
def test_the_rock_islands_trains_at_95th_street(samples, tmp_path, date, figures):
    feed = samples / "timetables" / "metra-rock-island.zip"
    found = cosim.timetable(feed, at=(41.7214, -87.6502), date=date, out=tmp_path).summary
    assert (found["trains"], found["stopping"], found["elsewhere"]) == figures
    listed = cosim.check("95th-vincennes", trains=tmp_path / "trains.csv")["listed_trains"]
    assert listed == figures[0]
