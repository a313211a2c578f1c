"""Takes docs/replay.png from the report that benchmarks/headline.py leaves. Needs Chromium."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
REPORT = ROOT / "results" / "headline" / "short-storage" / "report.html"

if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 900})
        page.goto(REPORT.as_uri())
        page.locator(".panel select").first.select_option(label="as-built")
        page.locator(".panel select").last.select_option(label="pre-signal")
        page.locator("#panels").screenshot(path=ROOT / "docs" / "replay.png")
