"""The dispatcher, with a stand-in for the `solubility` command."""

import io
import json
import os
import subprocess
import sys
import textwrap
import types

import numpy as np
import pytest

from scfframe.base.document import Document, Section, Table
from scfframe.cli import delivery, jobs, main
from scfframe.cli.catalogue import SUMMARIES
from scfframe.cli.delivery import Outcome, progress_bar
from scfframe.errors import FitError
from scfframe.report.render.json_text import rows

COLUMNS = {"T": 308.15, "y": np.array([1.5e-5, np.nan, np.inf]), "status": np.array(["ok"] * 3)}
DOCUMENT = Document("β-carotene", ["It dissolves."], [Section("Points", [Table("p", "", COLUMNS)])])
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def unwanted():
    raise AssertionError("This should not have been called.")


@pytest.fixture
def command(monkeypatch):
    stand_in = types.SimpleNamespace(name="solubility", summary="", reports=True)
    stand_in.configure = lambda parser: None
    stand_in.run = lambda arguments: Outcome(lambda: {"points": rows(COLUMNS)}, lambda: DOCUMENT)
    monkeypatch.setattr(jobs, "solubility", stand_in)
    return stand_in


def process(body, *words, **environment):
    """Starts the real command line, with `body` as the stand-in's `run`."""
    script = (
        "import os, sys, types\n"
        "from scfframe.cli import flags, jobs, main\n"
        "from scfframe.cli.delivery import Outcome\n"
        "from scfframe.base.document import Document\n"
        f"def solubility(arguments):\n{textwrap.indent(textwrap.dedent(body), '    ')}\n"
        "jobs.solubility = flags.command()(solubility)\n"
        "sys.exit(main())\n"
    )
    inherited = {name: value for name, value in os.environ.items() if name not in THREADS}
    return subprocess.Popen(
        [sys.executable, "-c", script, "solubility", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**inherited, **environment},
    )


def test_help_lists_every_command_and_imports_nothing_heavy():
    script = "import sys, scfframe.cli; scfframe.cli.main(['--help']); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert all(purpose in printed for purpose in SUMMARIES.values())
    assert not {"numpy", "rich", "scfframe.registry"} & set(printed.splitlines()[-1].split())


def test_version_and_a_commands_help(command, capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.startswith("scfframe 0.")
    assert main(["solubility", "--help"]) == 0
    assert "--overwrite" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["comapre"], "Did you mean 'compare'?"),
        (["--json", "fit"], "Give a command before '--json'"),
        (["solubility", "--jsno"], "Did you mean '--json'?"),
        (["solubility", "--out"], "expected one argument"),
        (["solubility", "--out", ""], "name a folder"),
        (["solubility", "extra"], "'extra' is one argument too many"),
    ],
)
def test_bad_usage_is_one_line(command, capsys, words, message):
    assert main(words) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (FitError("Too few \x1b[2J points."), 2, "scfframe: error: Too few \\x1b[2J points.\n"),
        (KeyboardInterrupt(), 130, "scfframe: interrupted.\n"),
    ],
)
def test_failures_have_a_code_and_one_message(command, capsys, error, code, message):
    def run(arguments):
        raise error

    command.run = run
    assert main(["solubility", "--json"]) == code
    assert capsys.readouterr() == ("", message)


def test_json_is_plain_and_builds_no_document(command, capsys):
    odd = {np.int64(1): (np.float32(0.5), np.bool_(True), np.array([[np.nan]]), -np.inf)}
    command.run = lambda _: Outcome(lambda: {"p": rows(COLUMNS), "odd": odd}, unwanted, exit_code=1)
    assert main(["solubility", "--json"]) == 1
    assert json.loads(capsys.readouterr().out) == {
        "p": [{"T": 308.15, "y": y, "status": "ok"} for y in (1.5e-5, None, None)],
        "odd": {"1": [0.5, True, [[None]], None]},
    }


def test_rows_refuses_columns_of_different_lengths():
    with pytest.raises(ValueError, match="differ in length"):
        rows({"T": [1, 2], "P": [1]})


