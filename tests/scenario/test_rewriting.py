"""A scenario written again with a design as its default."""

import pytest

import cosim
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import provenance
from cosim.scenario.rewriting import Rewriter, write_files
from cosim.study.assess.designs import Designer
from cosim.timing.alternatives import Tuning
from helpers import ROOT, SMALL, trains_file


def rewritten(folder, file, strategy="as-built"):
    """With its most intrusive alternative; and that alternative's own case."""
    designer, rewriter = Designer(file, strategy, True), Rewriter(file, strategy, "inputs")
    design = designer.design(designer.alternatives[-1], Tuning())
    text = rewriter.with_strategy(design.case.strategy, "New", designer.changes(design))
    folder.mkdir()
    write_files({"recommended.toml": text.encode(), **rewriter.attachments}, folder)
    return ScenarioFile(folder / "recommended.toml", allow_code=True), design.case


def assert_same_site(first, second):
    paths = {"trains": {"file"}, "street": {"map": {"network"}}}
    assert first.site.model_dump(exclude=paths) == second.site.model_dump(exclude=paths)
    assert (first.listed_trains, first.attachments) == (second.listed_trains, second.attachments)


@pytest.mark.parametrize(
    ("name", "strategy"),
    [
        ("short-storage", "as-built"),
        ("short-storage", "interim+pre-signal"),
        ("suburban-arterial", "advance"),
        ("long-storage", "as-built"),
        ("laramie-cermak", "as-built"),
        ("95th-vincennes", "none"),
    ],
)
def test_it_is_the_design_and_keeps_every_comment_and_strategy(tmp_path, name, strategy):
    file = ScenarioFile(name)
    new, case = rewritten(tmp_path / "out", file, strategy)
    assert_same_site(new.case(), case)
    for other in file.strategies:
        assert_same_site(new.case(other), file.case(other))
    text = new.path.read_text("utf-8")
    comments = [line.partition("#")[2] for line in file.path.read_text("utf-8").splitlines()]
    assert [comment for comment in comments if comment not in text] == []
    assert str(ROOT) not in text


def test_settings_and_a_trains_file_become_part_of_the_site(tmp_path):
    settings = {
        "crossings.main.warning_time": "22 s",
        "crossings.main.advance_time": "3 s",
        "street.crossings.main.storage": "70 ft",
        "controllers.corner.phases.main.dual_entry": True,
        "demand.mix": {"truck": "5%"},
    }
    file = ScenarioFile(SMALL, settings, trains_file(tmp_path, "200,single,east,50,900,"))
    new, case = rewritten(tmp_path / "out", file)
    (tmp_path / "my-trains.csv").rename(tmp_path / "gone.csv")
    assert_same_site(new.case(), case)
    assert new.case("as-built").site.crossings["main"].advance_time_ms == 3000
    assert not new.case("as-built").site.has_any_signal_at_a_gate
    assert new.case().site.has_any_signal_at_a_gate
    bases = {entry.key: entry.basis for entry in provenance(new)}
    assert bases["crossings.main.warning_time"] == "assumed"


def test_an_imported_site_takes_its_map_and_its_record_along(tmp_path):
    cosim.new(
        tmp_path / "mill", source=ROOT / "examples/tutorial/town.osm", crossing="201", plots=False
    )
    file = ScenarioFile(tmp_path / "mill")
    new, case = rewritten(tmp_path / "out", file)
    assert_same_site(new.case(), case)
    old = {entry.key: entry.basis for entry in provenance(file)}
    assert {e.key: e.basis for e in provenance(new) if e.key in old and "network" not in e.key} == {
        key: basis for key, basis in old.items() if "network" not in key
    }


def test_another_strategys_code_is_taken_along_but_not_run(tmp_path):
    (tmp_path / "mine.py").write_text("raise SystemExit\n")
    path = tmp_path / "site.toml"
    own = '[strategies.mine]\ncontrollers.corner.python = "mine.py:Strategy"\n'
    path.write_text(SMALL.read_text("utf-8") + own)
    new, _ = rewritten(tmp_path / "out", ScenarioFile(path))
    assert list(new.case("mine").attachments.values()) == [b"raise SystemExit\n"]


def test_a_file_that_can_take_no_strategy_is_refused_at_once(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text("strategies = { as-built = {} }\n" + SMALL.read_text("utf-8"))
    with pytest.raises(cosim.InputError, match="a strategy cannot be added"):
        Rewriter(ScenarioFile(path), "as-built", "inputs")


def test_a_default_that_is_no_strategy_is_named():
    with pytest.raises(cosim.InputError, match='default_strategy: there is no strategy "advanse"'):
        ScenarioFile(SMALL, {"default_strategy": "advanse"})
    assert cosim.check(SMALL, settings={"default_strategy": "advance"})["strategy"] == "advance"


@pytest.mark.parametrize("is_adequate", [True, False])
def test_a_setting_that_overrides_the_assessed_strategy_is_still_in_force(tmp_path, is_adequate):
    settings = {"crossings.main.advance_time": "31 s", "pre_signals.pre-signal.lead": "9 s"}
    file, strategy = ScenarioFile(SMALL, settings), "advance+pre-signal"
    if is_adequate:
        (tmp_path / "same.toml").write_text(Rewriter(file, strategy, "inputs").unchanged(), "utf-8")
        new, case = ScenarioFile(tmp_path / "same.toml"), file.case(strategy)
    else:
        new, case = rewritten(tmp_path / "out", file, strategy)
    assert_same_site(new.case(), case)
    assert new.case().site.pre_signals["pre-signal"].lead_ms == 9000
    assert new.case("as-built").site.pre_signals == {}
