"""Changes from the form, as they reach the scenario file."""

import shutil
import tomllib

import pytest

import cosim
from cosim.scenario.bundled import bundled_scenarios
from cosim.scenario.document import Document
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import provenance, with_its_record
from cosim.web.folder import Folder
from cosim.web.results import listed_results
from cosim.web.site import Edit, EditedSite
from cosim.web.starting import copy_of_bundled
from helpers import ROOT, SMALL, SMALL_AS_STORED, trains_file

WARNING = "crossings.main.warning_time"


@pytest.fixture
def small(tmp_path):
    return shutil.copyfile(SMALL, tmp_path / "small.toml")


def edited(path, *edits):
    """Each edit is a key, its new text, and the text that it had."""
    own = [Edit(path=key.split("."), text=text, was=was) for key, text, was in edits]
    return EditedSite(Folder(path.parent), path.name, own)


def grids_of(path, *edits):
    return {g["key"]: g for tab in edited(path, *edits).view()["tabs"] for g in tab["grids"]}


def fields_of(path, *edits):
    grids = grids_of(path, *edits).values()
    return {f["key"]: f for grid in grids for row in grid["rows"] for f in row["fields"] if f}


def comments_of(text):
    return [line.partition("#")[2].strip() for line in text.splitlines() if "#" in line]


@pytest.mark.parametrize("name", bundled_scenarios())
def test_confirming_every_value_changes_none_and_keeps_every_comment(tmp_path, name):
    path = tmp_path / copy_of_bundled(Folder(tmp_path), name)
    before, shown = path.read_text("utf-8"), fields_of(path)
    given = {key: f for key, f in shown.items() if f["text"] or (f["assumed"] and f["default"])}
    assert len(given) > 20
    assert any(field["assumed"] for field in given.values())
    assert edited(
        path, *((k, f["text"] or f["default"], f["saved"]) for k, f in given.items())
    ).save()
    assert ScenarioFile(path).case().is_the_site_of(ScenarioFile(name).case())
    after = path.read_text("utf-8")
    assert [comment for comment in comments_of(before) if comment not in after] == []
    assert [
        key for key, field in fields_of(path).items() if field["assumed"] and key in given
    ] == []


def test_one_change_touches_one_line_and_does_not_borrow_its_source(small):
    small.write_bytes(SMALL.read_bytes().replace(b"\n", b"\r\n"))
    before = small.read_bytes().split(b"\r\n")
    assert edited(small, (WARNING, "25", "20 s")).save()
    differing = [
        new
        for old, new in zip(before, small.read_bytes().split(b"\r\n"), strict=True)
        if old != new
    ]
    assert differing == [
        b'warning_time = "25 s"  # documented: as given; '
        b'was "20 s", documented: the railroad\'s letter'
    ]


def test_confirming_one_value_of_an_inline_table_leaves_the_others_assumed(tmp_path):
    path, leg = (
        tmp_path / copy_of_bundled(Folder(tmp_path), "short-storage"),
        "street.intersections.highway.approaches.NB.",
    )
    assert edited(path, (leg + "speed", "30", "25 mph")).save()
    shown = fields_of(path)
    assert (shown[leg + "speed"]["text"], shown[leg + "speed"]["assumed"]) == ("30 mph", None)
    assert shown[leg + "length"]["assumed"]


def test_an_edit_made_outside_is_never_overwritten(small):
    small.write_text(SMALL.read_text().replace('"20 s"  #', '"23 s"  #') + "# mine\n")
    outside, clashing = small.read_bytes(), edited(small, (WARNING, "30", "20 s"))
    assert not clashing.save()
    assert "was changed to 23 s outside" in clashing.view()["errors"][0]["text"]
    assert small.read_bytes() == outside
    assert edited(small, ("crossings.main.advance_time", "9", "")).save()
    assert tomllib.loads(small.read_text())["crossings"]["main"] == {
        "detection": "constant-warning",
        "warning_time": "23 s",
        "advance_time": "9 s",
    }
    late = edited(small, (WARNING, "30", "23 s"))
    small.write_bytes(outside)
    with pytest.raises(cosim.InputError, match="changed outside"):
        late.save()
    assert small.read_bytes() == outside
    assert [path.name for path in small.parent.iterdir()] == [small.name]


