"""`scfframe example`: lists the bundled studies, or copies one out."""

import shlex
from pathlib import Path

from scfframe.base.document import Document, Section, Table
from scfframe.base.examples import bundled_examples
from scfframe.base.files import write_atomically
from scfframe.cli.delivery import Outcome
from scfframe.cli.flags import Arguments, command, flag
from scfframe.errors import InputError, OutputError, did_you_mean
from scfframe.report.render.json_text import rows
from scfframe.values.components import name_key


@command(
    flag("name", "NAME", "leave out to list them", nargs="?"),
    flag("folder", "DIR", "by default, NAME", nargs="?", type=Path),
)
def example(arguments: Arguments) -> Outcome:
    studies = bundled_examples()
    if arguments.name is None:
        columns = {"name": [*studies], "description": [_header(s)[0] for s in studies.values()]}
        section = Section("Examples", [Table("examples", "The bundled studies", columns)])
        page = Document("Examples", ["Copy one out with: scfframe example NAME DIR"], [section])
        return Outcome(lambda: {"examples": rows(columns)}, lambda: page)
    name = next((known for known in studies if name_key(known) == name_key(arguments.name)), None)
    if name is None:
        hint = did_you_mean(arguments.name, studies)
        raise InputError(f"There is no example '{arguments.name}'. {hint}")
    study, folder = studies[name], arguments.folder or Path(name)
    files, copy = _copy(study.parent, folder, arguments.overwrite), folder / study.name
    run = _header(study)[1].replace(study.name, shlex.quote(copy.as_posix()))
    page = Document(f"The {name} example", [f"Wrote {', '.join(files)}.", f"Next: {run}"], ())
    return Outcome(lambda: {"study": str(copy), "files": files}, lambda: page)


def _header(study: Path) -> tuple[str, str]:
    """A study's first two lines are its description and the command that runs it."""
    description, run = study.read_text("utf-8").splitlines()[:2]
    return description.removeprefix("# "), run.removeprefix("# Run: ")


def _copy(source: Path, folder: Path, overwrite: bool) -> list[str]:
    contents = {folder / file.name: file.read_bytes() for file in sorted(source.glob("*.*"))}
    try:
        for target, content in contents.items():
            if not overwrite and target.exists() and target.read_bytes() != content:
                raise OutputError(f"{target} exists. Choose another folder, or add --overwrite.")
        folder.mkdir(parents=True, exist_ok=True)
        for target, content in contents.items():
            write_atomically(target, content)
    except OSError as error:
        raise OutputError(f"Cannot write to {folder}: {error.strerror}.") from error
    return [str(target) for target in contents]
