"""A name from a scenario stays text wherever it is written."""

import csv
from xml.etree import ElementTree

import pytest

import cosim
from helpers import ONE_LANE, trains_file

TITLE = '</script><script>alert(1)</script> & "$x^{$"'
CROSSING, TRACK, STRATEGY, PLACE = "=1+1", "<img src=x onerror=alert(2)>", "@<b>x", "-2<i>&"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("names")
    text = ONE_LANE.read_text()
    for old, new in {
        "format_version = 1": f"format_version = 1\nname = '+SUM(1)'\ntitle = '{TITLE}'",
        "crossings.main": f"crossings.'{CROSSING}'",
        ".corner": f".'{PLACE}'",
        '"corner"': f"'{PLACE}'",
        '"single"': f"'{TRACK}'",
        "SB = { ": """SB = { street = '"/><script>', """,
    }.items():
        assert old in text
        text = text.replace(old, new)
    scenario = root / "scenario.toml"
    scenario.write_text(f"{text}\n[strategies.'{STRATEGY}']\nextends = 'none'\n")
    options = {"duration_s": 230, "trains": trains_file(root, f"190,{TRACK},east,60,1000,")}
    cosim.run(scenario, out=root / "run", keep_sumo=True, **options)
    names = [STRATEGY, "advance"]
    cosim.compare(scenario, strategies=names, seeds=1, jobs=1, out=root / "compare", **options)
    return root / "run", root / "compare"


def test_in_the_page(folders, open_report):
    for folder in folders:
        page = open_report(folder)
        assert (page.title(), page.inner_text("h1")) == (TITLE, TITLE)
        assert STRATEGY in page.inner_text("#finding")
        assert TRACK in page.locator("#plan text").all_text_contents()
        assert page.locator("script").count() == 2
        assert page.locator("b, i, img:not([src^='data:'])").count() == 0


def test_in_the_plots_and_in_sumos_xml(folders):
    files = [f for folder in folders for p in ("plots/*.svg", "sumo/*") for f in folder.glob(p)]
    assert len(files) >= 11
    for file in files:
        tags = {node.tag.rpartition("}")[2] for node in ElementTree.parse(file).iter()}
        assert not tags & {"script", "img", "b", "i"}, file


def test_in_a_spreadsheet(folders):
    guarded = set()
    for file in (file for folder in folders for file in folder.glob("*.csv")):
        with file.open(encoding="utf-8", newline="") as lines:
            for cell in (cell for row in csv.reader(lines) for cell in row):
                if cell.startswith(("=", "+", "-", "@")):
                    float(cell)
                elif cell.startswith("'"):
                    guarded.add(cell[1:])
    assert {CROSSING, STRATEGY, PLACE} <= guarded
