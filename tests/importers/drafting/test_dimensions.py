import json
from pathlib import Path

import pytest

import cosim
from cosim.api.importing import new
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import provenance
from helpers import cli, files_in

FOOT = 0.3048


def test_the_command_writes_what_was_asked_and_lists_the_rest(tmp_path):
    folder = tmp_path / "my café"
    options = ["--approach", "west", "--storage", "120 ft", "--tracks", "3", "--skew", "25"]
    options += ["--lanes", "WB=L,T,T,R", "--bay", "WBR=90 ft", "--volume", "WBT=640", "--json"]
    made = json.loads(cli("new", folder, *options).stdout)
    site = ScenarioFile(folder).case().site
    leg = site.street.intersections["main"].approaches["WB"]
    assert made["storage_m"] == pytest.approx(120 * FOOT, abs=0.1)
    assert (leg.lanes, leg.right_bay_m) == (("L", "T", "T", "R"), pytest.approx(90 * FOOT))
    assert (len(site.rail.tracks), abs(site.network.crossings["tracks"].skew_deg)) == (3, 25)
    assert site.demand.volumes["main"]["WBT"] == 640
    assumed = {entry["key"] for entry in made["assumed"]}
    assert {"drivers.stop_on_tracks_share", "demand.volumes.main.WBL"} <= assumed
    assert not {"demand.volumes.main.WBT", "street.crossings.tracks.storage"} & assumed
    assert "unmarked" not in {entry.basis for entry in provenance(ScenarioFile(folder))}
    assert (folder / "site.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "movements"),
    [
        ({"legs": ["SB", "EB", "WB"]}, "SBL SBR EBL EBT WBT WBR"),
        ({"legs": ["SB", "EB", "WB"], "approach": "EB"}, "SBL SBR EBL EBT WBT WBR"),
        ({"one_way": ["EB"]}, "SBL SBT NBT NBR EBL EBT EBR"),
        ({"one_way": ["SB"], "approach": "SB"}, "SBL SBT SBR EBT EBR WBL WBT"),
        ({"approach": "NE", "legs": ["NE", "SE", "NW"]}, "NEL NER SET SER NWL NWT"),
    ],
)
def test_each_layout_carries_its_traffic_within_the_rules(make, options, movements):
    made, site = make(storage="40 m", **options)
    assert set(site.street.movements()["main"]) == set(movements.split())
    service = f"trains.services.{next(iter(site.trains.services))}"
    settings = {f"{service}.headway": "5 min", f"{service}.length": "500 ft"}
    run = cosim.run(
        made["scenario"],
        strategy="advance-gate-down",
        duration_s=420,
        settings=settings | {"simulation.warmup": "90 s"},
    )
    assert run.summary["preemptions"] >= 1
    assert (run.summary["violations"], run.summary["warnings"]) == ([], [])
    assert all(row["served_vph"] > 0 for row in run.table("movements"))


def test_a_pre_signal_does_not_starve_an_actuated_phase(make):
    made, _ = make(
        legs=["SB", "EB", "WB"], settings={"controllers.main.phases.4.pedestrians": "0 ped/h"}
    )
    run = cosim.run(made["scenario"], strategy="pre-signal", duration_s=900)
    left = next(row for row in run.table("movements") if row["movement"] == "SBL")
    assert left["served_vph"] > 0.6 * left["generated_vph"] > 0


def test_settings_are_written_and_the_preemption_follows_them(make):
    _, usual = make()
    _, site = make(settings={"vehicles.semitrailer.length": "100 ft", "demand.mix.bus": "4%"})
    assert (site.demand.mix.bus, site.demand.mix.truck) == (0.04, 0.03)
    greens_ms = [s.controllers["main"].preempt.track_green_ms for s in (usual, site)]
    assert greens_ms[1] > greens_ms[0]


def test_nothing_is_overwritten(tmp_path):
    new(tmp_path, plots=False)
    before = files_in(tmp_path)
    with pytest.raises(cosim.InputError, match="is there already"):
        new(tmp_path, tracks=2)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"storage": "120"}, "--storage: 120 has no unit"),
        ({"storage": "2 ft"}, "give at least"),
        ({"approach": "up"}, "not a direction"),
        ({"approach": "NB", "legs": ["SB", "EB", "WB"]}, "there is no leg NB"),
        ({"legs": ["SB", "NB"]}, "three or four"),
        ({"one_way": ["NB"], "approach": "SB"}, "nothing to preempt for"),
        ({"lanes": {"SB": ["R", "L"]}}, "from left to right"),
        ({"lanes": {"SB": ["T"]}, "bays": {"SBL": "100 ft"}}, "a bay needs"),
        ({"bays": {"SBT": "100 ft"}}, "not a turn"),
        ({"volumes": {"SBT": "many"}}, "--volume"),
        ({"skew_deg": 85}, "-80 to 80"),
        ({"tracks": 0}, "1 to 12"),
        ({"intid": 4}, "needs --utdf"),
        ({"settings": {"demand.scael": 2}}, 'did you mean "scale"'),
        ({"utdf": Path("any.csv")}, "--approach and --storage"),
    ],
)
def test_a_bad_request_names_the_cause_and_writes_nothing(tmp_path, options, message):
    with pytest.raises(cosim.InputError, match=message):
        new(tmp_path / "site", **options)
    assert not list(tmp_path.iterdir())
