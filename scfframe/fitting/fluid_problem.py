"""An equation of state on some points: its predictions, and where the fitter starts."""

from abc import abstractmethod
from typing import Any

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.temperature_tables import isotherms
from scfframe.errors import ScfframeError
from scfframe.fitting import known_values
from scfframe.fitting.fluid_candidate import FluidCandidate
from scfframe.fitting.least_squares import by_differences
from scfframe.fitting.problem import (
    Derived,
    FitProblem,
)
from scfframe.fitting.terms import (
    BinaryTerm,
    CurveTerm,
    PropertyTerm,
)
from scfframe.values.keys import ParameterKey


class FluidProblem(FitProblem):
    """A subclass gives `ln_observable`, and may give better `seeds`."""

    def __init__(self, candidate: FluidCandidate, points: Any) -> None:
        self.candidate, self.points, self.terms = candidate, points, candidate.terms
        every = [unknown for term in self.terms for unknown in term.unknowns]
        self.unknowns, self._count = [every[place] for place in candidate.free], len(every)
        self.T, self.observed = points.T, getattr(points, candidate.observable.column)
        self.uncertainty = np.full(len(points), np.nan)

    @abstractmethod
    def ln_observable(self, values: Floats) -> tuple[Floats, Floats | None]:
        """As `ln_predicted`, for the values of all terms. None if the solver gave no slopes."""

    def ln_predicted(self, values: Floats) -> tuple[Floats, Floats]:
        everything, chain = self.candidate.all_values(values)
        ln_y, slopes = self.ln_observable(everything)
        if slopes is None:
            slopes = by_differences(lambda moved: self.ln_observable(moved)[0], everything)
        return ln_y, slopes if chain is None else slopes @ chain

    def seeds(self) -> Floats:
        """Rows that spread the binary parameters, and leave the properties as they are."""
        present = self.candidate.values_in(self.candidate)
        columns: list[Floats | float] = present.tolist()
        for term in self.terms:
            if isinstance(term, BinaryTerm):
                columns[term.place] = [term.seeds] * len(term.ends)
        return np.column_stack(np.broadcast_arrays(*columns))[:, self.candidate.free]

    def starts(self) -> Floats:
        """The seeds, and the best fits of the simpler models that this one contains."""
        if not self.unknowns:
            return np.empty((1, 0))
        candidate, starts = self.candidate, list(self.seeds())
        for simpler in candidate.contained():
            try:
                fitted = simpler.with_values(simpler.best_values())
                starts.append(candidate.values_in(fitted)[candidate.free])
            except ScfframeError:  # One that cannot be fitted sets no mark to beat.
                continue
        rows = np.array([*starts, *self._isotherm_by_isotherm()])
        return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]

    def solved(self, values: Floats) -> None:
        if self.points is self.candidate.data:
            self.candidate.remember(values)

    def reporting(self) -> Floats:
        matrix = np.eye(self._count)
        for term in self.terms:
            matrix[term.place, term.place] = term.reporting
        return matrix[np.ix_(self.candidate.free, self.candidate.free)]

    def derived(self, values: Floats) -> list[tuple[Derived, Floats]]:
        """Each fitted property beside its old value, the curves last."""
        candidate, found = self.candidate, []
        (everything,), chain = candidate.all_values(values[None])
        by_values = np.eye(len(values)) if chain is None else chain[0]
        owners, T = {c.name: c for c in candidate.components}, float(candidate.data.T.mean())
        for term in sorted(self.terms, key=lambda term: isinstance(term, CurveTerm)):
            is_number = isinstance(term, PropertyTerm)
            before = owners[term.key.of[0]].properties if is_number else candidate.references
            own, known = everything[term.place], before.get(term.key.name)
            implied = known_values.implied(term, own, known, T)
            found += [(each, rates @ by_values[term.place]) for each, rates in implied]
        return found

    def _isotherm_by_isotherm(self) -> list[Floats]:
        """Where every term is a table, the isotherms' own best fits side by side."""
        levels, index = isotherms(self.T)
        if len(levels) == 1 or any(term.form != "table" for term in self.terms):
            return []
        columns: dict[ParameterKey, list[float]] = {term.key: [] for term in self.terms}
        for place in range(len(levels)):
            part = self.candidate.on(index == place)
            for term, value in zip(part.terms, part.best_values().tolist(), strict=True):
                columns[term.key].append(value)
        if any(len(columns[term.key]) != len(term.ends) for term in self.terms):
            return []
        return [np.concatenate(list(columns.values()))]