def test_json_combines_with_out(command, capsys, tmp_path):
    words = ["solubility", "--json", "--out", str(tmp_path / "new" / "folder")]
    assert main(words) == 0
    out, err = capsys.readouterr()
    folder = tmp_path / "new" / "folder"
    assert err == ""
    assert json.loads((folder / "result.json").read_bytes()) == {"format": 1, **json.loads(out)}
    assert json.loads((folder / "record.json").read_bytes())["command"] == ["scfframe", *words]


def test_a_huge_result_is_not_held_as_json_unasked(command, capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(delivery, "RESULT_FILE_ROWS", 2)
    command.run = lambda _: Outcome(unwanted, lambda: DOCUMENT)
    assert main(["solubility", "--out", str(tmp_path)]) == 0
    assert "result.json is written only if you add --json" in capsys.readouterr().out
    assert (tmp_path / "p.csv").exists()


@pytest.mark.parametrize("name", ["report.html", "record.json", "p.csv"])
def test_a_changed_file_is_refused_before_the_work(command, capsys, tmp_path, name):
    words = ["solubility", "--out", str(tmp_path)]
    assert main(words) == 0
    (tmp_path / name).write_bytes(b"mine")
    working, command.run = command.run, lambda _: unwanted()
    assert main(words) == 2
    message = capsys.readouterr().err
    assert f"since: {name}" in message and "--overwrite" in message
    command.run = working
    assert main([*words, "--overwrite"]) == 0
    assert (tmp_path / name).read_bytes() != b"mine"


def test_a_folder_under_a_file_is_refused_before_the_work(command, capsys, tmp_path):
    (tmp_path / "file").touch()
    command.run = lambda _: unwanted()
    assert main(["solubility", "--out", str(tmp_path / "file" / "out")]) == 2
    assert "is not a folder" in capsys.readouterr().err


@pytest.mark.parametrize(("given", "used"), [({}, "1"), ({"OMP_NUM_THREADS": "3"}, "3")])
def test_threads_default_to_one_and_stray_output_avoids_json(given, used):
    body = """
        print("from Python"); os.write(1, b"from C"); print("direct", file=sys.__stdout__)
        return Outcome(lambda: {"threads": os.environ["OMP_NUM_THREADS"]}, sys.exit)
    """
    out, err = process(body, "--json", **given).communicate()
    assert json.loads(out) == {"threads": used}
    assert all(text in err for text in (b"from Python", b"from C", b"direct"))


@pytest.mark.parametrize("words", [[], ["--json"]])
def test_a_closed_pipe_is_quiet(words):
    body = "return Outcome(lambda: {'a': 'x' * 10**6}, lambda: Document('', ['x' * 999] * 200, []))"
    with process(body, *words) as running:
        running.stdout.close()
        assert running.stderr.read() == b""
    assert running.returncode == 0


def test_a_console_without_greek_spells_it_out():
    body = "return Outcome(sys.exit, lambda: Document('\\u03b2-carotene', [], []))"
    out, err = process(body, PYTHONIOENCODING="cp1252").communicate()
    assert (out.strip(), err) == (b"beta-carotene", b"")


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("Fitting [/x]") as advance:
        advance(3, 7)
    if terminal:
        assert "Fitting [/x]" in stream.getvalue() and "3/7" in stream.getvalue()
    else:
        assert stream.getvalue() == ""


def test_a_closed_pipe_is_quiet_on_windows_too():
    body = """
        import errno, io
        class Closed(io.TextIOWrapper):
            def write(self, text):
                raise OSError(errno.EINVAL, "Invalid argument")
        def content():
            import scfframe.cli.dispatch as dispatch
            dispatch.sys = types.SimpleNamespace(
                platform="win32", stdout=sys.__stdout__, stderr=sys.stderr
            )
            dispatch.print = Closed(io.BytesIO()).write
            import scfframe.cli.delivery as delivery
            delivery.print = dispatch.print
            return {}
        return Outcome(content, sys.exit)
    """
    with process(body, "--json") as running:
        assert running.stderr.read() == b""
    assert running.returncode == 0


def test_a_lack_of_memory_points_to_a_folder(command, capsys):
    def too_large():
        raise MemoryError

    command.run = lambda arguments: Outcome(too_large, unwanted)
    assert main(["solubility", "--json"]) == 2
    assert "--out" in capsys.readouterr().err
