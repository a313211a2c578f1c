import gzip
import math
import pickle
import re
import shutil
from xml.etree.ElementTree import parse

import pytest

import cosim
from cosim.api.importing import crossings, new
from cosim.scenario.loading import ScenarioFile
from cosim.simulation.single import run_once
from cosim.street.programs import run_program
from helpers import files_in
from invented import as_pbf
from recount import assert_agrees, in_zone_by_step

FOOT = 0.3048
BUSY = {
    "simulation.warmup": "120 s",
    "drivers.stop_on_tracks_share": 1,
    "demand.volumes.main.SBT": "600 veh/h",
    "trains.services.eastbound.headway": "130 s",
    "trains.services.eastbound.length": "300 ft",
}


@pytest.fixture(scope="module")
def mill(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("map") / "mill, café"
    return new(
        folder, source=files / "town.osm", crossing=202, utdf=files / "synchro.csv", plots=False
    )


@pytest.fixture(scope="module")
def network(files, tmp_path_factory):
    """As a user would make it, with joined junctions and signals."""
    folder = tmp_path_factory.mktemp("net")
    options = ["--junctions.join", "--junctions.join-dist", "20", "--tls.join", "--osm.turn-lanes"]
    options += ["--sidewalks.guess", "--sidewalks.guess.max-speed", "30", "--crossings.guess"]
    options += [
        "--junctions.join-exclude",
        "201,202,303,304",
        "--output.street-names",
        "--no-turnarounds",
    ]
    run_program(
        "netconvert",
        ["--osm-files", str(files / "town.osm"), "-o", "n.net.xml.gz", *options],
        folder,
    )
    return folder / "n.net.xml.gz"


def changed(files, written, *pairs):
    text = (files / "town.osm").read_text()
    for old, replacement in pairs:
        assert re.search(old, text)
        text = re.sub(old, replacement, text)
    return written(text, "changed.osm")


def test_crossings_are_listed_once_each_with_streets_and_distance(files, network):
    for source in (files / "town.osm", network):
        near, far = crossings(source)["crossings"]
        assert (near["street"], near["cross_street"]) == ("Mill Street", "Prairie Avenue")
        assert (near["nodes"], near["tracks"], near["approach"]) == (["201", "202"], 2, "SB")
        # The tracks are drawn 52 and 56.6 m from the avenue, and climb at 10 deg for 380 m.
        distances_m = [row["signal_distance_m"] for row in (near, far)]
        assert distances_m == pytest.approx([54.3, 121.3], abs=1)


def test_the_site_is_measured_from_the_map(mill):
    street = ScenarioFile(mill["scenario"]).case().site.street
    layout, legs = street.crossings["tracks"], street.intersections["main"].approaches
    tilt = math.radians(10)
    assert street.railroad_heading_deg == pytest.approx(100, abs=0.5)
    assert layout.track_spacing_m == pytest.approx(4.6 * math.cos(tilt), abs=0.1)
    assert legs["EB"].median_m == pytest.approx(18 - 2.5 * 12 * FOOT, abs=0.5)
    curb_m, corner_m = 9 + 1.25 * 12 * FOOT, 20 * FOOT
    zone_m = (1.435 / 2 + 6 * FOOT) / math.cos(tilt)
    assert mill["storage_m"] == pytest.approx(52 - zone_m - curb_m - corner_m, abs=1)


def test_turn_arrows_and_bays_come_from_the_map_alone(make, files):
    _, site = make(source=files / "town.osm", crossing=201)
    legs = site.street.intersections["main"].approaches
    assert (legs["WB"].lanes, legs["SB"].lanes) == (("L", "T", "TR"), ("L", "TR"))
    assert legs["WB"].left_bay_m == pytest.approx(65, abs=8)
    assert legs["WB"].speed_mps == pytest.approx(40 * 0.44704)


def test_vehicles_are_trapped_where_the_rails_are_and_the_recount_agrees(mill, files, tmp_path):
    run = cosim.run(
        mill["scenario"],
        strategy="none",
        duration_s=400,
        settings=BUSY,
        keep_sumo=True,
        out=tmp_path,
        plots=False,
    )
    assert run.summary["vehicles_trapped"] > 0
    assert_agrees(run, in_zone_by_step(run))
    nodes = {j.get("id"): j for j in parse(tmp_path / "sumo" / "site.net.xml").iter("junction")}
    rails = [(float(nodes[name].get("x")), float(nodes[name].get("y"))) for name in ("201", "202")]
    between = [sum(along) / 2 for along in zip(*rails, strict=True)]
    assert math.dist(run.summary["crossings"][0]["centre"], between) < 1


def test_careful_drivers_keep_the_mapped_crossing_clear(mill):
    shares = [
        cosim.run(
            mill["scenario"],
            duration_s=1200,
            settings=BUSY | {"drivers.stop_on_tracks_share": share},
        ).summary["stopped_on_tracks_share"]
        for share in (0, 1)
    ]
    # One who follows others over the tracks can still misjudge the room.
    assert shares[0] < shares[1] / 3
    assert shares[1] > 0.1


def test_every_standard_strategy_builds_on_the_map(mill):
    scenario = ScenarioFile(mill["scenario"])
    for name in ("pre-signal", "queue-cutter", "transition", "four-quadrant-dynamic"):
        settings = {"simulation.warmup": "0 s"}
        run = cosim.run(scenario.path, strategy=name, duration_s=30, settings=settings)
        assert run.summary["crossings"][0]["storage_m"] == pytest.approx(mill["storage_m"], abs=0.2)


def test_a_measured_storage_moves_the_stop_line_and_not_the_tracks(make, files, mill):
    made, _ = make(
        source=files / "town.osm", crossing=201, utdf=files / "synchro.csv", storage="80 ft"
    )
    runs = [
        cosim.run(m["scenario"], duration_s=10, settings={"simulation.warmup": "0 s"})
        for m in (made, mill)
    ]
    assert made["storage_m"] == pytest.approx(80 * FOOT, abs=0.2)
    assert math.dist(*(run.summary["crossings"][0]["centre"] for run in runs)) < 0.3


def test_storage_round_a_bend_is_measured_along_the_lanes(make, files, written):
    # Elevator Road swings 30 m east between the avenue and the tracks, 110 m apart.
    bend = f'<node id="310" lat="{41 + 65 / 111010:.7f}" lon="{-99 - 350 / 84100:.7f}"/>'
    path = changed(
        files,
        written,
        ('<nd ref="113"/><nd ref="303"/>', '<nd ref="113"/><nd ref="310"/><nd ref="303"/>'),
        ('(<node id="401")', bend + r"\1"),
    )
    (straight, _), (bent, site) = (make(source=p, crossing=303) for p in (files / "town.osm", path))
    # The corner is rounded off, and the skew at each end takes a little too.
    assert 5 < bent["storage_m"] - straight["storage_m"] < 2 * math.hypot(55, 30) - 110
    assert site.street.crossings["tracks"].street_heading_deg is not None


ROUTES = """<routes>
  <vType id="lorry" vClass="truck"/>
  <flow id="down" from="1007#0" to="-1010" begin="0" end="300" period="10"/>
  <flow id="across" type="lorry" from="-1013" to="1003#1" begin="0" end="300" period="30"/>
  <flow id="far" from="1012#0" to="1012#4" begin="0" end="300" period="20"/>
  <person id="walker" depart="5"><walk from="1013" to="1013"/></person>
</routes>"""


def test_own_routes_and_other_signals_are_kept_and_travel_with_the_case(network, written, tmp_path):
    made = new(
        tmp_path / "s", source=network, crossing=201, routes=[written(ROUTES, "r.xml")], plots=False
    )
    (routed,) = (
        each for each in made["warnings"] if "Of your 55 vehicles, 40 pass through" in each
    )
    assert "; 0 lost part" in routed
    assert any("1 persons" in warning for warning in made["warnings"])
    case = pickle.loads(
        pickle.dumps(ScenarioFile(made["scenario"], {"simulation.duration": "600 s"}).case())
    )
    shutil.rmtree(tmp_path / "s")
    run = run_once(case, 1, replay_folder=tmp_path / "sumo")
    served = {
        row["movement"]: row["served_vph"] / 6
        for row in run.table("movements")
        if row["served_vph"]
    }
    assert served == {"SBT": 30, "SBR": 10}
    routes = [
        r.get("edges").split() for r in parse(tmp_path / "sumo" / "vehicles.rou.xml").iter("route")
    ]
    assert ("-1013", "1003#1") in {(edges[0], edges[-1]) for edges in routes}

    def programs(root):
        return {
            t.get("id"): [p.get("duration") for p in t]
            for t in root.iter("tlLogic")
            if "113" in t.get("id")
        }

    with gzip.open(network) as original:
        before = programs(parse(original))
    after = programs(parse(tmp_path / "sumo" / "site.net.xml"))
    assert (
        {k: list(map(float, v)) for k, v in after.items()}
        == {k: list(map(float, v)) for k, v in before.items()}
        != {}
    )


def test_a_crossing_with_no_signal_is_a_plain_road(make, files, written):
    made, site = make(
        source=changed(files, written, ('<tag k="highway" v="traffic_signals"/>', "")), crossing=303
    )
    assert (list(site.street.roads), site.controllers) == (["main"], {})
    run = cosim.run(made["scenario"], duration_s=200, settings={"simulation.warmup": "90 s"})
    assert [row["served_vph"] > 0 for row in run.table("movements")] == [True, True]
    assert "plain road" in made["warnings"][0]


def test_a_stop_line_signal_marks_the_stop_line_and_the_junction(make, files, written):
    signal = f'<node id="210" lat="{41 + 30 / 111010:.7f}" lon="-99">'
    signal += '<tag k="highway" v="traffic_signals"/></node>'
    path = changed(
        files,
        written,
        ('<nd ref="201"/><nd ref="101"/>', '<nd ref="201"/><nd ref="210"/><nd ref="101"/>'),
        ('(<node id="301")', signal + r"\1"),
    )
    made, _ = make(source=path, crossing=201)
    assert made["storage_m"] == pytest.approx(52 - 30 - 2.6, abs=1.2)


def test_rails_in_the_median_have_no_storage(make, files, written):
    path = changed(
        files,
        written,
        ('<nd ref="101"/><nd ref="102"/>', '<nd ref="101"/><nd ref="500"/><nd ref="102"/>'),
        (
            '(<way id="1001">)',
            '<node id="500" lat="41" lon="-99"/><node id="501" lat="41" lon="-99.002"/>'
            '<node id="502" lat="41" lon="-98.998"/><way id="999"><nd ref="501"/><nd ref="500"/>'
            r'<nd ref="502"/><tag k="railway" v="light_rail"/></way>\1',
        ),
    )
    assert "no storage" in crossings(path)["crossings"][-1]["problem"]
    with pytest.raises(cosim.InputError, match="run through the intersection"):
        make(source=path, crossing=500)


def test_the_same_map_gives_the_same_files(files, tmp_path):
    packed = tmp_path / "gz" / "town.osm"
    packed.parent.mkdir()
    packed.write_bytes(gzip.compress((files / "town.osm").read_bytes()))
    for name, source in (("a", files / "town.osm"), ("b", packed)):
        new(tmp_path / name / "site", source=source, crossing=201, plots=False)
    assert files_in(tmp_path / "a") == files_in(tmp_path / "b")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "has several crossings"),
        ({"crossing": 20}, 'no crossing "20"'),
        ({"crossing": 201, "approach": "NB"}, "use SB"),
        ({"crossing": 201, "routes": ["r.xml"]}, "need the SUMO network"),
    ],
)
def test_an_unclear_choice_is_refused(make, files, options, message):
    with pytest.raises(cosim.InputError, match=message):
        make(source=files / "town.osm", **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n", "is not XML"),
        ("<routes/>", "not OpenStreetMap or a SUMO network"),
        ('<osm><node id="1"', "damaged or has no streets"),
        ('<net><edge id="a"', "damaged or has no streets"),
        ('<!DOCTYPE osm [<!ENTITY a "aa">]><osm>&a;</osm>', "XML entities"),
    ],
)
def test_a_file_that_is_no_map_is_refused(written, text, message):
    with pytest.raises(cosim.InputError, match=message):
        crossings(written(text, "map.osm"))