@pytest.mark.parametrize(
    ("key", "text", "was", "cause"),
    [
        (WARNING, "20 ft", "20 s", "is not a unit of a time"),
        (WARNING, "", "20 s", "is missing"),
        ("drivers.stop_on_tracks_share", "130", "50%", "is not a share"),
        ("drivers.stop_on_tracks_share", "nan", "50%", "is not a share"),
        ("demand.volumes.corner.SBT", "-5", "250 veh/h", "is negative"),
        ("street.crossings.main.storage", "1", "60 ft", "inside the intersection"),
        ("controllers.corner.preempt.track_phases", "mian", "main", 'did you mean "main"'),
        ("controllers.corner.phases.main.yellow", '"\n#', "3 s", "is not a time"),
    ],
)
def test_a_bad_value_is_named_at_its_field_and_is_not_saved(small, key, text, was, cause):
    site = edited(small, (key, text, was))
    (error,) = site.view()["errors"]
    assert (error["key"], cause in error["text"], site.view()["preview"]) == (key, True, None)
    assert not site.save()
    assert small.read_bytes() == SMALL.read_bytes()


def test_a_value_is_written_where_it_takes_effect(small):
    own = '[strategies.now]\ncrossings.main.warning_time = "31 s"\n[strategies.advance]\n'
    small.write_text(f'default_strategy = "now"\n{SMALL.read_text()}{own}')
    assert edited(small, (WARNING, "33", "31 s")).save()
    file = ScenarioFile(small)
    times_ms = [file.case(s).site.crossings["main"].warning_time_ms for s in ("now", "as-built")]
    assert times_ms == [33_000, 20_000]
    small.write_text(small.read_text().replace('= "now"', '= "advance"'))
    assert fields_of(small)["crossings.main.advance_time"]["locked"]
    assert not edited(small, ("crossings.main.advance_time", "1", "17 s")).save()


def test_a_service_can_be_replaced_and_a_signal_added(small):
    small.write_text(SMALL.read_text() + "\n# About something else.\n")
    freight = {
        "track": "single",
        "direction": "west",
        "speed": "30-40",
        "length": "5,000",
        "per_day": "8",
    }
    signal = {"crossing": "main", "follows": "main", "lead": "6", "yellow": "3"}
    edits = [(f"trains.services.freight.{key}", text, "") for key, text in freight.items()]
    edits += [(f"pre_signals.gate.{key}", text, "") for key, text in signal.items()]
    assert not edited(small, ("trains.services.local", "", "as it once was"), *edits).save()
    (was,) = grids_of(small)["trains.services"]["saved"]
    assert edited(small, ("trains.services.local", "", was), *edits).save()
    site = ScenarioFile(small).case().site
    assert list(site.trains.services) == ["freight"]
    assert site.trains.services["freight"].length_m == pytest.approx((1524, 1524))
    assert site.pre_signals["gate"].lead_ms == 6000
    assert "# About something else." in small.read_text()


def test_the_timeline_and_the_plan_are_the_hand_calculations(small):
    """21 s for the crosswalk, 11.5 s for the queue and 4 s to spare; a 30 ft truck in 60 ft."""
    (crossing,) = edited(small, ("crossings.main.advance_time", "10", "")).view()["preview"][
        "crossings"
    ]
    (timing,) = crossing["directions"]
    bars = {b["name"]: (b["start_s"], b["end_s"], b["is_late"]) for b in timing["timeline"]}
    assert bars["Right-of-way transfer"] == (-30, pytest.approx(-9), False)
    assert bars["Queue clearance"] == (pytest.approx(-9), pytest.approx(2.5, abs=0.05), True)
    assert bars["Gates coming down"] == (-16, -6, False)
    assert "6.5 s short" in timing["verdict"][0]
    shapes = {kind: points for kind, points, *_ in crossing["plans"][0]["marks"]}
    (_, front), (_, rear) = shapes["design-vehicle"]
    zone_ends = min(y for _, y in shapes["zone"])
    assert (rear - front, zone_ends - rear) == pytest.approx((9.144, 9.144), abs=0.02)


