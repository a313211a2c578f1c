"""Reports, opened in a real browser."""

import pytest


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
