"""The `Study`: one object with a method for each job."""

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base import units
from scfframe.base.conditions import as_array
from scfframe.base.files import save_text
from scfframe.base.notes import Note, gravest_first
from scfframe.base.results import Result
from scfframe.datasets import subjects
from scfframe.equilibria.scoring import Score
from scfframe.equilibria.states import CosolventFraction
from scfframe.errors import InputError
from scfframe.interfaces import PropertyEstimator
from scfframe.jobs.solubility import Solubility
from scfframe.models.model import SolubilityModel
from scfframe.properties import identify, resolve
from scfframe.readers import Reading, with_listed_melting_points
from scfframe.registry import ModelSpec
from scfframe.study.file import read_study
from scfframe.study.own_model import study_model
from scfframe.study.spec import StudySpec, asks_for_cosolvent, check_distinct, check_names
from scfframe.study.unread import unread
from scfframe.thermo.system import listed
from scfframe.values.components import Component

if TYPE_CHECKING:
    from scfframe.equilibria.phase import PhaseResult, StudyFluid
    from scfframe.equilibria.vle import FlashResult, FluidPair, SaturationResult, VLEResult
    from scfframe.fitting.results import Fit
    from scfframe.jobs.antisolvent import GasResult
    from scfframe.jobs.comparison.ranking import Comparison
    from scfframe.jobs.design import Design
    from scfframe.jobs.fit import FitResult
    from scfframe.jobs.melting import MeltingLine
    from scfframe.jobs.prediction.predict import Prediction

AnyResult = TypeVar("AnyResult", bound=Result)


def load_study(path: str | os.PathLike[str]) -> "Study":
    """Read a study file."""
    return Study(**read_study(Path(path)))


