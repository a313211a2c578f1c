"""Listening, on this machine alone."""

import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from waitress.server import BaseWSGIServer, MultiSocketServer, create_server

from cosim.core.errors import InputError
from cosim.web.app import Pages, make_app
from cosim.web.folder import Folder
from cosim.web.guards import MAX_UPLOAD_BYTES, Tokens

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8737
"""A browser keeps unsaved changes by port, so with this one they outlast a restart."""


class Serving(NamedTuple):
    address: str
    server: BaseWSGIServer | MultiSocketServer


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return _listening(0)
        raise InputError(f"--port {port}: cannot be used ({error}); give another, or 0") from None


@contextmanager
def serving(root: Path, port: int | None) -> Iterator[Serving]:
    """On the way out it stops any run, whose finished parts are kept."""
    listener = _listening(port)
    folder, tokens, port = Folder(root), Tokens(), listener.getsockname()[1]
    pages = Pages(folder)
    # It would warn of every request that has to wait for a thread.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = make_app(folder, pages, tokens, port)
    server = create_server(app, sockets=[listener], max_request_body_size=MAX_UPLOAD_BYTES + 1)
    try:
        yield Serving(f"http://{_LOOPBACK}:{port}/{tokens.page}/", server)
    finally:
        server.close()
        if pages.job:
            pages.job.cancel(wait=True)
