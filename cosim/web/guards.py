"""Keeping every other web page from reading this one, or driving it."""

import hmac
import secrets

from flask import Flask, Response, abort, request

from cosim.files.text import MAX_MAP_BYTES

MAX_UPLOAD_BYTES = MAX_MAP_BYTES
_MAX_REQUEST_BYTES = 2**20
_PAGE_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
_REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)


class Tokens:
    """They are in the path, since a cookie would also go to every other port of this machine.

    A report may be anybody's and runs scripts, so its own token opens reports and nothing else.
    """

    def __init__(self) -> None:
        self.page, self.reports = secrets.token_urlsafe(24), secrets.token_urlsafe(24)


def guard(app: Flask, tokens: Tokens, port: int) -> None:
    hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    @app.before_request
    def refuse_strangers() -> None:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        wanted = tokens.reports if request.endpoint == "report" else tokens.page
        given = request.path.split("/")[1]
        if not hmac.compare_digest(given.encode(errors="replace"), wanted.encode()):
            abort(403, "Open the address that cosim serve printed; it is new at each start.")
        if host not in hosts or origin not in (None, f"http://{host}"):
            abort(403, "This page answers only itself.")
        is_upload = request.endpoint == "upload"
        request.max_content_length = MAX_UPLOAD_BYTES if is_upload else _MAX_REQUEST_BYTES

    @app.after_request
    def confine(response: Response) -> Response:
        policy = _REPORT_POLICY if request.endpoint == "report" else _PAGE_POLICY
        response.headers.update(
            {
                "Content-Security-Policy": f"{policy}; frame-ancestors 'none'",
                "Cross-Origin-Resource-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
                "Referrer-Policy": "no-referrer",
                "Cache-Control": "no-store",
            }
        )
        return response