def estimate(
    substance: str | Component,
    properties: Sequence[str] | None = None,
    estimators: Sequence[ModelSpec] = (),
) -> Component:
    """A name, CAS number or SMILES with its properties: given, looked up or else estimated.

    With no list of `properties`, it gets all that can be had.
    """
    component = identify(substance) if isinstance(substance, str) else substance
    chain = [registry.get(PropertyEstimator, spec) for spec in listed(estimators)]
    if properties is None:
        from scfframe.properties import survey

        return survey.completed(component, chain)
    return resolve(component, dict.fromkeys(listed(properties), "The caller"), chain)


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Study(StudySpec):
    """Substances, models, conditions and data. Numbers are in SI, and arrays broadcast.

    A condition that is not passed to a method is the study's own.
    """

    def __attrs_post_init__(self) -> None:
        if self.data is None:
            check_names(self)

    @property
    def inputs(self) -> list[Path]:
        """The files that the study is read from."""
        sources = (self.path, self.data, *self.melting_data)
        return [Path(p) for p in sources if isinstance(p, str | os.PathLike)]

    def reading(self) -> Reading:
        """How its data were understood."""
        reading = self._reading
        return reading if self.data_options.liquid else with_listed_melting_points(reading)

    def solutes(self) -> list[Component]:
        """The solids in its data, each with the melting point that a fit would use."""
        return [subject.solute for subject in self._subjects[0]]

    def solubility(
        self,
        T: ArrayLike | None = None,
        P: ArrayLike | None = None,
        cosolvent_fraction: CosolventFraction | None = None,
        *,
        stability: bool = True,
    ) -> Solubility:
        """With several cosolvents, give `cosolvent_fraction` as a dict by name.

        A study with data and no [conditions] is calculated at its measured points.
        """
        if cosolvent_fraction is None and self._is_at_measured_points(T, P):
            return self._at_measured_points(stability)
        if cosolvent_fraction is None and T is not None and P is not None:
            # A saved fit's own fractions belong to its measured points.
            is_saved = self.fitted is not None and self.conditions.paired
            if is_saved or (self.conditions.cosolvent_fraction is None and not self.cosolvent):
                cosolvent_fraction = 0.0
        if T is None or P is None or cosolvent_fraction is None:
            T, P, cosolvent_fraction = self._complete(T, P, cosolvent_fraction)
        return self._model.answer(Solubility, T, P, cosolvent_fraction, stability, study=self)

    def as_model(self) -> SolubilityModel:
        """The study's own model. That of a saved fit has its band and its measured range."""
        return self._model

    def fit(self) -> "FitResult":
        """Fit the study's model to its data."""
        from scfframe.datasets.division import data_sets
        from scfframe.jobs.fit import fit_all

        return self._own(fit_all(self, *data_sets(self, self._reading)))

    def compare(
        self,
        executor: Executor | None = None,
        *,
        jobs: int = 1,
        store: str | os.PathLike[str] | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> "Comparison":
        """Fit and rank every combination, on any `executor` or else in `jobs` processes.

        Finished fits are kept in the folder `store`, and reused by later calls.
        """
        from scfframe.datasets.division import data_sets
        from scfframe.jobs.comparison.execution import Execution
        from scfframe.jobs.comparison.plan import compare

        execution = Execution(executor=executor, jobs=jobs, store=store, progress=progress)
        return self._own(compare(self, *data_sets(self, self._reading), execution))

    def check_comparison(self) -> list[Note]:
        """The notes on what `compare` would try, with nothing fitted. It raises if none can be."""
        from scfframe.datasets.division import data_sets
        from scfframe.jobs.comparison.plan import check

        sets, notes = data_sets(self, self._reading)
        return gravest_first([*notes, *check(self, sets)])

    def save_fit(self, fit: "FitResult | Fit", path: str | os.PathLike[str]) -> None:
        """Write one solute's fitted model as a study file that `solubility` runs as it is."""
        from scfframe.study.saving import study_text

        fits: list[Fit] = list(getattr(fit, "fits", [fit]))
        if len({each.solute for each in fits}) > 1:
            raise InputError("The result holds several solutes. Pass one of its `fits` at a time.")
        save_text(path, study_text(fits, self.conditions))

    def design(self, fit: "Comparison | FitResult | Fit | None" = None, **options: Any) -> "Design":
        """The design questions, of a comparison's recommended model, a fit or the study's model.

        `options` are the keys of [design], and `target`. With no model, it says where to measure.
        """
        from scfframe.jobs.design.request import study_design

        return self._own(study_design(self, fit, options))

    def predict(
        self,
        T: ArrayLike | None = None,
        P: ArrayLike | None = None,
        predictor: ModelSpec | None = None,
        *,
        published: bool = True,
        cosolvent_fraction: CosolventFraction | None = None,
        rank_cosolvents: bool = False,
    ) -> "Prediction":
        """The solubility from the structure, with a 90 % band, calibrated to any data.

        A published fit of the solute is evidence too, unless `published` is false.
        """
        from scfframe.jobs.prediction.predict import predict

        if cosolvent_fraction is None and not asks_for_cosolvent(self.conditions):
            cosolvent_fraction = 0.0
        T, P, fraction = self._complete(T, P, cosolvent_fraction)
        solvent, solute, *cosolvents = self._components
        if predictor is None and self.model is not None:
            predictor = self.model.predictor
        data, notes = (None, ()) if self.data is None else (self._subject.data, self._subjects[1])
        found = predict(
            solute,
            solvent,
            T,
            P,
            data,
            predictor,
            published=published,
            cosolvents=cosolvents,
            cosolvent_fraction=self.conditions.cosolvent_fraction if fraction is None else fraction,
            rank_cosolvents=rank_cosolvents,
        )
        warnings = (*notes, *found.warnings)
        return attrs.evolve(found, warnings=warnings, units=self.typed_units, study=self)

    def bubble_pressure(
        self, T: ArrayLike | None = None, x: ArrayLike | None = None, *, stability: bool = True
    ) -> "SaturationResult":
        """`x` is the liquid's mole fraction of the solvent, or else of the antisolvent."""
        states = self.grid({"T": T, "x": x})
        return self._own(self._pair.bubble_pressure(states[0], states[1], stability))

    def dew_pressure(
        self, T: ArrayLike | None = None, y: ArrayLike | None = None
    ) -> "SaturationResult":
        """The study's `x` stands for `y`, and for a flash's `z`, if that is not given."""
        return self._own(self._pair.dew_pressure(*self.grid({"T": T, "x": y})))

    def flash(
        self, T: ArrayLike | None = None, P: ArrayLike | None = None, z: ArrayLike | None = None
    ) -> "FlashResult":
        return self._own(self._pair.flash(*self.grid({"T": T, "P": P, "x": z})))

    def vle(self) -> "VLEResult":
        """The P-x-y isotherm at each of the study's temperatures, and bubble points at any `x`."""
        if self.conditions.P is not None and self.conditions.x is None and self.antisolvent is None:
            raise InputError(
                f"{self.where}: vle calculates P. Under [conditions], give x, the liquid's mole "
                "fraction of the solvent, or remove P to get the whole isotherm."
            )
        pair, points = self._pair, None
        if self.conditions.x is not None:
            points = pair.bubble_pressure(*self.grid({"T": None, "x": None}))
        return self._own(pair.isotherms(self.grid({"T": None})[0], points))

    def gas(self) -> "GasResult":
        """The gas-antisolvent curves of each solvent at each temperature."""
        from scfframe.jobs.antisolvent.request import gas

        return self._own(gas(self))

    def phase(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> "PhaseResult":
        """Z, the volume and ln phi of one phase. `x` runs solvent, solute, cosolvents.

        Components past the end of `x` are left out.
        """
        from scfframe.equilibria.phase import phase

        x = np.atleast_1d(as_array(x, units.FRACTION, "x"))
        if not (components := self._known[: x.shape[-1]]):
            raise InputError(f"{self.where}: a phase needs components under [system], and their x.")
        check_distinct(self, components)
        fluid = self.combination.bind(components, self.binaries_among(components))
        return self._own(phase(fluid, T, P, x))

    def melting_line(self, P: ArrayLike | None = None) -> "MeltingLine":
        """Where the solid melts under the solvent's pressure, fitted to any measured melt."""
        from scfframe.jobs.melting import melting_line

        return self._own(melting_line(self, P))

    def fluid(self) -> "StudyFluid":
        """Its solvent, solute and cosolvents under its model, to pose a plugin's problem to."""
        from scfframe.equilibria.phase import StudyFluid

        return StudyFluid(self.combination, self._known, self.binaries_among(self._known))

    @property
    def _pair(self) -> "FluidPair":
        from scfframe.study.fluid_phases import fluid_pair

        return fluid_pair(self)

    @property
    def _known(self) -> list[Component]:
        return self._components if self.data is not None else list(map(self.component, self.named))

    def _unread_by(self, page: str) -> list[Note]:
        return unread(self, {"prediction": "predict"}.get(page, page))

    def _own(self, result: AnyResult) -> AnyResult:
        return attrs.evolve(result, study=self)

    @functools.cached_property
    def _reading(self) -> Reading:
        return subjects.read(self)

    @functools.cached_property
    def _subjects(self) -> tuple[list[subjects.Subject], list[str]]:
        return subjects.subjects(self, self._reading)

    @property
    def _subject(self) -> subjects.Subject:
        if len(found := self._subjects[0]) > 1:
            cause, typed = "the data hold several solutes.", "It goes under [system]."
            raise InputError(cause, remedy="Name one.", typed=typed, place=self.where)
        return found[0]

    @functools.cached_property
    def _components(self) -> list[Component]:
        """The solvent, the solute and the cosolvents."""
        cosolvents = [self.component(substance) for substance in self.cosolvent]
        if self.data is not None:
            subject = self._subject
            return [subject.solvent, subject.solute, *(cosolvents or subject.cosolvents)]
        if len(self.solvent) != 1 or self.solute is None or self.antisolvent is not None:
            raise InputError(
                f"{self.where}: a solubility needs one solvent and a solute under [system], "
                "and no antisolvent."
            )
        components = [self.component(self.solvent[0]), self.component(self.solute), *cosolvents]
        check_distinct(self, components)
        return components

    @functools.cached_property
    def _model(self) -> SolubilityModel:
        measured = None if self.data is None else self._subject.data
        return study_model(self, self._components, measured)

    def _is_at_measured_points(self, T: Any, P: Any) -> bool:
        states = (T, P, self.conditions.T, self.conditions.P)
        return self.data is not None and all(value is None for value in states)

    def _at_measured_points(self, stability: bool = True) -> Solubility:
        data, names = self._subject.data, [c.name for c in self._components[2:]]
        fractions = {name: data.cosolvent_fraction * (data.cosolvent == name) for name in names}
        found = self.solubility(data.T, data.P, fractions, stability=stability)
        return attrs.evolve(found, score=Score(data, found.y_lowest_root, found.status))

    def _complete(self, T: Any, P: Any, fractions: Any) -> Any:
        """T, P and the cosolvent fractions, with the study's own for those that are None."""
        own = self.conditions.cosolvent_fraction
        if self._is_at_measured_points(T, P):
            return self._subject.data.T, self._subject.data.P, fractions
        if fractions is None and own is None and not self.cosolvent:
            fractions = 0.0
        by_name = own if fractions is None else fractions
        if not isinstance(by_name, Mapping):
            return self.grid({"T": T, "P": P, "cosolvent_fraction": fractions})
        keys = {f"the fraction of {name}": value for name, value in by_name.items()}
        T, P, *amounts = self.grid(
            {"T": T, "P": P, **(keys if fractions else dict.fromkeys(keys))}, keys
        )
        return T, P, dict(zip(by_name, amounts, strict=True))
