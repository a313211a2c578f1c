"""Every street layout on the page."""

import tomllib
from urllib.parse import urlencode

import pytest

import layouts
from cosim.model.overrides import merged
from cosim.scenario.loading import ScenarioFile
from cosim.web import fields
from cosim.web.folder import Folder
from cosim.web.site import Edit, EditedSite


@pytest.mark.parametrize("name", layouts.LAYOUTS)
def test_every_field_reads_back_and_a_save_changes_one_value(tmp_path, name):
    tables = layouts.LAYOUTS[name]()
    path = layouts.saved(tmp_path, tables)
    edit = Edit(path=("crossings", "mill", "warning_time"), text="30", was="25 s")
    site = EditedSite(Folder(tmp_path), path.name, [edit])
    view = site.view()
    assert view["errors"] == []
    rows = (row for tab in view["tabs"] for grid in tab["grids"] for row in grid["rows"])
    for field in (field for row in rows for field in row["fields"] if field):
        key = fields.key_at(field["path"])
        assert fields.text_of(fields.value_of(field["text"], key, "us"), key) == field["text"]
    assert site.save()
    changed = merged(tables, {"crossings": {"mill": {"warning_time": "30 s"}}})
    assert tomllib.loads(path.read_text("utf-8")) == changed


def test_a_movement_keeps_the_name_of_its_intersection():
    key = fields.key_at(("controllers", "both", "phases", "2", "movements"))
    assert fields.value_of("west EBT", key, "us") == ["west EBT"]
    assert fields.value_of("west EBT east WBL", key, "us") == ["west EBT", "east WBL"]
    assert fields.value_of("EBT EBR", key, "us") == ["EBT", "EBR"]


def test_each_has_its_plan_its_worksheets_and_the_rings_of_its_own_signals(page, served):
    for name, tables in layouts.LAYOUTS.items():
        (served.folder / name).mkdir()
        case = ScenarioFile(layouts.saved(served.folder / name, tables())).case()
        page.goto("about:blank")
        page.goto(f"{served.address}#{urlencode({'site': f'{name}/site.toml', 'tab': 'Signal'})}")
        page.wait_for_selector("svg.scene")
        counts = [page.locator(each).count() for each in ("svg.scene", ".worksheet", ".rings")]
        site = case.site
        assert counts == [len(site.crossings), len(case.calculations()), len(site.controllers)], (
            name
        )
