"""Who is let in, what an upload can reach, and where errors stand. These need no browser."""

import html
import re
import socket
import time

import pytest

from app.app_server import CELLS
from scfframe.cli import main
from scfframe.interfaces import DATA_FILE_BYTES, STUDY_FILE_BYTES

PREDICTION = {"solute": "naproxen", "T": "40", "P_from": "10", "P_to": "20", "run": ""}
PAGES = ["", "compare", "predict", "antisolvent", "static/app.css", "static/app.js"]


def error(page, field):
    return html.unescape(re.search(rf'id="{field}-error"[^>]*>([^<]*)', page.text)[1])


def ended(server, path):
    deadline = time.monotonic() + 300
    while 'id="progress"' in (page := server.request(path)).text:
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return page


@pytest.fixture(scope="module")
def run(server):
    path = server.post("predict", PREDICTION).path
    assert "Downloads" in ended(server, path).text
    return path.removeprefix(server.root)


def test_nothing_is_served_without_the_token(server, run):
    token = server.root.strip("/")
    assert len(token) >= 32
    for path in [*PAGES, run, f"{run}/files/study.toml", f"{run}/everything.zip"]:
        assert server.request(path).status == 200
        for root in ("/", f"/{token[:-1]}/", f"/{token}x/", "/%C3%A9/"):
            refused = server.request(root + path)
            assert refused.status == 403
            assert token not in refused.text


def test_a_foreign_host_or_origin_is_refused(server):
    own = f"127.0.0.1:{server.port}"
    for host in ("example.invalid", f"example.invalid:{server.port}", "127.0.0.1", f"{own}0"):
        assert server.request("", headers={"Host": host}).status == 403
    assert server.request("", headers={"Host": f"localhost:{server.port}"}).status == 200
    before = set(server.folder.rglob("*"))
    for origin in ("http://example.invalid", "null", f"http://{own}0", f"https://{own}"):
        assert server.post("compare", {"cells": CELLS}, headers={"Origin": origin}).status == 403
    assert set(server.folder.rglob("*")) == before
    assert (
        server.post("compare", {"cells": CELLS}, headers={"Origin": f"http://{own}"}).status == 200
    )


def test_it_listens_on_loopback_alone(monkeypatch, tmp_path):
    from werkzeug.serving import BaseWSGIServer

    bound = []

    def note_the_address(server):
        bound.append(server.socket.getsockname()[0])
        server.server_close()

    monkeypatch.setattr(BaseWSGIServer, "serve_forever", note_the_address)
    assert main(["app", "--no-browser", "--folder", str(tmp_path)]) == 0
    assert bound == ["127.0.0.1"]


def test_a_port_that_is_taken_is_named(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert main(["app", "--no-browser", "--folder", str(tmp_path), "--port", port]) == 2
    assert f"Cannot listen on port {port}" in capsys.readouterr().err


def test_only_a_runs_own_files_are_served(server, run):
    (server.folder / "private.txt").write_text("private")
    for path in ("../private.txt", "%2e%2e/private.txt", "..%5Cprivate.txt", "report"):
        assert server.request(f"{run}/files/{path}").status == 404
    assert server.request("runs/%2e%2e/everything.zip").status == 404
    served = server.request(f"{run}/files/study.toml")
    assert served.headers["Content-Disposition"].startswith("attachment")
    assert "default-src 'none'" in served.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "study",
    [
        "[data]\nfile = '{path}'",
        "[data]\nfile = '../../../{name}'",
        "data = {{ file = '{path}' }}",
        "data.file = '{path}'",
        "[data]\rfile\N{NO-BREAK SPACE}= '{path}'",
        "[data]\n\"\\u0066ile\" = '{path}'",
    ],
)
def test_a_study_reads_only_the_data_that_come_with_it(server, study):
    other = server.folder.parent / "other.csv"
    other.write_text("solute,T_K,P_MPa,y\nprivatol,308,10,1e-5\n")
    files = {"study.toml": study.format(path=other, name=other.name).encode("utf-16")}
    alone = server.post("compare", files=files)
    assert "Add other.csv here" in error(alone, "data")
    joined = server.post(f"{alone.path}/data", files={"../mine.csv": CELLS.encode()})
    assert "Read 8 points" in joined.text
    assert "privatol" not in alone.text + joined.text
    assert (server.folder / "uploads" / joined.path.split("/")[-1] / "mine.csv").exists()


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"s.toml": b"[model]\neos = {name = 'x', table = '../a.csv'}"}, "looks like a file"),
        ({"s.toml": b"[data"}, "not a valid study"),
        ({"s.toml": b"data = 3"}, "not laid out as a study"),
        ({"s.toml": b"#" * (STUDY_FILE_BYTES + 1)}, "limit of 1 MB"),
        ({"a.csv": b"1", "b.csv": b"2"}, "one data file at a time"),
    ],
)
def test_uploads_that_are_refused(server, files, words):
    assert words in error(server.post("compare", files=files), "file")


