"""Seeded: one intersection in any form gives one site, and damage gives a result or a message.

COSIM_TRIALS=20 multiplies the number of trials.
"""

import os
import shutil
from contextlib import suppress
from random import Random

import pytest

import cosim
from cosim.importers.counts.periods import read_counts
from cosim.importers.drafting.request import Request
from cosim.importers.new_site import drafted
from cosim.street.maps.extracts import cut_out
from feeds import ON_THE_LINE, write_feed
from helpers import ROOT
from invented import as_counts, as_map, as_pbf, as_synchro, invent, save

TIMES = int(os.environ.get("COSIM_TRIALS", "1"))
ENDINGS = (".csv", ".xlsx", ".xls", ".ods")
CASES = ROOT / "tests" / "cases" / "inputs" / "imports"
TUTORIAL = ROOT / "examples" / "tutorial"
ODD = [
    "",
    "0",
    "-1",
    "1e308",
    "nan",
    "999999999999",
    "x",
    "*",
    "0.5",
    "25:61",
    '"',
    "é",
    "7:00-7:15",
]


@pytest.mark.parametrize("seed", range(8 * TIMES))
def test_one_intersection_in_any_form_is_one_site(make, tmp_path, seed):
    draw = Random(seed)
    site = invent(draw)
    (tmp_path / "town.osm").write_text(as_map(site))
    source = (
        as_pbf(tmp_path / "town.osm", tmp_path / "town.osm.pbf")
        if seed % 2
        else tmp_path / "town.osm"
    )
    counts = save(as_counts(site, draw), tmp_path / f"counts{ENDINGS[seed % 4]}", draw)
    utdf = save(as_synchro(site), tmp_path / "synchro.csv", draw)
    tracks = {"approach": site.approach, "storage": "120 ft"}
    for options in ({"source": source, "counts": counts}, {"utdf": utdf, **tracks}):
        made, built = make(**options)
        legs = built.street.intersections["main"].approaches
        assert {name: list(leg.lanes) for name, leg in legs.items()} == site.lanes
        assert (made["approach"], built.demand.volumes["main"]) == (site.approach, site.volumes)
        for movement, vph in site.volumes.items():
            heavy = sum(dict(built.demand.mix_of("main", movement)).values())
            assert heavy == pytest.approx(4 * site.quarters[movement, "truck"] / vph, abs=0.003)
        assert all(account["agrees"] for account in made["accounts"])


def damaged(data, draw):
    """A cell changed, a line lost or repeated, bytes changed, or the end cut off."""
    lines = data.split(b"\n")
    at, how = draw.randrange(len(lines)), draw.random()
    if how < 0.55 and not data.startswith((b"PK", b"\xd0", b"\0")):
        mark = b'"' if data.startswith(b"<") else b","
        cells = lines[at].split(mark)
        cells[draw.randrange(len(cells))] = draw.choice(ODD).encode()
        lines[at] = mark.join(cells)
    elif how < 0.75:
        lines[at : at + 1] = [lines[at]] * draw.choice((0, 2))
    elif how < 0.95:
        spoilt = bytearray(data)
        spoilt[draw.randrange(len(data))] = draw.randrange(256)
        return bytes(spoilt)
    else:
        return data[: draw.randrange(len(data))]
    return b"\n".join(lines)


def survives(original, path, read, trials):
    for seed in range(trials * TIMES):
        draw, data = Random(seed), original
        for _ in range(draw.randint(1, 3)):
            data = damaged(data, draw) or original
        path.write_bytes(data)
        with suppress(cosim.InputError):
            read(path)


def counted(path):
    read_counts(path, Request(), [])


def synchro(path):
    drafted(Request(utdf=path, approach="SB", storage="100 ft"), "site", path.parent)


@pytest.mark.parametrize(
    ("file", "read", "trials"),
    [
        (TUTORIAL / "counts.csv", counted, 100),
        (CASES / "split-rows.csv", counted, 100),
        (CASES / "spare-bank.xlsx", counted, 20),
        (TUTORIAL / "synchro.csv", synchro, 60),
        (CASES / "thru-pocket.csv", synchro, 60),
        (CASES / "lost-records.csv", cosim.fieldlog, 100),
        (CASES / "controller-log.xml", cosim.fieldlog, 100),
        (TUTORIAL / "town.osm", cosim.crossings, 6),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_a_damaged_file_ends_in_a_result_or_a_message(tmp_path, file, read, trials):
    survives(file.read_bytes(), tmp_path / file.name, read, trials)


@pytest.mark.parametrize("ending", [".xls", ".ods"])
def test_so_does_a_damaged_workbook(tmp_path, ending):
    draw = Random(1)
    path = save(as_counts(invent(draw), draw), tmp_path / f"counts{ending}", draw)
    survives(path.read_bytes(), path, counted, 5)


def test_so_does_a_damaged_extract(tmp_path):
    path = as_pbf(TUTORIAL / "town.osm", tmp_path / "town.osm.pbf")
    survives(path.read_bytes(), path, lambda own: cut_out(own, own.read_bytes(), None), 10)


@pytest.mark.parametrize("table", ["stop_times", "stops", "shapes", "calendar", "trips", "zip"])
def test_so_does_a_damaged_feed(tmp_path, table):
    feed = write_feed(tmp_path / "feed")
    path = feed / f"{table}.txt"
    if table == "zip":
        shutil.make_archive(feed, "zip", feed)
        feed = path = feed.with_suffix(".zip")
    survives(path.read_bytes(), path, lambda _: cosim.timetable(feed, **ON_THE_LINE), 40)
