"""A site from the options of `new` alone, written as an engineer would type them."""

import pytest
from pydantic import TypeAdapter

import cosim
from cosim.model.quantities import Length, LengthRange, SpeedRange, Time
from cosim.scenario.loading import ScenarioFile
from helpers import cli

OAK = (
    *("--approach", "SB", "--storage", "77'", "--cycle", "110", "--walk", "7"),
    *("--ped-clearance", "22 seconds", "--warning", "26s", "--advance", "18 seconds"),
    *("--grade", "3", "--design-vehicle", "wb-67", "--trains-per-day", "14"),
    *("--train-speed", "40-60 mph", "--train-length", "6,000 ft", "--no-plots"),
    *("--lanes", "EB=L,T,TR", "--lanes", "WB=L,T,TR", "--lanes", "SB=L,TR", "--lanes", "NB=L,TR"),
)


@pytest.fixture(scope="module")
def oak(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new") / "oak"
    made = cli("new", folder, *OAK)
    assert made.returncode == 0, made.stderr
    return folder / "scenario.toml"


def test_every_option_reaches_the_scenario_and_the_splits_fit_the_cycle(oak):
    site = ScenarioFile(oak).case().site
    controller, crossing = site.controllers["main"], site.crossings["tracks"]
    (service,) = site.trains.services.values()
    assert (crossing.warning_time_ms, crossing.advance_time_ms) == (26_000, 18_000)
    assert (site.street.crossings["tracks"].grade, site.worksheet.design_vehicle) == (0.03, "WB-67")
    assert (service.per_day, service.speed_mps) == (14, pytest.approx((17.8816, 26.8224)))
    assert (controller.cycle_ms, controller.longest_cycle_ms) == (110_000, 110_000)
    assert controller.coordinated == ("2", "6")
    assert all(controller.phases[name].max_green_ms >= 29_000 for name in "2468")


def test_check_leads_with_what_matters_and_calls_nothing_typed_assumed(oak, tmp_path):
    edited = tmp_path / "scenario.toml"
    text = oak.read_text().replace("stop_on_tracks_share = 0.3", "stop_on_tracks_share = 0.2")
    edited.write_text(text.replace("gate_delay =", 'hold_time = "5 s"\ngate_delay ='))
    before, after = (cosim.check(path, duration_s=10) for path in (oak, edited))
    assert before["key_assumptions"][0]["key"] == "drivers.stop_on_tracks_share"
    assert 2 <= len(after["key_assumptions"]) <= 6
    assert not {"drivers", "crossings"} & {e["key"].split(".")[0] for e in after["key_assumptions"]}
    typed = [row["key"] for row in after["values"] if row["basis"] == "typed"]
    assert typed == ["drivers.stop_on_tracks_share", "crossings.tracks.hold_time"]


def test_a_value_that_the_user_marks_as_a_guess_stays_one(oak, tmp_path):
    edited = tmp_path / "scenario.toml"
    guess = "stop_on_tracks_share = 0.2  # assumed: from one photograph"
    edited.write_text(oak.read_text().replace("stop_on_tracks_share = 0.3", guess))
    assert cosim.check(edited, duration_s=10)["key_assumptions"][0]["value"] == "0.2"


def test_a_duration_may_have_a_unit(oak):
    assert '"duration_s": 900.0' in cli("check", oak, "--duration", "15min", "--json").stdout
    assert "not a unit of a time" in cli("check", oak, "--duration", "15 ft").stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cycle": 15}, "--cycle: the minimum greens, yellows and reds take"),
        ({"warning": "soon"}, "--warning: 'soon' is not a time"),
        ({"grade": "0.1"}, "write 0.1% or 10%"),
        ({"grade": "30%"}, "is not a grade"),
        ({"train_speed": "60-40 mph"}, "runs backwards"),
        ({"trains_per_day": 0}, "--trains-per-day"),
        ({"design_vehicle": "WB-99"}, "design_vehicle"),
    ],
)
def test_a_bad_option_is_refused_and_nothing_is_written(options, cause, tmp_path):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.new(tmp_path / "site", approach="SB", storage="77 ft", plots=False, **options)
    assert not (tmp_path / "site").exists()


def test_a_cycle_too_short_for_the_crosswalks_is_said_to_be(tmp_path):
    made = cosim.new(
        tmp_path, approach="SB", storage="77 ft", cycle=60, ped_clearance=30, plots=False
    )
    assert any("out of step" in warning for warning in made["warnings"])


@pytest.mark.parametrize(
    ("kind", "written", "value"),
    [
        (Length, "85'", 25.908),
        (Length, "26 metres", 26),
        (Time, "18 seconds", 18_000),
        (Time, "1.5 hours", 5_400_000),
        (SpeedRange, "40-60 mph", (17.8816, 26.8224)),
        (SpeedRange, "40 mph to 60 mph", (17.8816, 26.8224)),
        (LengthRange, "1,000 \u2013 2,000 ft", (304.8, 609.6)),
        (LengthRange, "5e-1 km", (500, 500)),
    ],
)
def test_what_engineers_type_is_read(kind, written, value):
    assert TypeAdapter(kind).validate_python(written) == pytest.approx(value)
