"""A study's solubilities, beside its measurements and with the design questions near them."""

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Self

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.equilibria.scoring import Score
from scfframe.models.answer import ModelSolubility
from scfframe.models.model import SolubilityModel

if TYPE_CHECKING:
    from scfframe.jobs.design import Design

_MOST_FLUIDS = 6


@attrs.frozen(eq=False, repr=False)
class Solubility(ModelSolubility):
    model: SolubilityModel = attrs.field(kw_only=True)

    @classmethod
    def of(cls, found: ModelSolubility) -> Self:
        fields = {str(f.alias): getattr(found, f.name) for f in attrs.fields(ModelSolubility)}
        return found if isinstance(found, cls) else cls(**fields)

    @property
    def fractions(self) -> dict[str, Floats]:
        """Of each cosolvent, flat."""
        return self._states.fractions

    @functools.cached_property
    def design(self) -> "Design | None":
        """The crossovers and the target, in its fluids and near its conditions."""
        from scfframe.jobs.design import design, spread

        target = self.study and self.study.conditions.target_solubility
        if target is None and np.any(self.status == "unchecked"):
            return None
        key = row_key(list(self.fractions.values()), np.size(self.y))
        fluids = [
            {name: float(x[row]) for name, x in self.fractions.items() if x[row] > 0}
            for row in spread(np.unique(key, return_index=True)[1], _MOST_FLUIDS)
        ]
        return design(self.model, self.T, self.P, fluids, target, sweep=False)

    @functools.cached_property
    def against_data(self) -> Score | None:
        """A study with data is scored against them, whatever its [conditions] ask for."""
        if self.score is not None or self.study is None or self.study.data is None:
            return self.score
        score: Score = self.study._at_measured_points().score
        return score

    def own_notes(self) -> Iterator[str]:
        yield from super().own_notes()
        if self.study is not None and self.study.data is not None:
            yield from self.study._subjects[1]


def row_key(columns: Sequence[Floats], count: int) -> Floats:
    """One number for each distinct row, since sorting whole rows of a huge grid is slow."""
    key = np.zeros(count)
    for place, column in enumerate(columns):
        key += column * np.pi**place
    return key