def test_the_fields_show_the_values_on_which_the_verdict_rests(small):
    advance, text = "crossings.main.advance_time", SMALL.read_text()
    small.write_text(f'default_strategy = "advance"\n{text}')
    longer = ("street.crossings.main.storage", "190", "60 ft")
    assert fields_of(small, longer)[advance]["text"] == "23 s"
    text = text.replace("[crossings.main]", '[crossings.main]\nadvance_time = "20 s"')
    small.write_text(f'default_strategy = "now"\n{text}[strategies.now]\n{advance} = "5 s"\n')
    emptied = edited(small, (advance, "", "5 s"))
    assert "would be 20 s" in emptied.view()["errors"][0]["text"]
    assert not emptied.save()


def test_a_site_that_is_not_valid_is_mended_where_its_strategy_reads(small):
    own = f'[strategies.now]\nextends = "advance"\n{WARNING} = "45 s"\n'
    small.write_text('default_strategy = "now"\n' + SMALL.read_text().replace("0.5", "7") + own)
    assert edited(
        small, ("drivers.stop_on_tracks_share", "1", "700%"), (WARNING, "22", "45 s")
    ).save()
    site = ScenarioFile(small).case().site
    assert (site.drivers.stop_on_tracks_share, site.crossings["main"].warning_time_ms) == (
        0.01,
        22_000,
    )


def test_values_that_give_way_to_others_say_so(small):
    bundled = small.parent / copy_of_bundled(Folder(small.parent), "short-storage")
    assert "do not reach NBL, NBT, NBR" in grids_of(bundled)["demand.mix"]["note"]
    assert fields_of(bundled)["demand.mixes.highway.NBT.school_bus"]["assumed"]
    trains = trains_file(small.parent, "200,single,east,50,900,")
    small.write_text(f'{SMALL.read_text()}[trains]\nfile = "{trains.name}"\n')
    assert not grids_of(small)["trains.services"]["extendable"]
    assert "local does not run" in str(edited(small).view()["warnings"])


def test_odd_layouts_keep_their_keys_comments_and_marks(small):
    text = SMALL.read_text().replace('["NBT"]', '[\n  "NBT",  # per the review\n]')
    text = text.replace('red = "2 s" }', 'red = "2 s" }  # documented: the sheet')
    document = Document(with_its_record(text) + 'hours = ["06:00", "22:00"]\n')
    document.put(("trains", "services", "two", "track"), "single", "assumed: new")
    document.put(("controllers", "corner", "preempt", "dwell_prohibits"), [], "assumed: new")
    document.put(("controllers", "corner", "phases", "main", "red"), "3 s", "assumed: new")
    small.write_text(document.whole_text())
    assert "hours" in tomllib.loads(small.read_text())["trains"]["services"]["local"]
    assert "per the review" in small.read_text()
    bases = {entry.key: entry.basis for entry in provenance(ScenarioFile(small))}
    phase = "controllers.corner.phases.main"
    assert (bases[f"{phase}.red"], bases[f"{phase}.yellow"]) == ("assumed", "documented")


def test_results_of_other_values_are_marked(small):
    small.write_text(SMALL_AS_STORED)
    results = small.parent / "results" / "small-assess-1"
    shutil.copytree(ROOT / "tests" / "formats" / "1" / "assess", results)
    (results / "report.html").touch()

    def is_older():
        return listed_results(Folder(small.parent), small.name)[0]["is_older"]

    assert edited(small, ("controllers.corner.phases.main.red", "2 s", "2 s")).save()
    assert not is_older()
    assert edited(small, (WARNING, "40", "20 s")).save()
    assert is_older()


def test_a_file_whose_encoding_was_guessed_is_not_written_over(small):
    small.write_bytes(before := SMALL.read_bytes() + "# Проверено\n".encode("cp1251"))
    with pytest.raises(cosim.InputError, match="is not UTF-8"):
        edited(small, (WARNING, "25", "20 s")).save()
    assert small.read_bytes() == before


def test_confirming_one_share_of_a_new_sites_mix_leaves_the_others_to_confirm(tmp_path):
    cosim.new(tmp_path, approach="SB", storage="120 ft", plots=False)
    path = tmp_path / "scenario.toml"
    assert edited(path, ("demand.mix.bus", "1%", "1%")).save()
    shown = fields_of(path)
    assert [bool(shown[f"demand.mix.{kind}"]["assumed"]) for kind in ("bus", "truck")] == [
        False,
        True,
    ]
