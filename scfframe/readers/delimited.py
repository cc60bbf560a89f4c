"""Text whose columns are separated by tabs, semicolons, commas, bars or only spaces."""

import csv
import functools
import itertools
import re
from collections.abc import Iterator

from scfframe.base import limits
from scfframe.base.composition import parse_amount, take_power
from scfframe.base.spelling import plain
from scfframe.errors import InputError
from scfframe.readers.account import Account
from scfframe.readers.layout import HEADER_WITHIN, find_tables, is_numeric_row
from scfframe.readers.numbers import is_plain_number, parse_number
from scfframe.readers.reading import Row
from scfframe.readers.roles import STATE, find_unit
from scfframe.readers.table import CellTable

_SEPARATORS = "\t;|,"
_SAMPLED_CHARACTERS = 100_000
_SAMPLED_NUMBERS = 20
_VALUE = r"[-+−]?\d[\d.,]{0,40}(?:[eE][-+]?\d{1,3}| ?[×x·] ?10[-−^\d⁻⁰¹²³⁴⁵⁶⁷⁸⁹]{1,5})?"
_PASTED_NUMBER = re.compile(rf"(?<!\S)(?!10\^?[-−]){_VALUE}(?: ?± ?{_VALUE})?(?!\S)")
_JOINS_BOTH = tuple("±×·⋅*/=")


def read_delimited(text: str, account: Account) -> list[CellTable]:
    """The tables in `text`, split by the first separator that reveals one."""
    start = text[:_SAMPLED_CHARACTERS]
    present = [separator for separator in _SEPARATORS if separator in start]
    headed: list[str] = []
    problem = None
    for separator in [*present, " "]:
        # Spaces can split anything, so they must not hide what is wrong with a proper table.
        if problem and separator == " ":
            raise problem
        trial = Account(account.name, account.options, melting=account.melting)
        trial.understood = account.understood
        try:
            tables = find_tables(_sample(rows(text, separator, trial)), trial, separator)
        except InputError as error:
            if separator == " " and not headed:
                raise
            problem = problem or error
            continue
        if tables and tables[0].rows:
            break
        headed += [separator] * bool(tables)
    else:
        # With no table, the cells are still shown, split as seems likeliest.
        separator = next(iter(headed), max(present, key=start.count, default="\t"))
    if separator != " ":
        account.limit("cells", text.count(separator), limits.CELLS)
    return find_tables(rows(text, separator, account), account, separator)


def _sample(source: Iterator[Row]) -> Iterator[Row]:
    numeric = 0
    for row, cells in itertools.islice(source, HEADER_WITHIN):
        yield row, cells
        numeric += sum(map(is_plain_number, cells)) > 1
        if numeric > _SAMPLED_NUMBERS:
            return


def _lines(text: str, name: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > limits.LINE_LENGTH:
            what = f"{name}, characters in a line"
            limits.enforce(what, end - start, limits.LINE_LENGTH, "Is it a table?")
        yield text[start:end]
        start = end


def rows(text: str, separator: str, account: Account) -> Iterator[Row]:
    """Each row's number and cells. A space as `separator` stands for text pasted from a paper."""
    lines = _lines(text, account.name)
    if separator == " ":
        yield from enumerate(map(_split_at_spaces, lines), 1)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row = 1
    unclosed = 'a quotation mark (") opens here and takes in the rows below.'
    try:
        for cells in reader:
            if reader.line_num > row and _holds_rows(cells, separator):
                raise account.error(unclosed, "Close or remove it.", row=row)
            yield row, cells
            row = reader.line_num + 1
    except csv.Error:
        raise account.error(unclosed, "Close or remove it.", row=row) from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(is_numeric_row(line.split(separator)) for line in lines)


def _split_at_spaces(line: str) -> list[str]:
    """The cells of a line pasted from a paper, in which `10^5 y` and `1.2 ± 0.1` are one each."""
    if not _PASTED_NUMBER.sub("", line).strip():
        return _PASTED_NUMBER.findall(line)
    words = line.split()
    if words[0] == "#" and not is_numeric_row(words):
        line = line.replace("#", " ", 1)
    cells = []
    for part in re.split(r"\s{2,}|\t", line.strip()):
        words = part.split()
        joined: list[str] = []
        for word, following in itertools.zip_longest(words, words[1:], fillvalue=""):
            if joined and _continues(joined[-1], word, following):
                joined[-1] += f" {word}"
            else:
                joined.append(word)
        cells += joined
    return cells


def _continues(cell: str, word: str, following: str) -> bool:
    """Whether `word` belongs to the cell before it."""
    if len(cell) > 100:
        return False
    unclosed = cell.count("(") + cell.count("[") > cell.count(")") + cell.count("]")
    if unclosed or word.startswith(_JOINS_BOTH) or word in ("+/-", "%"):
        return True
    if cell.endswith((*"±×·⋅/=", " *", " x", "+/-")) or (word == "x" and following[:2] == "10"):
        return True
    if is_plain_number(word) and not _is_power(word):
        return False
    # "10^5 y" is a heading, although it also reads as a number with a footnote.
    if parse_number(cell) is not None and not re.fullmatch(r"10\S+ [xyXY]", cell):
        if _is_power(cell) and parse_amount(plain(word)).symbol:
            return True
        is_exponent = re.fullmatch(r"10(\^-?|-)\d+", plain(word)) and is_plain_number(cell)
        return bool(is_exponent or _is_condition_unit(word) or re.fullmatch("[a-e]", word))
    if _is_unit(cell):
        return False
    if _is_power(word):
        is_result = bool(parse_amount(plain(cell)).symbol)
        return is_result and not parse_amount(plain(following)).symbol
    return word[0] in "([" or _is_unit(word) or plain(word) in ("fraction", "exp", "calc")


def _is_power(word: str) -> bool:
    if not word.startswith("10"):
        return False
    powers, rest = take_power(plain(word))
    return bool(powers) and not rest.strip() and not re.fullmatch("10+", word)


@functools.lru_cache(maxsize=1024)
def _is_condition_unit(word: str) -> bool:
    return any(find_unit(word, role) for role in STATE)


@functools.lru_cache(maxsize=1024)
def _is_unit(word: str) -> bool:
    amount = parse_amount(plain(word))
    is_amount = amount.basis is not None and not amount.symbol and not amount.words
    return _is_condition_unit(word) or (is_amount and "fraction" not in plain(word))
