"""Searches the data files of the `chemicals` package without importing it.

Its own functions need pandas and build an index of 70,000 substances, which takes seconds. The
files are not part of its public interface, so their layout is checked as they are opened.
"""

import functools
import importlib.util
import itertools
import mmap
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from scfframe.errors import PluginError
from scfframe.interfaces import name_key

IDENTIFIERS = (
    "Identifiers/chemical identifiers example user db.tsv",
    "Identifiers/chemical identifiers pubchem small.tsv",
    "Identifiers/Inorganic db.tsv",
    "Identifiers/chemical identifiers pubchem large.tsv",
)
HANDBOOK = "Misc/Physical Constants of Organic Compounds.csv"
CRC = ("CRC Handbook", HANDBOOK)
CRC_INORGANIC = ("CRC Handbook", "Misc/Physical Constants of Inorganic Compounds.csv")
SUPPORTED = "chemicals>=1.5.2,<1.6"

_SEPARATORS = b" _-\r"
_LAYOUT = re.compile(r"-?\d+\t\d+-\d\d-\d\t[^\t]*\t[\d.]+\t[^\t]*\t[^\t]*\t[A-Z-]*\t[^\t]*\t")
# Such as the end of "atropine [usp:ban]", which marks an official name.
_OFFICIAL = r" [\[(](?:inn|usan|usp|ban|jan|nf|iso)\b[^\t\n]*"
_OFFICIAL_BYTES = re.compile(_OFFICIAL.encode())
_MORE = "…"
_SCANS_BEFORE_INDEXING = 60
"""So many scans cost about as much as the index that makes the rest nearly free."""
_scans = itertools.count()


class Substance(NamedTuple):
    cas: str
    formula: str
    molar_mass: float
    smiles: str
    inchikey: str
    systematic_name: str
    name: str
    synonyms: list[str]

    @classmethod
    def of(cls, line: str) -> Self:
        _, cas, formula, mass, smiles, _, inchikey, systematic, name, *synonyms = line.split("\t")
        return cls(cas, formula, float(mass) / 1e3, smiles, inchikey, systematic, name, synonyms)

    def is_called(self, name: str) -> bool:
        """Whether `name` is one of its two principal names, rather than a synonym."""
        return name_key(name) in (name_key(self.name), name_key(self.systematic_name))

    def is_officially(self, name: str) -> bool:
        """Whether a pharmacopoeia or the like is cited for this synonym."""
        marked = (re.subn(_OFFICIAL, "", synonym) for synonym in self.synonyms)
        return any(count and name_key(bare) == name_key(name) for bare, count in marked)


def with_cas(cas: str) -> Substance | None:
    return next((each for each in _containing(f"\t{cas}\t", cas) if each.cas == cas), None)


def with_skeleton(inchikey: str) -> list[Substance]:
    """Every stereoisomer of a structure."""
    blocks = inchikey.split("-")
    found = _containing(f"\t{blocks[0]}-", blocks[0])
    return distinct(item for item in found if item.inchikey.split("-")[::2] == blocks[::2])


def with_name(name: str) -> list[Substance]:
    """The substances whose principal name this is or, if there are none, whose synonym it is."""
    key = name_key(name)
    # Only fields that hold its longest word are compared. A short word is in too many of them.
    word = max(re.findall(r"[a-z0-9]{3,}", name.casefold()) or [name.casefold()], key=len)
    squeezed = _squeezed(key.encode())

    def is_name(content: mmap.mmap, position: int) -> bool:
        start = content.rfind(b"\t", 0, position) + 1
        field = content[start : position + 2 * len(key) + 8].partition(b"\t")[0].partition(b"\n")[0]
        return _squeezed(_OFFICIAL_BYTES.sub(b"", field)) == squeezed

    found: list[Substance] = []
    for lines in _search(word, key, is_name):
        for line in lines:
            if key in map(name_key, re.sub(_OFFICIAL, "", line).split("\t")[7:]):
                found.append(Substance.of(line))
        if principal := [substance for substance in found if substance.is_called(name)]:
            return distinct(principal)
    return distinct(found)


def with_first_word(word: str) -> list[Substance]:
    """The substances whose common name is this word and more, such as its salts."""
    start = f"{word.casefold()} "
    found = _containing(f"\t{start}", start.replace(" ", _MORE))
    return distinct(item for item in found if item.name.casefold().startswith(start))


def in_handbook(name: str) -> str | None:
    """The CAS number of the organic compound that has this name in the CRC Handbook."""
    return _handbook_names().get(_squeezed(name_key(name).encode()))


@functools.cache
def names() -> list[str]:
    """The common names, and the long synonyms of one word: trade names resemble each other."""
    word = re.compile(rb"\t([a-z]{9,})(?=[\t\r\n]| [\[(](?:inn|usan|usp|ban)\b)")
    common = [line.split(b"\t", 9)[8] for file in IDENTIFIERS for line in lines_of(file)]
    synonyms = [name for file in IDENTIFIERS for name in word.findall(_content(file))]
    return [name.decode() for name in (*common, *synonyms)]


