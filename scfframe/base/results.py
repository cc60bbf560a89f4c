"""What every result can do: become JSON, columns, a report folder or a figure."""

import functools
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

from scfframe.base.document import Document
from scfframe.base.notes import Note, gravest_first

if TYPE_CHECKING:
    import matplotlib.figure


@attrs.frozen(eq=False, repr=False)
class Result:
    """What a job found. A plugin's subclass gives `to_columns`, and any of the `own_` methods."""

    page: ClassVar[str] = "plain"
    """The module of `scfframe.report.pages` that words it."""
    study: Any = attrs.field(default=None, kw_only=True, repr=False)
    """The study that it came from, if any."""

    @property
    def unread(self) -> list[Note]:
        """A note for each table of its study that played no part in it."""
        return [] if self.study is None else list(self.study._unread_by(self.page))

    @property
    def warnings(self) -> Sequence[str]:
        """Its one list of notes, the gravest first. Every output draws on it, and adds none."""
        return self._all_notes

    def own_notes(self) -> Iterable[str]:
        """What a subclass has to say. It is asked once, when the notes are first wanted."""
        return ()

    def own_page(self) -> Document | None:
        """A plugin's page. With None, it is a table of `to_columns()`."""
        return None

    def own_values(self) -> Mapping[str, Any]:
        """What a plugin's JSON holds beside the rows of `to_columns()` and the notes."""
        return {}

    @functools.cached_property
    def _all_notes(self) -> list[Note]:
        return gravest_first([*self.own_notes(), *self.unread])

    def to_columns(self) -> dict[str, Any]:
        """A dict of flat columns that pandas accepts."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values in SI, with None for a missing number."""
        return dict(_presentation().to_dict(self))

    def report(
        self, folder: str | os.PathLike[str], overwrite: bool = False, *, brief: bool = False
    ) -> Path:
        """Write what `--out` writes, or if `brief` what `--report` does. Returns its page."""
        return Path(_presentation().report(self, folder, overwrite, brief))

    def plot(self) -> "matplotlib.figure.Figure":
        """The main figure."""
        figure: matplotlib.figure.Figure = _presentation().plot(self)
        return figure

    def figures(self) -> dict[str, "matplotlib.figure.Figure"]:
        """Every figure of its report, by name. Each has its caption as its label."""
        return dict(_presentation().figures(self))

    def summary(self) -> dict[str, Any]:
        """Its opening as text, for another front end: see `report.render.notes.digest`."""
        return dict(_presentation().summary(self))

    def _repr_html_(self) -> str:
        return str(_presentation().notebook_table(self))


def _presentation() -> Any:
    # The one link that leads up the layers. Nothing that calculates goes through it.
    return importlib.import_module("scfframe.report.presentation")
