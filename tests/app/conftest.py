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
_FIREFOX_OFFLINE = {
    "browser.sessionhistory.max_total_viewers": 0,  # Playwright cannot follow a cached page.
    "browser.download.folderList": 2,  # The folder that browser.download.dir names.
    "app.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "toolkit.telemetry.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "browser.safebrowsing.downloads.remote.enabled": False,
    "extensions.update.enabled": False,
}
_PATIENCE_MS = 120_000


def _without_browser(reason):
    if os.environ.get("SCFFRAME_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and SCFFRAME_REQUIRE_BROWSER is set.")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("app") / "my runs") as started:
        yield started


@pytest.fixture(scope="session")
def aspirin(server):
    """A finished comparison with a cosolvent. Tests only read it, or work on a copy."""
    return server.compared({"example": "aspirin"}, {"models": "ticked", "correlations.learnt": "1"})


@pytest.fixture(scope="module")
def saved_by_firefox(tmp_path_factory):
    """Firefox keeps a download in its own folder, where Playwright does not look for it."""
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(saved_by_firefox):
    """For one module only, as Playwright's event loop would disturb the tests of notebooks."""
    is_firefox = os.environ.get("SCFFRAME_BROWSER") == "firefox"
    names = ("firefox", "firefox-esr") if is_firefox else _BROWSERS
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        _without_browser(f"There is no {names[0]} on PATH")
    sync_api.expect.set_options(timeout=_PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        try:
            if is_firefox:
                saving = {"browser.download.dir": str(saved_by_firefox)}
                launched = playwright.firefox.launch(
                    channel="moz-firefox",
                    executable_path=program,
                    firefox_user_prefs=_FIREFOX_OFFLINE | saving,
                )
            else:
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
    if browser.browser_type.name == "firefox":  # It looks for an icon of its own accord.
        faults = [fault for fault in faults if "/favicon.ico" not in str(fault)]
    assert faults == []
