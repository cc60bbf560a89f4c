"""Writes a document as a folder, whole or not at all: a brief one, or one with every format."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from scfframe.base.document import Block, Code, Document, Figure, Section, Table
from scfframe.errors import OutputError
from scfframe.report.render import folder as records
from scfframe.report.render.cells import row_count
from scfframe.report.render.folder import PAGE, RECORD, OutputFolder
from scfframe.report.render.json_text import json_pieces
from scfframe.report.render.page import Links, page_html
from scfframe.report.render.text import FileNames, safe_stem, split_suffix

RESULT = "result.json"
_WORD, _LATEX, _WORKBOOK = "paper.docx", "paper.tex", "tables.xlsx"
_PAPER, _FIGURES = "paper", "figures"
_RECOMMENDED, _FITTED = "recommended", "fitted"
_ROWS_OF_A_PAGE = 50

Place = str | os.PathLike[str]
Files = dict[str, Callable[[Path], object]]
"""What writes each file, by its path from the folder."""


def write_report(
    document: Document,
    folder: Place,
    overwrite: bool = False,
    *,
    brief: bool = False,
    result: Mapping[str, Any] | None = None,
    inputs: Sequence[Place] = (),
    command: Sequence[str] = (),
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Path:
    """Write every table and figure in every format, and return the path of the page.

    If `brief`, write the page, the Word file, the workbook, the figures and the model to use.
    An earlier report in `folder` is replaced. Other files are replaced only with `overwrite`,
    and `inputs` never. `result` becomes result.json; `inputs` and `command` go in the record.
    """
    target = OutputFolder(Path(folder), overwrite, [Path(path) for path in inputs])
    with _explained(target.path):
        files = _few_files(document) if brief else _all_files(document, result, target)
        target.check(files)
        with target.staged() as stage:
            for done, (name, write) in enumerate(files.items()):
                progress(done, len(files))
                (stage / name).parent.mkdir(exist_ok=True)
                write(stage / name)
            if brief:
                records.append_record(stage, command)
            else:
                records.write_record(stage, command, target.inputs, document.citations)
    return target.path / PAGE


def check_folder(folder: Path, overwrite: bool, command: Sequence[str], brief: bool) -> None:
    """Refuse, before any work is done, a folder in which the writing is set to fail."""
    with _explained(folder):
        earlier = records.read_record(folder / (PAGE if brief else RECORD))
        # The same command is likely to write the same files again.
        repeated = earlier["files"] if earlier and earlier["command"][:2] == [*command[:2]] else ()
        certain = [_WORD, _WORKBOOK] if brief else [RESULT, RECORD]
        OutputFolder(folder, overwrite).check([PAGE, *certain, *repeated])


def with_recommended_alone(document: Document) -> Document:
    """It saves one model for each solute, under the name that its commands give too."""
    saved = {n: text for n, text in document.attachments.items() if n.startswith(_RECOMMENDED)}
    if saved:
        return attrs.evolve(document, attachments=saved)
    saved = {n.replace(_FITTED, _RECOMMENDED, 1): t for n, t in document.attachments.items()}
    conclusion = [
        Code(line.replace(_FITTED, _RECOMMENDED, 1)) if saved and isinstance(line, Code) else line
        for line in document.conclusion
    ]
    return attrs.evolve(document, conclusion=conclusion, attachments=saved)


def _few_files(document: Document) -> Files:
    from scfframe.report.render.printed import Numbering

    page = with_recommended_alone(document)
    if page.paper:  # No figure is drawn for the page alone.
        paper = page.paper(True)
        sections = [Section("Figures", paper.figures)]
        for own in page.sections:
            rest = [block for block in own.blocks if not isinstance(block, Figure)]
            sections.append(Section(own.heading, rest))
        page = attrs.evolve(page, sections=sections)
    else:
        paper = _without_long_tables(page)
    numbering, models = Numbering(paper), _attachments(page, FileNames())
    pictures = {each: f"{_FIGURES}/{numbering.stem(each)}.png" for each in paper.figures}
    # The Word file draws the figures.
    files = _office(paper, "", is_manuscript=page.paper is not None) | models
    files |= {name: functools.partial(_write_image, each) for each, name in pictures.items()}
    links: dict[Table | Figure, Links] = {each: {"PNG": name} for each, name in pictures.items()}
    papers = {name: name for name in (_WORD, _WORKBOOK)}
    return files | {PAGE: lambda path: path.write_bytes(page_html(page, links, papers, [*models]))}


def _without_long_tables(page: Document) -> Document:
    """Tables such as the points of a figure would fill pages of Word. The workbook has them."""
    pointers: dict[Block, Block] = {}
    extras, printed = list(page.extras), page.printed_tables
    for table in (each for each in page.exhibits if isinstance(each, Table)):
        if table not in printed and row_count(table.columns) > _ROWS_OF_A_PAGE:
            sheet = f"Data {len(pointers) + 1}"
            pointers[table] = f"{sheet} is in {_WORKBOOK}. {table.caption}".strip()
            extras.append(attrs.evolve(table, name=f"{sheet} {safe_stem(table.name)}"))
    sections = [Section(s.heading, [pointers.get(b, b) for b in s.blocks]) for s in page.sections]
    return attrs.evolve(page, sections=sections, extras=extras)


def _all_files(document: Document, result: Mapping[str, Any] | None, target: OutputFolder) -> Files:
    from scfframe.report.render.latex import latex_file, latex_table
    from scfframe.report.render.printed import Numbering
    from scfframe.report.render.spreadsheets import write_csv

    names = FileNames()
    names.reserve([PAGE, RESULT, RECORD, _PAPER])
    files = _attachments(document, names)
    if result is not None:
        files[RESULT] = _text(json_pieces({"format": records.FORMAT, **result}))
    others, papers, links = [*files, RECORD], {}, dict[Table | Figure, Links]()
    names.reserve(target.input_names())
    for each in document.exhibits:
        if isinstance(each, Table):
            stem = names.claim(each.name, ".csv", ".tex")
            links[each] = {"CSV": f"{stem}.csv", "LaTeX": f"{stem}.tex"}
            files[f"{stem}.csv"] = functools.partial(write_csv, each)
            files[f"{stem}.tex"] = _text([latex_table(each, stem)])
        else:
            stem = names.claim(each.name, ".svg", ".png")
            links[each] = {"SVG": f"{stem}.svg", "PNG": f"{stem}.png"}
            files |= _images(each, stem)
    if document.paper:
        paper = document.paper(False)
        numbering = Numbering(paper)
        for each in (*paper.figures, *paper.extras):
            if isinstance(each, Figure):
                stem = each.name if each in paper.extras else numbering.stem(each)
                files |= _images(each, f"{_PAPER}/{stem}")
        papers = {name: f"{_PAPER}/{name}" for name in (_WORD, _LATEX, _WORKBOOK)}
        files[papers[_LATEX]] = lambda path: path.write_bytes(latex_file(paper))
        files |= _office(paper, f"{_PAPER}/")
    return files | {PAGE: lambda path: path.write_bytes(page_html(document, links, papers, others))}


def _office(paper: Document, prefix: str, is_manuscript: bool = True) -> Files:
    from scfframe.report.render.spreadsheets import excel_file
    from scfframe.report.render.word import word_file

    return {
        prefix + _WORD: lambda path: path.write_bytes(word_file(paper, is_manuscript)),
        prefix + _WORKBOOK: lambda path: path.write_bytes(excel_file(paper)),
    }


def _attachments(document: Document, names: FileNames) -> Files:
    named = {split_suffix(name): text for name, text in document.attachments.items()}
    return {names.claim(stem, end) + end: _text([text]) for (stem, end), text in named.items()}


def _images(figure: Figure, stem: str) -> Files:
    return dict.fromkeys([f"{stem}.svg", f"{stem}.png"], functools.partial(_write_image, figure))


def _write_image(figure: Figure, path: Path) -> None:
    from scfframe.report.render.images import render

    images = render(figure, vector=path.suffix == ".svg")
    path.write_bytes(images.svg if path.suffix == ".svg" else images.png())


def _text(pieces: Iterable[str]) -> Callable[[Path], object]:
    def write(path: Path) -> None:
        with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.writelines(pieces)

    return write


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are kept.",
            remedy="Make room, close any program that has them open, or choose another folder.",
        ) from error
