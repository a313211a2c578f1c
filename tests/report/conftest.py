"""A real browser, and one result folder of each kind."""

import shutil
from functools import cache

import pytest

import cosim
from helpers import ONE_LANE, trains_file

OFFLINE = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
STUDY = """
scenario = '{scenario}'
strategies = ["none", "simultaneous"]
seeds = 2
[vary]
"drivers.stop_on_tracks_share" = [0.9, 1]
"""


@pytest.fixture(scope="session")
def results_of(tmp_path_factory):
    """The train comes 70 s into a 75 s red, when the queue stands over the tracks."""
    root = tmp_path_factory.mktemp("reports")
    (root / "study.toml").write_text(STUDY.format(scenario=ONE_LANE))
    trains = trains_file(root, "190,single,east,60,1000,")
    short = {"duration_s": 260, "trains": trains}
    makers = {
        "run": lambda out: cosim.run(ONE_LANE, strategy="none", out=out, **short),
        "compare": lambda out: cosim.compare(
            ONE_LANE,
            strategies=["none", "advance", "pre-signal"],
            seeds=2,
            jobs=1,
            out=out,
            **short,
        ),
        "batch": lambda out: cosim.batch(root / "study.toml", jobs=1, out=out, **short),
        "sweep": lambda out: cosim.sweep(
            ONE_LANE,
            strategy="none",
            seeds=1,
            window_s=4,
            jobs=1,
            out=out,
            trains=trains,
            settings={"simulation.warmup": "120 s", "controllers.corner.rings": ["main | side"]},
        ),
        "design": lambda out: cosim.design(
            ONE_LANE,
            strategy="simultaneous",
            vary="crossings.main.advance_time=0:10:10",
            max_risk=0.9,
            seeds=2,
            jobs=1,
            out=out,
            **short,
        ),
    }
    return cache(lambda kind: makers[kind](root / kind))


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    if path is None:
        pytest.skip("Chromium is not on PATH; on Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def open_report(browser):
    """Any error, dialog or request by a page fails the test that opened it."""
    context, faults = browser.new_context(offline=True), []

    def opened(folder, width=1280):
        address, page = (folder / "report.html").as_uri(), context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url == address or faults.append(asked.url))
        page.goto(address)
        return page

    yield opened
    context.close()
    assert faults == []
