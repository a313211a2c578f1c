"""`cosim serve` on a free port of the loopback address, and a browser's page on it."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from helpers import SMALL


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("around") / "my café"
    folder.mkdir()
    shutil.copy(SMALL, folder)
    command = [sys.executable, "-m", "cosim", "serve", folder, "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            yield SimpleNamespace(folder=folder, address=server.stdout.readline().strip())
        finally:
            server.terminate()
        assert "Traceback" not in server.stderr.read()


@pytest.fixture
def page(browser, served):
    """Any error, dialog or outside request fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    own = (served.address.rsplit("/", 2)[0], "data:")
    context.set_default_timeout(120_000)
    context.on("console", lambda message: faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
    opened = context.new_page()
    opened.goto(served.address)
    yield opened
    context.close()
    assert faults == []
