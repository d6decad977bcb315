"""Serve one catalog to one user, on this machine alone."""

import logging
import secrets
import socket
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from werkzeug.serving import BaseWSGIServer, make_server

from sercat.models.errors import InputError
from sercat.web.app import create_app
from sercat.web.work import Worker

_HOST = "127.0.0.1"


def _warm_up() -> None:
    """While the user finds the sheet, the worker loads what the first verdict needs."""
    import sercat.catalog.qualification.qualify
    import sercat.web.browsing
    import sercat.web.qualifying  # noqa: F401


@contextmanager
def workbench(catalog: Path, port: int = 0) -> Iterator[tuple[BaseWSGIServer, str]]:
    """The server, which has yet to be run, and its address. Port 0 is any free one."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)  # its log of requests would repeat the token
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        raise InputError(f"--port {port} cannot be used ({error.strerror}): give another, or leave it out") from None
    token, port = secrets.token_hex(16), listener.getsockname()[1]
    with (
        listener,
        tempfile.TemporaryDirectory(prefix="sercat-") as sheets,
        closing(Worker(catalog, _warm_up)) as worker,
    ):
        app = create_app(worker, Path(sheets), token)
        with make_server(_HOST, port, app, threaded=True, fd=listener.fileno()) as server:
            yield server, f"http://{_HOST}:{port}/{token}/"
