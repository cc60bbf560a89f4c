"""Searches the data files of the `chemicals` package without importing it.

Its own functions need pandas and build an index of 70,000 substances, which takes seconds.
"""

import functools
import importlib.util
import mmap
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scfframe.errors import PluginError
from scfframe.interfaces import name_key

IDENTIFIERS = (
    "Identifiers/chemical identifiers example user db.tsv",
    "Identifiers/chemical identifiers pubchem small.tsv",
    "Identifiers/Inorganic db.tsv",
    "Identifiers/chemical identifiers pubchem large.tsv",
)
_SEPARATORS = b" _-\r"


class Substance(NamedTuple):
    cas: str
    formula: str
    molar_mass: float
    smiles: str
    inchikey: str
    systematic_name: str
    name: str

    def is_called(self, name: str) -> bool:
        """Whether `name` is one of its two principal names, rather than a synonym."""
        return name_key(name) in (name_key(self.name), name_key(self.systematic_name))


def with_cas(cas: str) -> Substance | None:
    found = (item for file in IDENTIFIERS for item in _containing(file, f"\t{cas}\t"))
    return next((substance for substance in found if substance.cas == cas), None)


def with_skeleton(inchikey: str) -> list[Substance]:
    """Every stereoisomer of a structure."""
    blocks = inchikey.split("-")
    found = (item for file in IDENTIFIERS for item in _containing(file, f"\t{blocks[0]}-"))
    return _distinct(item for item in found if item.inchikey.split("-")[::2] == blocks[::2])


def with_name(name: str) -> list[Substance]:
    """The substances whose principal name this is or, if there are none, whose synonym it is."""
    found: list[Substance] = []
    for file in IDENTIFIERS:
        found += _called(file, name)
        if principal := [substance for substance in found if substance.is_called(name)]:
            return _distinct(principal)
    return _distinct(found)


def common_names() -> list[str]:
    lines = (line for file in IDENTIFIERS for line in _content(file)[:].splitlines())
    return [line.split(b"\t", 9)[8].decode() for line in lines]


def constant(file: str, cas: str, column: str) -> float | None:
    """One cell of a table whose first column is the CAS number, with or without its dashes."""
    content = _content(file)
    headings = _line(content, 0).split("\t")
    for key in (cas, cas.replace("-", "")):
        start = content.find(f"\n{key}\t".encode())
        if start >= 0:
            cell = dict(zip(headings, _line(content, start + 1).split("\t"), strict=False))
            return float(cell[column]) if cell.get(column) else None
    return None


def _containing(file: str, text: str) -> Iterator[Substance]:
    content, needle = _content(file), text.encode()
    position = content.find(needle)
    while position >= 0:
        yield _substance(_line(content, position))
        position = content.find(needle, position + 1)


def _called(file: str, name: str) -> Iterator[Substance]:
    """Those with `name` among their names, whatever its spaces and dashes."""
    key = name_key(name)
    squeezed = key.encode().translate(None, _SEPARATORS)
    # Only fields that hold its longest word are compared. A short word is in too many of them.
    words = re.findall(r"[a-z0-9]{3,}", name.casefold()) or [name.casefold()]
    content, word = _content(file), max(words, key=len).encode()
    position = content.find(word)
    while position >= 0:
        start = content.rfind(b"\t", 0, position) + 1
        field = content[start : position + 2 * len(key) + 2].partition(b"\t")[0].partition(b"\n")[0]
        if field.lower().translate(None, _SEPARATORS) == squeezed:
            line = _line(content, position)
            if key in map(name_key, line.split("\t")[7:]):
                yield _substance(line)
        position = content.find(word, position + len(word))


def _distinct(substances: Iterable[Substance]) -> list[Substance]:
    first: dict[str, Substance] = {}
    for substance in substances:
        first.setdefault(substance.cas, substance)
    return list(first.values())


def _substance(line: str) -> Substance:
    _, cas, formula, mass, smiles, _, inchikey, systematic_name, name = line.split("\t", 9)[:9]
    return Substance(cas, formula, float(mass) / 1e3, smiles, inchikey, systematic_name, name)


def _line(content: mmap.mmap, position: int) -> str:
    start, end = content.rfind(b"\n", 0, position) + 1, content.find(b"\n", position)
    return content[start : end if end >= 0 else None].decode().rstrip("\r")


@functools.cache
def _content(file: str) -> mmap.mmap:
    package = importlib.util.find_spec("chemicals")
    try:
        with (Path(package.origin or "" if package else "").parent / file).open("rb") as stream:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError) as error:
        raise PluginError(
            f"The databank 'chemicals' cannot read '{file}' of the chemicals package. "
            "Install a version that has it: pip install chemicals==1.5.2"
        ) from error
