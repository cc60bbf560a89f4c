"""The one thing to ask for a solubility, whether it comes from a fit, a saved fit or a study."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe.base.arrays import Flags, Floats
from scfframe.base.files import save_text
from scfframe.base.notes import Note
from scfframe.equilibria.solubility import PointSolver, SolidFluidSystem, Solubilities
from scfframe.equilibria.states import CosolventFraction, States, checked_conditions
from scfframe.errors import InputError, ScfframeError
from scfframe.models.answer import NOT_DETERMINED, ModelSolubility
from scfframe.models.band import FittedCurve, Uncertainty
from scfframe.models.curves import UNDETERMINED, Curve, EosCurve, Shift
from scfframe.models.estimated import (
    EstimatedCurve,
    by_own_names,
    can_estimate,
    cosolvent_named,
    with_estimated,
)
from scfframe.models.guard import NO_SOLID
from scfframe.models.saved_fit import SavedFit, file_text, study_of

Answer = TypeVar("Answer", bound=ModelSolubility)

_OWN_MELTING = (
    "the fitted model melts here, but a fit to solubilities cannot tell whether the substance does"
)


@attrs.frozen(eq=False, repr=False)
class SolubilityModel(FittedCurve):
    """It takes conditions as users give them, and estimates a cosolvent that it lacks."""

    @classmethod
    def of(cls, system: SolidFluidSystem) -> Self:
        return cls(EosCurve.of(system))

    @classmethod
    def restored(
        cls, curve: Curve, fit: SavedFit, read_rival: Callable[[Mapping[str, Any]], Curve]
    ) -> Self:
        """What `save` wrote, from the file's model and its [fitted]."""
        if not fit.is_of(curve):
            text = (
                "The model in this file no longer gives the values that were fitted, so it has no "
                "band. Fit it again."
            )
            typed = "If you changed it on purpose, delete [fitted]."
            note = Note(text, "changed-since-fit", curve.solute.name, "alarm", typed=typed)
            return cls(curve, fit.measured, notes=[note])
        rivals, notes = [], list(fit.notes)
        for tables in fit.rivals:
            try:
                rivals.append(read_rival(tables))
            except ScfframeError as error:
                text = f"The band leaves out one of the other leading models. {error.plain}"
                notes.append(Note(text, "rival-lost", curve.solute.name))
        deviations = [Shift.along(curve, rates) for rates in fit.deviations]
        free = [Shift.along(curve, rates) for rates in fit.free]
        uncertainty = Uncertainty(fit.scatter, fit.degrees_of_freedom, deviations, free, rivals)
        names = fit.title or curve.title, fit.label or curve.label
        return cls(curve, fit.measured, uncertainty, notes, *names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a study file, whose `as_model()` is this model again."""
        save_text(path, self.study_text({}))

    def study_text(self, conditions: Mapping[str, Any]) -> str:
        """Unless these keys of [conditions] give states, they are the measured points."""
        if isinstance(self.curve, EstimatedCurve):
            raise InputError("Save the fit itself: a saved fit estimates any cosolvent again.")
        return file_text(study_of(self, conditions), "solubility")

    @property
    def estimates_cosolvents(self) -> bool:
        """Whether it can be asked for a cosolvent that it was not fitted with."""
        return self.has_band and can_estimate(self.solvent)

    def with_cosolvents(self, names: Iterable[str]) -> Self:
        """Itself, with any of these that it lacks, estimated from the structures."""
        cosolvents = list(self.cosolvents)
        for name in names:
            if (found := cosolvent_named(cosolvents, name)) not in cosolvents:
                cosolvents.append(found)
        if not (new := cosolvents[len(self.cosolvents) :]):
            return self
        if self.uncertainty is None:
            raise InputError(f"'{new[0].name}' is not a cosolvent here. Only a fit can add one.")
        curve, uncertainty = with_estimated(self.curve, self.uncertainty, new)
        return attrs.evolve(self, curve=curve, uncertainty=uncertainty)

    def solubility(
        self,
        T: ArrayLike,
        P: ArrayLike,
        cosolvent_fraction: CosolventFraction = 0.0,
        *,
        stability: bool = True,
        band: bool = True,
    ) -> ModelSolubility:
        """With several cosolvents, give `cosolvent_fraction` as a dict by name."""
        return self.answer(ModelSolubility, T, P, cosolvent_fraction, stability, band)

    def answer(
        self,
        kind: type[Answer],
        T: Any,
        P: Any,
        fraction: Any,
        stability: bool,
        band: bool = True,
        study: Any = None,
    ) -> Answer:
        """`solubility`, as a result of this `kind`."""
        is_one = isinstance(T, float) and isinstance(P, float) and isinstance(fraction, float)
        if is_one and not stability and self._point_solver and self.guard.passes(T, P):
            root = np.float64(self._point_solver.lowest_root(T, P, fraction))
            if root == root:
                given = tuple(map(np.float64, (T, P, fraction)[: len(self.components)]))
                columns: list[Any] = [given, (), root, root, "unchecked", ""]
                return kind(*columns, model=self, band=band, study=study)
        model, states = self._asked(T, P, fraction)
        found = model._guarded(states, stability)
        columns = [states.conditions, found.tie_lines, *found.shaped(states.shape)]
        return kind(*columns, model=model, band=band, known_states=states, study=study)

    def splits(self, T: ArrayLike, P: ArrayLike, cosolvent_fraction: CosolventFraction) -> Flags:
        """Where the solvent and its cosolvent would be two fluids, even with no solid."""
        model, states = self._asked(T, P, cosolvent_fraction)
        return model.guard.is_split(states)

    def extrapolated(
        self, T: ArrayLike, P: ArrayLike, cosolvent_fraction: CosolventFraction = 0.0
    ) -> Flags:
        """Beyond the T, P or fraction measured with that cosolvent. With no data, never."""
        states = self._asked(T, P, cosolvent_fraction)[1]
        return self.outside(states).reshape(states.shape)

    def follows(self, cosolvent: str) -> bool:
        """Whether it gives y between and beyond the measured fractions of this cosolvent."""
        if self.measured is None or cosolvent not in self.measured.cosolvent:
            return self.system is not None or self.estimates_cosolvents
        own = self.measured.take(self.measured.cosolvent == cosolvent)
        unmeasured = {cosolvent: 0.777 * own.cosolvent_fraction[0]}
        found = self.solubility(own.T[0], own.P[0], unmeasured, stability=False, band=False)
        return bool(found.status != UNDETERMINED)

    def sensitivities(
        self, T: ArrayLike, P: ArrayLike, cosolvent_fraction: CosolventFraction = 0.0
    ) -> Floats:
        """The change of ln y for one standard error in each independent direction, on axis 0."""
        model, states = self._asked(T, P, cosolvent_fraction)
        rows = model.slopes(states)
        return rows.reshape(len(rows), *states.shape)

    def disagreement(
        self, T: ArrayLike, P: ArrayLike, cosolvent_fraction: CosolventFraction = 0.0
    ) -> Floats:
        """ln y of each other leading model less its own, on axis 0; NaN where one has none."""
        model, states = self._asked(T, P, cosolvent_fraction)
        rows = model.gaps(states)
        return rows.reshape(len(rows), *states.shape)

    def states(self, T: ArrayLike, P: ArrayLike, fraction: CosolventFraction) -> States:
        names = self.cosolvent_names
        if isinstance(fraction, Mapping) and self.has_band:
            fraction = by_own_names(self.cosolvents, fraction)
        return States(self.solvent, names, checked_conditions(names, T, P, fraction))

    def __repr__(self) -> str:
        return f"SolubilityModel({self.solute.name}: {self.label})"

    @functools.cached_property
    def _point_solver(self) -> PointSolver | None:
        return PointSolver(self.system) if self.system and PointSolver.serves(self.system) else None

    def _asked(
        self, T: ArrayLike, P: ArrayLike, fraction: CosolventFraction
    ) -> tuple[Self, States]:
        """Itself with any cosolvent that `fraction` names, and the checked states."""
        names = fraction if isinstance(fraction, Mapping) and self.has_band else ()
        model = self.with_cosolvents(map(str, names))
        return model, model.states(T, P, fraction)

    def _guarded(self, states: States, stability: bool) -> Solubilities:
        """The curve's answer, less what its data or the substances themselves rule out."""
        found, refusals = self.curve.solubility(states, stability), []
        if self.has_band and self.system is not None:
            found.reason[np.isin(found.status, ("melt", NO_SOLID))] = _OWN_MELTING
        elif self.has_band:  # Only the bounded parameters of an equation of state give a guess.
            rows = self.undetermined(states) & np.isfinite(found.y)
            refusals.append((rows, UNDETERMINED, NOT_DETERMINED))
        for rows, status, reason in self.guard.verdicts(states):
            # A model that goes on with the liquid has answered for the melt.
            if status == NO_SOLID:
                rows = rows & ~np.isin(found.status, ("liquid", "miscible"))
            refusals.append((rows, status, reason))
        for rows, status, reason in refusals:
            found.mark(rows, status, reason)
            found.y[rows] = np.nan
            if status != NO_SOLID:
                found.y_lowest_root[rows] = np.nan
        return found
