"""Turns a batch of values of the unknowns into the columns that compiled models take, and back."""

from collections.abc import Mapping, Sequence

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.fitting.terms import BinaryTerm, Term, places
from scfframe.thermo.fluid import Fluid
from scfframe.thermo.fluid.bound import Batch, PerRow
from scfframe.values.keys import ParameterKey


class Columns:
    """The fluid's parameter vector at the points `T`, followed by any `others`, such as a solid's.

    Rows run through all points for the first trial, then for the second, and so on.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        fluid: Fluid,
        T: Floats,
        others: Mapping[ParameterKey, PerRow] | None = None,
    ) -> None:
        self.fluid, self.T, others = fluid, T, others or {}
        self._fixed = [*fluid.parameters(T), *others.values()]
        self._split = len(self._fixed) - len(others)
        self._count = sum(len(term.ends) for term in terms)
        varied = [ParameterKey(name, (fluid.components[i].name,)) for name, i in fluid.varied]
        properties = list(enumerate([*varied, *others], start=len(fluid.binaries)))
        self._varied = []
        for term, place in zip(terms, places(terms), strict=True):
            if isinstance(term, BinaryTerm):
                binaries = enumerate(fluid.binaries)
                own = [i for i, binary in binaries if binary.is_for(term.parameter, *term.pair)]
            else:
                own = [i for i, key in properties if key == term.key]
            self._varied += [(i, place, term.basis(T), term.logarithmic) for i in own]

    def tiled(self, column: Floats, trials: int) -> Floats:
        """A column that has a row for each point, repeated for each trial."""
        return np.concatenate([column] * trials) if trials else column[:0]

    def at(self, values: Floats) -> tuple[Batch, list[PerRow]]:
        """The fluid and the other columns, for `values` of shape (trials, unknowns)."""
        trials = len(values)
        columns = [self.tiled(c, trials) if isinstance(c, np.ndarray) else c for c in self._fixed]
        for index, place, basis, logarithmic in self._varied:
            column = (values[:, None, place] * basis).sum(axis=2).ravel()
            columns[index] = np.exp(column) if logarithmic else column
        fluid = self.fluid.at(self.tiled(self.T, trials), columns[: self._split])
        return fluid, columns[self._split :]

    def slopes(self, fluid: Batch, others: Sequence[PerRow], rates: Sequence[Floats]) -> Floats:
        """Derivatives as (trials, points, unknowns), from the `rates` with each column."""
        shape = (len(fluid.T) // len(self.T), len(self.T))
        slopes, columns = np.zeros((*shape, self._count)), [*fluid.binary, *others]
        for index, place, basis, logarithmic in self._varied:
            rate = rates[index] * columns[index] if logarithmic else rates[index]
            slopes[..., place] += rate.reshape(*shape, 1) * basis
        return slopes