def constant(file: str, cas: str, heading: str) -> float | None:
    """One cell of a table whose first column is the CAS number, with or without its dashes."""
    content, place = _content(file), _place(file, heading)
    for key in (cas, cas.replace("-", "")):
        if (start := content.find(f"\n{key}\t".encode())) >= 0:
            cell = "".join(_line(content, start + 1).split("\t")[place : place + 1])
            try:
                return float(cell) if cell else None
            except ValueError:
                raise _changed(file, f"has {cell!r:.40} where a number belongs") from None
    return None


def listed(cas: str, heading: str, sources: Iterable[tuple[str, str]]) -> list[tuple[float, str]]:
    """Each value that these tables have, with its source. Only omega can be zero or less."""
    found = ((constant(file, cas, heading), source) for source, file in sources)
    return [(x, source) for x, source in found if x is not None and (x > 0 or heading == "omega")]


def _place(file: str, heading: str) -> int:
    headings = _line(_content(file), 0).split("\t")
    if headings[0] != "CAS" or heading not in headings:
        raise _changed(file, f"has no columns 'CAS' and '{heading}'")
    return headings.index(heading)


@functools.cache
def _handbook_names() -> dict[bytes, str]:
    place = _place(HANDBOOK, "Name")
    rows = (line.split(b"\t") for line in lines_of(HANDBOOK)[1:])
    return {_squeezed(row[place]): row[0].decode() for row in rows}


def _containing(text: str, key: str) -> Iterator[Substance]:
    return (Substance.of(line) for lines in _search(text, key) for line in lines)


def _search(
    text: str, key: str, counts: Callable[[mmap.mmap, int], bool] = lambda *_: True
) -> Iterator[list[str]]:
    """File by file, the lines that hold `text` where it `counts`. The index has them as `key`."""
    is_indexed, needle = next(_scans) >= _SCANS_BEFORE_INDEXING, text.encode()
    for file in IDENTIFIERS:
        content = _content(file)
        if is_indexed:
            (hashes, starts), wanted = _index(file), hash(_squeezed(key.encode()))
            first, last = (np.searchsorted(hashes, wanted, side) for side in ("left", "right"))
            positions = sorted(set(starts[first:last].tolist()))
        else:
            positions, at = [], content.find(needle)
            while at >= 0:
                if counts(content, at):
                    positions.append(at)
                at = content.find(needle, at + len(needle))
        yield [_line(content, position) for position in positions]


@functools.cache
def _index(file: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The sorted hashes of every CAS number, skeleton and name, and where its line starts."""
    hashes: list[int] = []
    counts, starts, start = [], [], 0
    for line in _content(file)[:].split(b"\n"):
        if len(fields := _squeezed(_OFFICIAL_BYTES.sub(b"", line)).split(b"\t")) > 8:
            keys = [fields[1], fields[6][:14], *fields[7:]]
            first, space, _ = line.split(b"\t", 9)[8].partition(b" ")
            if space:
                keys.append(_squeezed(first + _MORE.encode()))
            hashes += map(hash, keys)
            counts.append(len(keys))
            starts.append(start)
        start += len(line) + 1
    every = np.array(hashes, dtype=np.int64)
    order = np.argsort(every)
    return every[order], np.repeat(np.array(starts, dtype=np.int64), counts)[order]


def _squeezed(text: bytes) -> bytes:
    return text.lower().translate(None, _SEPARATORS)


def distinct(substances: Iterable[Substance]) -> list[Substance]:
    first: dict[str, Substance] = {}
    for substance in substances:
        first.setdefault(substance.cas, substance)
    return list(first.values())


def lines_of(file: str) -> list[bytes]:
    return _content(file)[:].splitlines()


def _line(content: mmap.mmap, position: int) -> str:
    start, end = content.rfind(b"\n", 0, position) + 1, content.find(b"\n", position)
    return content[start : end if end >= 0 else None].decode().rstrip("\r")


def _folder() -> Path:
    package = importlib.util.find_spec("chemicals")
    return Path(package.origin or "" if package else "").parent


@functools.cache
def _content(file: str) -> mmap.mmap:
    try:
        with (_folder() / file).open("rb") as stream:
            content = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError) as error:
        raise _changed(file, "cannot be read") from error
    if file in IDENTIFIERS and not _LAYOUT.match(_line(content, 0)):
        raise _changed(file, "has other columns than before")
    return content


def _changed(file: str, problem: str) -> PluginError:
    return PluginError(
        f"The databank 'chemicals' reads '{file}' of the chemicals package, which {problem}. "
        f'Install a version that it knows: pip install "{SUPPORTED}"'
    )
