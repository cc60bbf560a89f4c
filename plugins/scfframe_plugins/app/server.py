"""Listens on loopback until it is stopped. Only this computer's browser is let in, by token."""

import contextlib
import logging
import os
import secrets
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterable, Iterator
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import platformdirs
from werkzeug.serving import make_server
from werkzeug.wrappers import Response

from scfframe.errors import InputError, OutputError
from scfframe_plugins.app.runs import Runs
from scfframe_plugins.app.site import create_site

_OPENING_PAGE = "open-scfframe.html"
LOOPBACK = "127.0.0.1"
_FOREIGN = "scfframe answers only its own page, on the computer where it runs."
_NO_TOKEN = (
    "This address is incomplete, or from an earlier start of scfframe. Open the one that is shown "
    "in the window where scfframe is running. Your runs are all there."
)


def serve(folder: Path | None, port: int, open_browser: bool) -> None:
    folder = (folder or platformdirs.user_documents_path() / "scfframe runs").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = f"Cannot keep runs in {folder}: {error.strerror}."
        raise OutputError(cause, typed="Choose another with --folder.") from error
    runs, token = Runs(folder), secrets.token_urlsafe(24)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)  # Each request's line holds the token.
    with _listener(port) as listener:
        port = listener.getsockname()[1]
        guard = _guarded(create_site(runs), token, port)
        server = make_server(LOOPBACK, port, guard, threaded=True, fd=listener.fileno())
    address = f"http://{LOOPBACK}:{port}/{token}/"
    print(f"scfframe is at {address}")
    print(f"Runs are kept in {folder}")
    print("Leave this window open while you work. Press Ctrl+C to stop.", flush=True)
    try:
        with _opened(address, folder) if open_browser else contextlib.nullcontext():
            server.serve_forever()
    finally:
        runs.stop_all()


def _guarded(site: WSGIApplication, token: str, port: int) -> WSGIApplication:
    """The token starts every path. A cookie would also be sent to other ports of this computer."""
    hosts = [name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")]

    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        host = environ.get("HTTP_HOST")
        if host not in hosts or environ.get("HTTP_ORIGIN") not in (None, f"http://{host}"):
            return Response(_FOREIGN, 403)(environ, start_response)
        given, _, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not secrets.compare_digest(given.encode(), token.encode()):
            return Response(_NO_TOKEN, 403)(environ, start_response)
        inside = {**environ, "SCRIPT_NAME": f"/{token}", "PATH_INFO": f"/{rest}"}
        return site(inside, start_response)

    return guard


def _listener(port: int) -> socket.socket:
    """Werkzeug's own socket could be shared with another program on Windows."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port {port} is not from 0 to 65535.")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}."
        raise InputError(cause, typed="Leave out --port to take a free one.") from error


@contextlib.contextmanager
def _opened(address: str, folder: Path) -> Iterator[None]:
    """By way of a private file, since other users can read a browser's command line.

    It lies with the runs, as a browser from a snap cannot read the temporary folder.
    """
    page = folder / _OPENING_PAGE
    page.unlink(missing_ok=True)
    page.touch(0o600, exist_ok=False)
    try:
        page.write_text(
            f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={address}">'
            f'<title>scfframe</title><a href="{address}">Open scfframe</a>',
            "utf-8",
        )
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
        yield
    finally:
        page.unlink(missing_ok=True)
