"""A report is written whole or not at all, and never over someone else's file."""

import errno
import functools
import hashlib
import itertools
import json
import os
import shutil
import sys

import numpy as np
import pytest

from scfframe.base.document import Document, Figure, Section, Table
from scfframe.errors import OutputError
from scfframe.report.render import folder as record
from scfframe.report.render.writer import write_report

write_brief = functools.partial(write_report, brief=True)


def report(value, *names, paper=False, **attachments):
    sections = [Section("", [Table(name, "", {"value": [value]}) for name in names])]
    paper = (lambda brief: report(value)) if paper else None
    return Document(f"Run {value}", [], sections, ["A paper."], attachments, paper=paper)


def contents(folder):
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {name: path.is_file() and path.read_bytes() for name, path in paths.items()}


def test_the_record_describes_the_run(tmp_path):
    data, out = tmp_path / "data.csv", tmp_path / "out"
    data.write_bytes(b"abc")
    write_report(report(1, "a", notes="β\n"), out, result={"n": np.nan}, inputs=[data])
    files = contents(out)
    written = json.loads(files.pop("record.json"))
    assert files.keys() == {"a.csv", "a.tex", "notes", "report.html", "result.json"}
    assert written["files"] == {name: hashlib.sha256(files[name]).hexdigest() for name in files}
    abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert written["inputs"] == [{"path": str(data), "sha256": abc}]
    assert (written["format"], written["citations"]) == (1, ["A paper."])
    assert written["versions"]["libraries"]["numpy"] == np.__version__
    assert files["notes"] == "β\n".encode()
    assert json.loads(files["result.json"]) == {"format": 1, "n": None}


def test_a_rerun_removes_only_its_own_unchanged_files(tmp_path):
    write_report(report(1, "kept", "stale"), tmp_path)
    (tmp_path / ".fits").mkdir()
    theirs = [tmp_path / name for name in (".fits/one", "notes.txt", "stale.tex")]
    for path in theirs:
        path.write_bytes(b"mine")
    write_report(report(2, "kept"), tmp_path)
    assert all(path.read_bytes() == b"mine" for path in theirs)
    assert not (tmp_path / "stale.csv").exists()
    assert (tmp_path / "kept.csv").read_bytes().endswith(b"2\r\n")


def test_a_foreign_file_needs_overwrite(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"mine")
    with pytest.raises(OutputError, match=r"a\.csv.*--overwrite"):
        write_report(report(1, "a"), tmp_path)
    assert contents(tmp_path) == {"a.csv": b"mine"}
    write_report(report(1, "a"), tmp_path, overwrite=True)
    assert contents(tmp_path)["a.csv"] != b"mine"


def test_an_annotated_record_is_the_users(tmp_path):
    write_report(report(1, "a"), tmp_path)
    path = tmp_path / "record.json"
    path.write_text(json.dumps({**json.loads(path.read_bytes()), "note": 1}), encoding="utf-8")
    with pytest.raises(OutputError, match=r"since: record\.json\."):
        write_report(report(2, "a"), tmp_path)


def test_a_record_cannot_claim_files_outside_its_folder(tmp_path):
    outside, path = tmp_path / "thesis.txt", tmp_path / "out" / "record.json"
    outside.write_bytes(b"mine")
    write_report(report(1), path.parent)
    edited = {**json.loads(path.read_bytes()), "files": {"../thesis.txt": record.sha256(outside)}}
    path.write_text(json.dumps(edited), encoding="utf-8")
    write_report(report(2), path.parent, overwrite=True)
    assert outside.exists()


def test_inputs_are_never_replaced_or_removed(tmp_path):
    write_report(report(1, "data", "old", study="first"), tmp_path)
    inputs = [tmp_path / name for name in ("data.csv", "old.csv", "study")]
    before = [path.read_bytes() for path in inputs]
    with pytest.raises(OutputError, match="this run reads: study"):
        write_report(report(2, study="second"), tmp_path, overwrite=True, inputs=inputs)
    write_report(report(2, "data"), tmp_path, overwrite=True, inputs=inputs)
    assert [path.read_bytes() for path in inputs] == before
    assert (tmp_path / "data-2.csv").exists()


