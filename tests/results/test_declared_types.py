"""What the commands write is what is declared, and so what docs/files.md says."""

import json

import pytest
from pydantic import TypeAdapter

import cosim
from cosim.results.results import tables_of
from helpers import ONE_LANE, ROOT
from results_reference import FOLDERS, OF_A_CORRIDOR, PRINTED, SAMPLED, VARIED


def assert_is_a(declared, value):
    TypeAdapter(declared).validate_json(json.dumps(value), strict=True, extra="forbid")


@pytest.mark.parametrize("kind", FOLDERS)
def test_a_folder_holds_the_declared_keys_and_columns(results_of, kind):
    results, (declared, by_labels) = results_of(kind), FOLDERS[kind]
    summary = json.loads((results.folder / "summary.json").read_text("utf-8"))
    assert_is_a(declared, summary)
    for labels, tables in by_labels.items():
        varied = list(summary.get("shown_values", ()))
        first = [key for label in labels for key in (varied if label == VARIED else [label])]
        for table in tables:
            if table in SAMPLED + OF_A_CORRIDOR and table.name not in tables_of(results):
                continue
            name = table.name.replace("case-N", "case-1")
            header = (results.folder / f"{name}.csv").read_text("utf-8").partition("\n")[0]
            assert header.split(",") == [*first, *table.columns]
            rows = [{key: row[key] for key in table.columns} for row in results.table(name)]
            assert_is_a(list[table.row], rows)


def test_a_corridor_adds_its_declared_keys_and_tables():
    results = cosim.run("two-signals", duration_s=900)
    assert_is_a(FOLDERS["run"][0], results.summary)
    for table in OF_A_CORRIDOR:
        assert results.table(table.name)
        assert_is_a(list[table.row], list(results.table(table.name)))


def test_the_other_commands_print_the_declared_keys(tmp_path):
    printed = {
        "list": cosim.scenarios()["ashkum"],
        "check": cosim.check(ONE_LANE),
        "worksheet": cosim.worksheet(ONE_LANE),
        "new": cosim.new(tmp_path, approach="SB", storage="120 ft", plots=False),
        "crossings": cosim.crossings(ROOT / "examples" / "tutorial" / "town.osm"),
    }
    for command, declared in PRINTED.items():
        assert_is_a(declared, printed[command])


@pytest.mark.parametrize("change", [{"unknown": 1}, {"trains": "3"}, {"crossings": [{}]}])
def test_the_check_itself_can_fail(results_of, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        assert_is_a(FOLDERS["run"][0], results_of("run").summary | change)