def test_a_request_past_the_readers_limit_is_refused_unread(server):
    kind = "multipart/form-data; boundary=x"
    headers = {"Content-Length": str(2 * DATA_FILE_BYTES), "Content-Type": kind}
    target = server.request("compare", b"", headers).headers["Location"]
    assert "limit of 256 MB" in error(server.request(target), "file")


def test_a_run_that_fails_says_why(server):
    two_points = "\n".join(CELLS.splitlines()[:3])
    upload = server.post("compare", {"cells": two_points}).path
    run = server.post(upload, {"models": "ticked", "correlations.chrastil": "1", "run": ""}).path
    page = ended(server, run)
    assert "This run gave no result" in page.text
    assert "No model could be fitted. Too few points: 2" in page.text


def test_a_damaged_folder_does_not_hide_the_others(server, run):
    (damaged := server.folder / "damaged").mkdir()
    (damaged / "about.json").write_text("{")
    assert run in server.request("").text


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"solute": ""}, "solute", "Give the solid's name"),
        ({"solute": "[Na+].[Cl-]"}, "solute", "organic solids"),
        ({"T": "35,45"}, "T", "Put a space between"),
        ({"T": "-300"}, "T", "-300 °C is not plausible"),
        ({"T": "nan"}, "T", "not a number"),
        ({"Tm": "9000"}, "Tm", "9000 °C is not plausible"),
        ({"P_to": "100", "P_to_unit": "psi"}, "P_to", "above the lowest pressure"),
        ({"P_to": "9000"}, "P_to", "800 MPa"),
    ],
)
def test_an_error_stands_beside_its_field(server, fields, field, words):
    page = server.post("predict", PREDICTION | fields)
    assert words in error(page, field)
    assert f'value="{fields[field]}"' in page.text
    assert page.text.count("aria-invalid") == 1


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"solvents": "ethanol\ncarbon dioxide"}, "solvents", "is the antisolvent"),
        ({"solvents": "ethanol\nCCO"}, "solvents", "are one substance"),
        ({"solute": "[Na+].[Cl-]"}, "solute", "salt"),
        ({"liquid0": "ethanol", "at0": "298", "amount0": "50"}, "at0", "melting point"),
        ({"start": "120", "start_unit": "wt %"}, "start", "below 100"),
        ({"gas_T": "40", "gas_amount": "1"}, "gas_P", "Give the pressure"),
    ],
)
def test_errors_of_an_antisolvent_run(server, fields, field, words):
    usual = {"solute": "naproxen", "solvents": "ethanol", "T": "40", "run": ""}
    assert words in error(server.post("antisolvent", usual | fields), field)


@pytest.mark.parametrize(
    ("cells", "fields", "field", "words"),
    [
        (CELLS, {"sheet": "2"}, "sheet", "not a workbook"),
        (CELLS, {"cosolvent_fraction": "3"}, "cosolvent_fraction", "between 0 and 1"),
        (CELLS, {"decimal": "dash"}, "decimal", "point or comma"),
        (CELLS.replace("\ty", "\tS (g/L)"), {}, "solute", "Name the solute"),
    ],
    ids=["sheet", "fraction", "decimal", "molar mass"],
)
def test_errors_in_how_to_read_the_data(server, cells, fields, field, words):
    upload = server.post("compare", {"cells": cells}).path
    page = server.post(upload, fields | {"run": ""})
    assert page.path == upload
    assert words in error(page, field)


def test_each_of_several_solutes_has_its_own_calculator(server):
    header, *rows = CELLS.splitlines()
    tenfold = [f"B\t{T}\t{P}\t{10 * float(y)}" for T, P, y in map(str.split, rows)]
    cells = "\n".join([f"solute\t{header}", *(f"A\t{row}" for row in rows), *tenfold])
    upload = server.post("compare", {"cells": cells}).path
    run = server.post(upload, {"models": "ticked", "correlations.bartle": "1", "run": ""}).path
    ended(server, run)
    pages = (server.request(f"{run}?ask=solubility&T=50&P=20&solute={name}") for name in "AB")
    (a, a_power), (b, b_power) = (
        re.search(r"y = (\S+) × 10<sup>−(\d)", p.text).groups() for p in pages
    )
    assert (a, a_power, b_power) == (b, "4", "3")