def test_a_networks_own_program_is_kept(make, files, tmp_path):
    arguments = ["--osm-files", files / "town.osm", "-o", "n.net.xml", "--no-turnarounds"]
    arguments += ["--junctions.join", "--junctions.join-exclude", "201,202,303,304"]
    arguments += [
        "--tls.default-type",
        "static",
        "--tls.layout",
        "incoming",
        "--tls.cycle.time",
        104,
    ]
    arguments += ["--tls.yellow.time", 4, "--tls.allred.time", 2]
    run_program("netconvert", list(map(str, arguments)), tmp_path)
    _, site = make(source=tmp_path / "n.net.xml", crossing=201)
    signal = site.controllers["main"]
    assert signal.cycle_ms == 104_000
    for phase in signal.phases.values():
        assert len({movement[:-1] for movement in phase.movements + phase.permitted}) == 1
        assert (phase.max_green_ms, phase.yellow_ms, phase.red_ms) == (20_000, 4000, 2000)


def test_an_extract_gives_the_site_that_its_map_does(make, files, tmp_path):
    extract = as_pbf(files / "town.osm", tmp_path / "county.osm.pbf")
    listed = [
        [row["id"] for row in crossings(each)["crossings"]]
        for each in (files / "town.osm", extract)
    ]
    assert listed[0] == listed[1]
    (plain, _), (cut, _) = (
        make(source=each, crossing=201) for each in (files / "town.osm", extract)
    )
    assert (cut["storage_m"], cut["phases"]) == (plain["storage_m"], plain["phases"])
    with pytest.raises(cosim.InputError, match='has no crossing "77777"'):
        make(source=extract, crossing=77777)
