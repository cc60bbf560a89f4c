"""Lets in only this computer's browser, and only with the token."""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import attrs
from werkzeug.wrappers import Response

LOOPBACK = "127.0.0.1"
_FOREIGN = "scfframe answers only its own page, on the computer where it runs."
_NO_TOKEN = (
    "This address is incomplete, or from an earlier start of scfframe. Open the one that is shown "
    "in the window where scfframe is running. Your runs are all there."
)


@attrs.frozen
class Guard:
    """The token starts every path. A cookie would also be sent to other ports of this computer."""

    site: WSGIApplication
    token: str
    port: int

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        given, _, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if self._is_foreign(environ):
            return Response(_FOREIGN, 403)(environ, start_response)
        if not secrets.compare_digest(given.encode(), self.token.encode()):
            return Response(_NO_TOKEN, 403)(environ, start_response)
        inside = {**environ, "SCRIPT_NAME": f"/{self.token}", "PATH_INFO": f"/{rest}"}
        return self.site(inside, start_response)

    def _is_foreign(self, environ: WSGIEnvironment) -> bool:
        port = "" if self.port == 80 else f":{self.port}"
        host = environ.get("HTTP_HOST")
        if host not in (f"{LOOPBACK}{port}", f"localhost{port}"):
            return True
        return environ.get("HTTP_ORIGIN") not in (None, f"http://{host}")
