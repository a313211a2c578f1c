"""Takes the manual's pictures of the page and the replay. Needs Chromium.

The replay is that of the report which benchmarks/headline.py leaves, or of the one named.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import cosim

ROOT = Path(__file__).resolve().parents[1]
REPORT = ROOT / "results" / "headline" / "short-storage" / "report.html"
TUTORIAL = ROOT / "examples" / "tutorial"


def take_replay(browser, report):
    page = browser.new_page(viewport={"width": 1000, "height": 900})
    page.goto(report.resolve().as_uri())
    page.locator(".panel select").first.select_option(label="as-built")
    page.locator(".panel select").last.select_option(label="pre-signal")
    page.locator("#panels").screenshot(path=ROOT / "docs" / "replay.png")


def take_page(browser, folder):
    files = {"source": "town.osm", "utdf": "synchro.csv", "counts": "counts.csv"}
    cosim.new(folder / "mill", crossing=201, intid=5, **{k: TUTORIAL / n for k, n in files.items()})
    command = [sys.executable, "-m", "cosim", "serve", folder, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 800})
            page.goto(f"{server.stdout.readline().strip()}#site=mill/scenario.toml&tab=Signal")
            page.wait_for_selector("svg.scene")
            page.screenshot(path=ROOT / "docs" / "page.png")
        finally:
            server.terminate()


if __name__ == "__main__":
    with sync_playwright() as playwright, TemporaryDirectory() as scratch:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        take_page(chromium, Path(scratch))
        take_replay(chromium, Path(sys.argv[1]) if sys.argv[1:] else REPORT)