def test_a_folder_is_never_replaced(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(OutputError, match="is a folder"):
        write_report(report(1, "a"), tmp_path, overwrite=True)


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_link_is_not_written_through(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "a.csv").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(OutputError, match="--overwrite"):
        write_report(report(1, "a"), tmp_path / "out")
    write_report(report(1, "a"), tmp_path / "out", overwrite=True)
    assert not (tmp_path / "elsewhere").exists()


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), OutputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_fault_while_staging_changes_nothing(tmp_path, fault, raised):
    def draw(figure):
        raise fault

    write_report(report(1, "a"), tmp_path)
    before = contents(tmp_path)
    blocks = [Table("a", "", {"value": [2]}), Figure("b", "", draw)]
    with pytest.raises(raised):
        write_report(Document("", [], [Section("", blocks)]), tmp_path)
    assert contents(tmp_path) == before


# Two tables' files, the paper's three, the page and the record move out, and then in.
@pytest.mark.parametrize(
    ("write_report", "move"),
    [(write_report, n) for n in (0, 8, 9, 13, 16, 17)] + [(write_brief, n) for n in range(3 + 3)],
)
def test_a_run_stopped_at_any_move(tmp_path, monkeypatch, write_report, move):
    out, killed, clean = tmp_path / "out", tmp_path / "killed", tmp_path / "clean"
    write_report(report(1, "a", "b", paper=True), out)
    before = contents(out)
    replace, moves = os.replace, itertools.count()

    def interrupted(source, destination):
        replace(source, destination)
        if next(moves) == move:
            shutil.copytree(out, killed)
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "replace", interrupted)
        write_report(report(2, "a", "c", paper=True), out)
    assert contents(out) == before
    # `killed` is what a process that had no chance to tidy up would have left.
    for folder in (killed, clean):
        write_report(report(3, "a"), folder)
    assert contents(killed).items() >= contents(clean).items()
    assert not any(contents(killed)[name] for name in contents(killed).keys() - contents(clean))


def test_the_paper_is_recorded_linked_and_replaced_like_any_file(tmp_path):
    page = write_report(report(1, paper=True), tmp_path)
    assert 'href="paper/paper.docx"' in page.read_text("utf-8")
    listed = json.loads((tmp_path / "record.json").read_bytes())["files"]
    assert listed["paper/paper.tex"] == record.sha256(tmp_path / "paper" / "paper.tex")
    (tmp_path / "paper" / "draft.docx").write_bytes(b"mine")
    write_report(report(2), tmp_path)
    assert contents(tmp_path / "paper") == {"draft.docx": b"mine"}


def test_a_brief_report_holds_nothing_else_and_still_knows_its_own_files(tmp_path):
    write_report(report(1, "a", paper=True), tmp_path)
    write_brief(report(2, "a", **{"fitted.toml": "a = 2"}), tmp_path)
    assert contents(tmp_path).keys() == {
        "report.html",
        "paper.docx",
        "tables.xlsx",
        "recommended.toml",
    }
    write_brief(report(3, "a"), tmp_path)
    assert contents(tmp_path).keys() == {"report.html", "paper.docx", "tables.xlsx"}
    for name in ("paper.docx", "report.html"):
        (tmp_path / name).write_bytes(b"mine" + (tmp_path / name).read_bytes())
        before = contents(tmp_path)
        with pytest.raises(OutputError, match=rf"since: {name}\."):
            write_brief(report(4, "a"), tmp_path)
        assert contents(tmp_path) == before
        write_brief(report(4, "a"), tmp_path, overwrite=True)


def test_an_edited_manuscript_stops_the_whole_run(tmp_path):
    write_report(report(1, "a", paper=True), tmp_path)
    edited = tmp_path / "paper" / "paper.docx"
    edited.write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(OutputError, match=r"since: paper/paper\.docx"):
        write_report(report(2, "a", paper=True), tmp_path)
    with pytest.raises(OutputError, match="this run reads: paper/p"):
        write_report(report(2, paper=True), tmp_path, overwrite=True, inputs=[edited])
    assert contents(tmp_path) == before


def test_a_file_is_never_replaced_by_a_subfolder(tmp_path):
    (tmp_path / "paper").write_bytes(b"mine")
    with pytest.raises(OutputError, match="where a folder is needed: paper"):
        write_report(report(1, paper=True), tmp_path, overwrite=True)
    assert contents(tmp_path) == {"paper": b"mine"}
