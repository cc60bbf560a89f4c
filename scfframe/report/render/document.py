"""What a command has to say, apart from how it is shown."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

if TYPE_CHECKING:
    import matplotlib.figure


@attrs.frozen
class Table:
    """Columns under headings that carry their units. None and NaN are missing values."""

    name: str
    """The stem of its files. It may hold a user's text: the writer makes it safe."""
    caption: str
    columns: Mapping[str, Sequence[Any] | Any]
    terminal: Sequence[str] | bool = True
    """The headings to print on a terminal: these, all or none."""


@attrs.frozen
class Figure:
    """A figure that is drawn only when it is written, onto an empty one of `size` inches."""

    name: str
    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]
    size: tuple[float, float] = (3.5, 2.9)
    main: bool = False
    """Whether `plot()` shows it, and not the first of its document."""


@attrs.frozen
class Caution:
    """A sentence that stands out as a warning."""

    text: str


Block = str | Caution | Table | Figure


@attrs.frozen
class Section:
    heading: str
    blocks: Sequence[Block]


@attrs.frozen
class Document:
    """A conclusion in plain words, then the evidence."""

    title: str
    conclusion: Sequence[str | Caution]
    sections: Sequence[Section]
    citations: Sequence[str] = ()
    attachments: Mapping[str, str] = attrs.field(factory=dict)
    """Further text files by name, such as a fitted study."""
