"""What the page's server refuses. Every request goes to its own port on the loopback address."""

import json
import re
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from helpers import SMALL, cli


def fetch(served, path, body=None, method="POST", **headers):
    """A path with no leading slash is below the page's own address."""
    address = urlsplit(served.address)
    connection = HTTPConnection("127.0.0.1", address.port)
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json"} | headers
    connection.request(method, path if path[:1] == "/" else address.path + path, body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def answer(served, name, /, **body):
    return json.loads(fetch(served, f"api/{name}", body)[1])


def test_it_listens_on_the_loopback_address_alone(served):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", served.address)
    children = psutil.Process().children()
    listening = {c.laddr for p in children for c in p.net_connections() if c.status == "LISTEN"}
    port = urlsplit(served.address).port
    assert [ip for ip, own in listening if own == port] == ["127.0.0.1"]
    taken = cli("serve", served.folder, "--port", port, "--no-browser")
    assert (taken.returncode, "cannot be used" in taken.stderr) == (2, True)


@pytest.mark.parametrize("path", ["/", "/api/home", "/x/api/home", "/app.js", "/%C3%A9/"])
def test_nothing_is_given_without_the_token(served, path):
    for method in ("GET", "POST"):
        status, text, _ = fetch(served, path, method=method)
        assert status == 403
        assert urlsplit(served.address).path not in text


def test_another_host_or_origin_is_refused_though_it_has_the_token(served):
    port = urlsplit(served.address).port
    assert fetch(served, "api/home", Origin=f"http://127.0.0.1:{port}")[0] == 200
    for headers in (
        {"Host": f"rebound.invalid:{port}"},
        {"Host": f"rebound.invalid:{port}", "Origin": f"http://rebound.invalid:{port}"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        status, _, sent = fetch(served, "api/home", **headers)
        assert (status, sent["Access-Control-Allow-Origin"]) == (403, None)
    assert fetch(served, "api/cancel", method="GET")[0] == 405


def test_a_report_is_sandboxed_and_its_token_opens_nothing_else(served):
    _, page, headers = fetch(served, "", method="GET")
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    token = re.search(r'data-reports="(.+?)"', page)[1]
    (served.folder / "old").mkdir()
    (served.folder / "old" / "report.html").write_text("<p>inside")
    (served.folder.parent / "report.html").write_text("<p>outside")
    status, text, headers = fetch(served, f"/{token}/old/report.html", method="GET")
    assert (status, text) == (200, "<p>inside")
    assert re.match(r"sandbox (?!.*same-origin)", headers["Content-Security-Policy"])
    for path in ("../report.html", "%2E%2E/report.html", "small.toml", "", "api/home"):
        assert fetch(served, f"/{token}/{path}", method="GET")[0] in (403, 404), path


def test_no_path_leads_out_of_the_folder(served):
    outside = served.folder.parent / "secret.toml"
    outside.write_text(SMALL.read_text())
    (served.folder / "link.toml").symlink_to(outside)
    for name in ("../secret.toml", str(outside), "link.toml"):
        assert "outside the folder" in answer(served, "view", scenario=name, edits=[])["error"]
        assert "outside the folder" in answer(served, "crossings", path=name)["error"]
        assert "outside the folder" in answer(served, "new", name="x", counts=name)["error"]
    assert "link.toml" not in str(answer(served, "home"))
    assert "give a name" in answer(served, "new", name="../x")["error"]
    kept = json.loads(fetch(served, "api/upload?name=../../up.csv", b"a")[1])["path"]
    assert (served.folder / kept).parent == served.folder / "uploads"
    (served.folder / "reads.toml").write_text(
        SMALL.read_text() + '[trains]\nfile = "../secret.toml"'
    )
    assert "outside the folder" in str(
        answer(served, "view", scenario="reads.toml", edits=[])["errors"]
    )
    order = {"scenario": "reads.toml", "kind": "assess", "seeds": "1"}
    assert "outside the folder" in answer(served, "run", **order)["error"]
    other = '[strategies.other]\ntrains.file = "../secret.toml"'
    (served.folder / "reads.toml").write_text(SMALL.read_text() + other)
    assert "outside the folder" in answer(served, "run", **order)["error"]


def test_a_scenarios_python_is_never_run(served):
    (served.folder / "mine.py").write_text(f"open({str(served.folder / 'ran')!r}, 'w')")
    own = '[strategies.mine]\ncontrollers.corner.python = "mine.py:advise"\n'
    (served.folder / "code.toml").write_text(f'default_strategy = "mine"\n{SMALL.read_text()}{own}')
    assert "Python" in str(answer(served, "view", scenario="code.toml", edits=[])["errors"])
    for kind in ("compare", "assess"):
        order = {
            "scenario": "code.toml",
            "kind": kind,
            "seeds": "1",
            "strategies": ["none", "mine"],
        }
        assert "Python" in answer(served, "run", **order)["error"]
    edit = {"path": ["controllers", "corner", "python"], "text": "mine.py:advise", "was": ""}
    assert (
        "cannot be changed" in answer(served, "save", scenario="small.toml", edits=[edit])["error"]
    )
    assert not (served.folder / "ran").exists()


def test_strategies_keep_the_files_order(served):
    (served.folder / "two.toml").write_text(
        SMALL.read_text() + "[strategies.none]\n[strategies.advance]"
    )
    assert list(answer(served, "view", scenario="two.toml", edits=[])["strategies"]) == [
        "none",
        "advance",
    ]


def test_an_upload_is_limited_and_replaces_nothing(served):
    too_long = {"Content-Length": str(500 * 2**20 + 2)}
    assert fetch(served, "api/upload?name=big.osm", **too_long)[0] == 413
    assert fetch(served, "api/view", {"scenario": "x" * 2**20, "edits": []})[0] == 413
    paths = [
        json.loads(fetch(served, "api/upload?name=a.csv", b)[1])["path"] for b in (b"1", b"2", b"1")
    ]
    assert paths == ["uploads/a.csv", "uploads/2-a.csv", "uploads/a.csv"]
    assert (served.folder / paths[0]).read_bytes() == b"1"


@pytest.mark.parametrize(
    "name", ["view", "save", "run", "crossings", "bundled", "results", "adopt"]
)
def test_a_malformed_request_is_refused(served, name):
    assert fetch(served, f"api/{name}", {})[0] == 400
    assert fetch(served, f"api/{name}", "{}", **{"Content-Type": "text/plain"})[0] == 415
