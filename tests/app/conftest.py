import os
import shutil

import pytest
from playwright import sync_api

from app.app_server import Server

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE_MS = 120_000


def _without_browser(reason):
    if os.environ.get("SCFFRAME_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and SCFFRAME_REQUIRE_BROWSER is set.")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("app") / "my runs") as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    """For one module only, as Playwright's event loop would disturb the tests of notebooks."""
    program = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if program is None:
        _without_browser("There is no Chromium on PATH")
    sync_api.expect.set_options(timeout=_PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        except sync_api.Error as error:
            _without_browser(f"{program} does not start: {error.message[:200]}")
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A tab. The test fails if a script does, if anything is blocked, or if it leaves loopback."""
    context = browser.new_context(viewport={"width": 1200, "height": 800})
    context.set_default_timeout(_PATIENCE_MS)
    faults = []

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            faults.append(request.url)

    def on_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    context.on("request", on_request)
    context.on("console", on_console)
    context.on("weberror", lambda error: faults.append(error.error))
    yield context.new_page()
    context.close()
    assert faults == []
