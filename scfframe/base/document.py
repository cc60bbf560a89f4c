"""What a job has to say, apart from how it is shown: on a terminal, as HTML, Word or any other."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import attrs

from scfframe.base.notes import Note, Severity, gravest_first
from scfframe.base.prose import Math

if TYPE_CHECKING:
    import matplotlib.figure


class Worded(str):
    """A cell or a heading that is its `label` in CSV and JSON, and its `words` everywhere else."""

    words: str

    def __new__(cls, label: str, words: str = "") -> Self:
        worded = super().__new__(cls, label)
        worded.words = words or label
        return worded


class Hint(str):
    """A sentence on what to type next, which a front end with no terminal leaves out."""


class Code(Hint):
    """A line to be read or typed just as it is, such as a command or an equation."""


class Rounded(float):
    """A number that is shown in a chosen `form`, such as ".2f", and saved with all its digits."""

    printed: str

    def __new__(cls, value: float, form: str = "g") -> Self:
        number = super().__new__(cls, value)
        number.printed = format(value, f"z{form}")
        return number


def in_words(text: str) -> str:
    return text.words if isinstance(text, Worded | Note) else text


@attrs.frozen(eq=False)
class Table:
    """Columns under headings that carry their units. None and NaN are missing values."""

    name: str
    """The stem of its files. It may hold a user's text: the writer makes it safe."""
    caption: str
    columns: Mapping[str, Sequence[Any] | Any]
    terminal: Sequence[str] | bool = True
    """The headings to print on a terminal: these, all or none."""
    main: bool = False
    """Whether the page and a notebook open with it, and not with the first that is printed."""
    footnotes: Sequence[str] = attrs.field(default=(), kw_only=True)

    @property
    def printed_columns(self) -> Mapping[str, Any]:
        if isinstance(self.terminal, bool):
            return self.columns
        headings = {heading: heading for heading in self.columns}
        return {headings[heading]: self.columns[heading] for heading in self.terminal}


@attrs.frozen(eq=False)
class Figure:
    """A figure that is drawn only when it is written, onto an empty one of `size` inches."""

    name: str
    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]
    size: tuple[float, float] = (3.5, 2.9)
    main: bool = False
    """Whether the page opens with it and `plot()` gives it, and not the first of its document."""
    likeness: object = attrs.field(default=None, kw_only=True, repr=False)
    """If given, it is equal for figures that differ only in their words. They are drawn once."""


@attrs.frozen(eq=False)
class Equation:
    name: str
    math: Math


Block = str | Table | Figure | Equation
"""A sentence that is a `Note` stands out where it is, or joins the footnote if it is routine."""


def _filled(blocks: Iterable[Block]) -> list[Block]:
    return list(filter(None, blocks))


def _said_once(sentences: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, sentences)))


@attrs.frozen
class Section:
    """An empty sentence is dropped, and a section with no block is not shown."""

    heading: str
    blocks: Sequence[Block] = attrs.field(converter=_filled)
    terminal: bool = True


@attrs.frozen
class Document:
    """A conclusion in plain words, then the evidence."""

    title: str
    conclusion: Sequence[str]
    """The first sentence is the headline. A `Note` among them counts as one of the `notes`."""
    sections: Sequence[Section]
    citations: Sequence[str] = attrs.field(default=(), converter=_said_once)
    attachments: Mapping[str, str] = attrs.field(factory=dict)
    """Further text files by name, such as a fitted study."""
    notes: Sequence[str] = attrs.field(default=(), kw_only=True)
    """Alarms precede the conclusion, a few cautions follow it, and the rest are folded away."""
    remarks: Sequence[str] = attrs.field(default=(), kw_only=True)
    """What the authors of a manuscript must see to. It stands in the box with the notes."""
    extras: Sequence[Table | Figure] = attrs.field(default=(), kw_only=True)
    """Further sheets of its workbook, and images, which its text leaves out."""
    paper: Callable[[bool], "Document"] | None = attrs.field(default=None, kw_only=True)
    """Makes the section of a manuscript, if the job has one: with fewer figures if `brief`."""
    one_screen: bool = attrs.field(default=False, kw_only=True)
    """Whether a terminal shortens its tables and cautions until all fits on one screen."""

    @property
    def sentences(self) -> list[str]:
        return [text for text in self.conclusion if text and not isinstance(text, Note)]

    @property
    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]

    @property
    def exhibits(self) -> list[Table | Figure]:
        """The tables and figures, in order."""
        return list(dict.fromkeys(b for b in self.blocks if isinstance(b, Table | Figure)))

    @property
    def figures(self) -> list[Figure]:
        return [each for each in self.exhibits if isinstance(each, Figure)]

    @property
    def printed_tables(self) -> list[Table]:
        return [b for b in self.exhibits if isinstance(b, Table) and (b.main or b.terminal)]

    @property
    def main_figure(self) -> Figure | None:
        return max(self.figures, key=lambda figure: figure.main, default=None)

    @property
    def main_table(self) -> Table | None:
        return max(self.printed_tables, key=lambda table: table.main, default=None)

    def without(self, *shown: Block | None) -> list[Section]:
        """The sections that hold more than routine notes and the blocks `shown` elsewhere."""
        rest = (
            attrs.evolve(own, blocks=[b for b in own.blocks if not (_is_routine(b) or b in shown)])
            for own in self.sections
        )
        return [section for section in rest if section.blocks]

    def notes_of(self, severity: Severity) -> list[Note]:
        """Each once. Those within sections stay there, unless they are routine."""
        own = [*(text for text in self.conclusion if isinstance(text, Note)), *self.notes]
        own += [block for block in self.blocks if isinstance(block, Note) and _is_routine(block)]
        return [note for note in gravest_first(own) if note.severity == severity]


def _is_routine(block: Block) -> bool:
    return isinstance(block, Note) and block.severity == "routine"
