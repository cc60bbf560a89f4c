"""Studies, and ways to run them and read their reports."""

import contextlib
import csv
import html
import io
import itertools
import json
import re
from pathlib import Path

import scfframe
from scfframe.cli import main
from scfframe.report.render.images import shown_labels

EXAMPLE = Path(scfframe.__file__).parent / "examples" / "anthracene"
SMILES = "c1ccc2cc3ccccc3cc2c1"
ONE_EOS = '[compare]\neos = ["peng-robinson"]\nsolid = ["sublimation"]\n'


def run(*words, code=0):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(word) for word in words]) == code
    return json.loads(printed.getvalue()) if "--json" in words else printed.getvalue()


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def points(*cosolvents):
    return [row for row in table(EXAMPLE / "anthracene.csv") if row["cosolvent"] in cosolvents]


def data_file(folder, rows):
    with (folder / "anthracene.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return folder / "anthracene.csv"


def study(folder, rows, more="", head=None):
    """The anthracene example on these rows; or, with a `head`, another study of them."""
    data_file(folder, rows)
    text = (EXAMPLE / "study.toml").read_text("utf-8")
    if head is not None:
        text = f'format = 1\n{head}\n[data]\nfile = "anthracene.csv"\n'
    (folder / "study.toml").write_text(text + more, "utf-8")
    return folder / "study.toml"


def page_text(folder):
    page = (folder / "report.html").read_text("utf-8")
    return html.unescape(re.sub(r"<[^>]*>", "", page))


def overlaps(sheet):
    """The tick labels and legends of a figure that touch one another, or leave the sheet."""
    sheet.canvas.draw()
    texts = [text for a in sheet.axes for axis in (a.xaxis, a.yaxis) for text in shown_labels(axis)]
    boxes = {each: each.get_window_extent() for each in (*texts, *sheet.legends)}
    outside = [each for each, box in boxes.items() if box.x0 < 0 or box.x1 > sheet.bbox.x1]
    pairs = itertools.combinations(boxes, 2)
    return outside + [(one, other) for one, other in pairs if boxes[one].overlaps(boxes[other])]
