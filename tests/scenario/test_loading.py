import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.model.overrides import leaves
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import provenance
from helpers import ONE_LANE, ROOT, cli


@pytest.fixture
def copy(tmp_path):
    for folder in ("scenarios", "networks"):
        (tmp_path / folder).mkdir()
        shutil.copy(ROOT / folder / "laramie-cermak.toml", tmp_path / folder)
    return tmp_path


@pytest.mark.parametrize(
    ("folder", "old", "new", "key", "fix"),
    [
        (
            "scenarios",
            'cycle = "75 s"',
            'cylce = "75 s"',
            "controllers.cermak.cylce",
            'did you mean "cycle"',
        ),
        ("scenarios", 'cycle = "75 s"', "cycle = 75", "controllers.cermak.cycle", '"75 s"'),
        (
            "scenarios",
            'cycle = "75 s"',
            'cycle = "80 s"',
            "controllers.cermak.cycle",
            "add up to 75 s",
        ),
        ("scenarios", 'lead = "10 s"', 'lead = "40 s"', "pre_signals.pre-signal.lead", "lower it"),
        (
            "scenarios",
            'max_green = "35 s"',
            'max_green = "5 s"',
            "phases.cermak.min_green",
            "raise max_green",
        ),
        (
            "scenarios",
            "../networks/laramie",
            "../networks/gone",
            "street.file",
            "relative to the scenario",
        ),
        ("scenarios", "format_version = 1", "format_version = 2", "format_version", "upgrade"),
        ("scenarios", "format_version = 1", "", "format_version", "put format_version = 1"),
        ("scenarios", 'cycle = "75 s"', "cycle = 75 s", "line", "quotes"),
        (
            "scenarios",
            'permitted = ["EBL", "WBL"]',
            "",
            "controllers.cermak.phases",
            "no phase serves EBL",
        ),
        (
            "scenarios",
            '["SBT", "SBR"]',
            '["SBT", "SBR", "SBL"]',
            "laramie-northbound.movements",
            "across the path of SBL",
        ),
        (
            "scenarios",
            "stop_on_tracks_share = 0.5",
            "stop_on_tracks_share = 50",
            "drivers.stop_on_tracks_share",
            "0 to 1",
        ),
        (
            "scenarios",
            'advance_time = "20 s"',
            "advance_time = 20",
            "strategies.advance.crossings.laramie.advance_time",
            '"20 s"',
        ),
        (
            "networks",
            'storage = "150 ft"',
            'storage = "150"',
            "crossings.laramie.storage",
            '"150 ft"',
        ),
        (
            "networks",
            'storage = "150 ft"',
            'storage = "3 ft"',
            "crossings.laramie.storage",
            "give at least",
        ),
        (
            "networks",
            'storage = "150 ft"',
            'storge = "150 ft"',
            "crossings.laramie.storge",
            'did you mean "storage"',
        ),
    ],
)
def test_a_bad_scenario_names_the_file_the_key_and_the_fix(copy, folder, old, new, key, fix):
    path = copy / folder / "laramie-cermak.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(cosim.InputError) as refusal:
        cosim.check(copy / "scenarios" / "laramie-cermak.toml", duration_s=10)
    assert str(refusal.value).startswith(str(path))
    assert key in str(refusal.value)
    assert fix in str(refusal.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.toml"], "nowhere.toml: there is no such file"),
        (["run", "laramie"], "no bundled scenario"),
        (["run", "laramie-cermak", "--strategy", "as-bilt"], 'did you mean "as-built"'),
        (
            ["run", "laramie-cermak", "--set", "demand.scael=2"],
            '--set demand.scael: unknown key; did you mean "scale"',
        ),
        (["run", "laramie-cermak", "--set", "demand.scale"], "KEY=VALUE"),
        (["run", "laramie-cermak", "--trains", "gone.csv"], "gone.csv: there is no such file"),
        (["run", "laramie-cermak", "--duration", "-5"], "simulation.duration"),
        (["compare", "laramie-cermak", "--seeds", "0"], "seeds"),
        (["compare", "laramie-cermak", "--strategies", "none,none"], "name each once"),
    ],
)
def test_bad_input_exits_with_2_no_traceback_and_no_files(tmp_path, arguments, message):
    done = cli(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


def _keys(scenario):
    return sorted(
        key for key, _ in leaves(ScenarioFile(scenario).case().site.model_dump(by_alias=True))
    )


ODD_VALUES = [
    0,
    -1,
    1.5,
    True,
    "",
    "x",
    "0 s",
    "1 ms",
    "900 s",
    "0 ft",
    "1 in",
    "9000 ft",
    "1 mph",
    [],
    ["x"],
    [1, 2],
    {},
    {"x": 1},
    float("nan"),
]


@settings(max_examples=400, deadline=None, derandomize=True)
@given(
    st.sampled_from(_keys("laramie-cermak")),
    st.sampled_from(ODD_VALUES),
    st.sampled_from(["as-built", "advance-gate-down+queue-cutter"]),
)
def test_any_value_at_any_key_is_taken_or_refused_by_name(key, value, strategy):
    try:
        outcome = ScenarioFile("laramie-cermak", {key: value}).case(strategy).strategy
    except cosim.InputError as error:
        outcome = str(error)
    assert outcome == strategy or "laramie-cermak.toml: " in outcome


@pytest.mark.parametrize("name", cosim.scenarios())
def test_every_value_of_a_bundled_scenario_is_marked(name):
    entries = provenance(ScenarioFile(name))
    assert len(entries) > 20
    assert [entry.key for entry in entries if entry.basis == "unmarked"] == []


def test_check_tells_documented_from_assumed_and_set():
    values = {
        v["key"]: v
        for v in cosim.check("laramie-cermak", settings={"demand.scale": 2}, duration_s=10)[
            "values"
        ]
    }
    assert values["controllers.cermak.cycle"]["basis"] == "documented"
    assert values["controllers.cermak.phases.cermak.yellow"]["basis"] == "assumed"
    assert values["controllers.cermak.phases.cermak.max_green"]["basis"] == "documented"
    assert values["street.crossings.laramie.track_spacing"]["note"].startswith("the tracks spread")
    assert values["demand.scale"]["basis"] == "set"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_on_windows_reads_the_same(tmp_path, encoding):
    path = tmp_path / "my café" / "one-lane.toml"
    path.parent.mkdir()
    path.write_bytes(
        ('title = "Café"\n' + ONE_LANE.read_text()).replace("\n", "\r\n").encode(encoding)
    )
    assert ScenarioFile(path).case().site == ScenarioFile(ONE_LANE, {"title": "Café"}).case().site


@pytest.mark.parametrize("path", sorted(ROOT.glob("scenarios/*.toml")), ids=lambda path: path.stem)
def test_every_bundled_site_passes_its_check(path):
    assert cosim.check(path, duration_s=10, allow_code=True)["strategy"]
