"""The pages as one application, with its first page and its error pages."""

import math
import mimetypes

import flask
import jinja2
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from scfframe import __version__
from scfframe.interfaces import DATA_FILE_BYTES, OFFERED_UNITS, STUDY_FILE_BYTES
from scfframe_plugins.app import compare, questions, results, uploads
from scfframe_plugins.app.forms import sentence, with_values
from scfframe_plugins.app.records import Record
from scfframe_plugins.app.runs import Runs, current_runs

_LARGEST_REQUEST = DATA_FILE_BYTES + 2 * STUDY_FILE_BYTES
# Windows takes these from its registry, where an editor may have made a script plain text.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".png": "image/png",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-cache",
}


def create_site(runs: Runs) -> flask.Flask:
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    site = flask.Flask("scfframe_plugins.app")
    site.extensions["runs"] = runs
    site.config.update(MAX_CONTENT_LENGTH=_LARGEST_REQUEST, MAX_FORM_MEMORY_SIZE=_LARGEST_REQUEST)
    site.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    site.jinja_env.undefined = jinja2.StrictUndefined
    site.jinja_env.filters.update(sentence=sentence, zip=zip, figures=_figures)
    site.jinja_env.globals.update(
        units=OFFERED_UNITS,
        folder=runs.folder,
        version=__version__,
        with_values=with_values,
        largest_file=DATA_FILE_BYTES,
        too_large=uploads.TOO_LARGE,
    )
    site.add_url_rule("/", "home", _home)
    for module in (compare, questions, results):
        site.register_blueprint(module.pages)
    site.register_error_handler(HTTPException, _error_page)
    site.after_request(_with_headers)
    return site


def _home() -> str:
    runs = current_runs()
    listed = [(run, runs.outcome(run)) for run in runs.listed()]
    used = {run.upload for run, _ in listed}
    waiting = [each for each in Record.newest_first(runs.uploads) if each.name not in used]
    return flask.render_template("home.html", runs=listed, waiting=waiting)


def _error_page(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        return flask.redirect(flask.url_for("compare.start", refused=uploads.TOO_LARGE), 303)
    heading, text = "There is no such page", "Its folder may have been moved or deleted."
    if error.description != type(error).description:
        heading, text = "This is no longer here", error.description or ""
    if isinstance(error, InternalServerError):
        heading = "That did not work"
        text = "scfframe has a fault. The window where it runs has the details, for a bug report."
        if isinstance(why := error.original_exception, OSError):
            text = f"The folder of runs cannot be used: {why.strerror}. Put that right and reload."
    return flask.render_template("error.html", heading=heading, text=text), error.code or 500


def _with_headers(response: flask.Response) -> flask.Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _figures(value: float) -> str:
    """Three significant figures, with a power of ten as it is printed."""
    if not math.isfinite(value):
        return "–"
    digits, _, power = f"{value:.2e}".partition("e")
    if -2 <= int(power) <= 3:
        return f"{float(f'{value:.2e}'):.{max(2 - int(power), 0)}f}"
    return Markup("{} × 10<sup>{}</sup>").format(digits, str(int(power)).replace("-", "−"))
