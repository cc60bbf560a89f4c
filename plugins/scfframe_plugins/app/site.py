"""The pages as one application, with its first page and its error pages."""

import math

import flask
import jinja2
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from scfframe import __version__
from scfframe.interfaces import DATA_FILE_BYTES, STUDY_FILE_BYTES
from scfframe_plugins.app import antisolvent, compare, predict, results, uploads, wording
from scfframe_plugins.app.forms import UNITS, with_values
from scfframe_plugins.app.records import Record
from scfframe_plugins.app.runs import Runs, current_runs

_LARGEST_REQUEST = DATA_FILE_BYTES + 2 * STUDY_FILE_BYTES
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cache-Control": "no-cache",
}


def create_site(runs: Runs) -> flask.Flask:
    site = flask.Flask("scfframe_plugins.app")
    site.extensions["runs"] = runs
    site.config.update(MAX_CONTENT_LENGTH=_LARGEST_REQUEST, MAX_FORM_MEMORY_SIZE=_LARGEST_REQUEST)
    site.jinja_options = {
        "undefined": jinja2.StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    site.jinja_env.filters.update(plain=wording.plain, advice=wording.advice, figures=_figures)
    site.jinja_env.globals.update(
        units=UNITS,
        folder=runs.folder,
        version=__version__,
        with_values=with_values,
        largest_file=DATA_FILE_BYTES,
        too_large=uploads.TOO_LARGE,
    )
    site.add_url_rule("/", "home", _home)
    for module in (compare, predict, antisolvent, results):
        site.register_blueprint(module.pages)
    site.register_error_handler(HTTPException, _error_page)
    site.after_request(_with_headers)
    return site


def _home() -> str:
    runs = current_runs()
    listed = [(run, runs.outcome(run)) for run in Record.newest_first(runs.folder)]
    used = {run.upload for run, _ in listed}
    waiting = [each for each in Record.newest_first(runs.uploads) if each.name not in used]
    return flask.render_template("home.html", runs=listed, waiting=waiting)


def _error_page(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, RequestEntityTooLarge):
        return flask.redirect(flask.url_for("compare.start", refused=uploads.TOO_LARGE), 303)
    heading, text = "There is no such page", "Its folder may have been moved or deleted."
    if isinstance(error, InternalServerError):
        heading = "That did not work"
        text = "scfframe has a fault. The window where it runs has the details, for a bug report."
        if isinstance(cause := error.original_exception, OSError):
            text = (
                f"The folder of runs cannot be used: {cause.strerror}. Put that right and reload."
            )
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
