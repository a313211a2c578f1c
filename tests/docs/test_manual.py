"""The manual's links, commands and examples. `make try-manual` runs the slower commands too."""

import re
import shlex
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import cosim
from cosim.cli import app
from helpers import ROOT
from try_manual import PAGES, blocks, follow, with_programs_from

COMMANDS = get_command(app).commands
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_parses(line):
    _, name, *arguments = shlex.split(line, comments=True)
    COMMANDS[name].make_context(name, arguments)


@each_page
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_leads_to_every_page_and_command():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [p.name for p in PAGES[1:] if p.relative_to(ROOT).as_posix() not in readme] == []
    assert [name for name in COMMANDS if f"`cosim {name}" not in readme] == []


def test_every_command_in_the_manual_has_real_options():
    scripts = [text for page in PAGES for language, text in blocks(page) if language == "sh"]
    lines = [line for text in scripts for line in text.replace("\\\n", " ").splitlines()]
    commands = [line for line in lines if line.startswith("cosim ")]
    assert len(commands) > 20
    for command in commands:
        assert_parses(command)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_an_example(name):
    examples = re.findall(r"cosim .+", COMMANDS[name].epilog)
    assert examples[0].startswith(f"cosim {name}")
    for example in examples:
        assert_parses(example)


def test_the_api_page_names_all_that_is_public():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in cosim.__all__ if not re.search(rf"`{name}\b", text)] == []


@pytest.mark.skipif(sys.platform == "win32", reason="the examples are run by bash")
@pytest.mark.parametrize(
    ("page", "made"),
    [("api.md", "suburban-arterial-seed1"), ("scenario.md", "main-street-longer-warning-seed1")],
)
def test_the_examples_run_as_written(page, made, tmp_path):
    follow(ROOT / "docs" / page, tmp_path, with_programs_from(Path(sys.executable).parent))
    assert (tmp_path / "results" / made / "report.html").is_file()
