"""One solute's measured solubilities, and the models that are fitted to them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import attrs

from scfframe import registry
from scfframe.base.temperature_tables import isotherms
from scfframe.datasets.data_set import DataSet, KeyReader, Labels, main_parameters
from scfframe.datasets.subjects import Subject
from scfframe.errors import InputError, MissingPropertyError, PluginError
from scfframe.fitting.correlation_candidate import CorrelationCandidate
from scfframe.fitting.effective import SUBLIMATION, Melting
from scfframe.fitting.eos_candidate import (
    PLACEHOLDER,
    EosCandidate,
    curves_of,
    effective_properties,
)
from scfframe.fitting.options import FitOptions
from scfframe.fitting.terms import binary_parameters, declared_properties
from scfframe.fitting.vle import SolventPair
from scfframe.interfaces import Correlation, PropertyEstimator, SolidModel
from scfframe.properties import identified, resolve
from scfframe.registry import ModelSpec
from scfframe.thermo import defaults
from scfframe.thermo.correlation import BoundCorrelation
from scfframe.thermo.solid import solid_models
from scfframe.thermo.system import Combination
from scfframe.values.components import Component, Property
from scfframe.values.keys import EFFECTIVE_SOLUTE, ParameterKey

_Ways = tuple[tuple[str, ...], tuple[str, ...]]
"""The ways to fit a model with a given sublimation pressure kept, and with that fitted too."""
_WHOLE_LIST: _Ways = (("plain", "sloped", "richer", "effective"), ("plain", "richer", "effective"))
_SHORT_LIST: dict[str, _Ways] = {
    "peng-robinson": (_WHOLE_LIST[0], (*_WHOLE_LIST[1], "critical")),
    "soave-redlich-kwong": ((), ("effective",)),
    "redlich-kwong": (("plain", "sloped", "richer"), ("plain", "sloped", "volume")),
    "mmm": (("plain",), ("plain", "sloped")),
    "lee-kesler-plocker": ((), ("effective",)),
}
"""Those that earn their time in tests/validation/stable_fits.py, and those that papers give."""
_LIQUID_LIST = {
    "peng-robinson": ("plain", "richer", "effective", "sloped effective"),
    "soave-redlich-kwong": ("sloped effective",),
    "mmm": ("plain", "sloped effective"),
}
"""Likewise for a liquid. Lee-Kesler-Plöcker fits as well, but its liquid holds too little gas."""
_TYPICAL = {"Tc": 900.0, "Pc": 2e6, "omega": 0.8}
"""Of a heavy organic solute, for a fit to start from where nothing can be estimated."""
_HIGHEST_OMEGA = 1.2


@attrs.frozen(eq=False, kw_only=True, slots=False)
class MeasuredSolubility(DataSet):
    subject: Subject
    _pairs: dict[str, SolventPair] = attrs.field(factory=dict, init=False)
    _resolved: dict[object, Property | None] = attrs.field(factory=dict, init=False)

    def usual_parameters(self, model: Combination) -> Labels:
        """The rule's main parameters, and the sublimation pressure unless it was given."""
        solute, main = self.subject.solute, main_parameters(model)
        curves = [name for name in curves_of(self._solids(model)) if name not in solute or not main]
        return [*main, *self._solute_fit(model), *curves]

    def parameter_sets(self, model: Combination) -> Sequence[Labels]:
        declared, main = list(binary_parameters(model.mixing)), main_parameters(model)
        curves, own = curves_of(self._solids(model)), self._solute_fit(model)
        effective = [EFFECTIVE_SOLUTE.name] if effective_properties(model.eos) else []
        is_short, sloped = self.is_open and not self._is_unusual(model), self._lines(main)
        if self.subject.solute.is_liquid:
            ways = {
                "plain": main,
                "richer": declared,
                "sloped": [*sloped, *(name for name in declared if name not in main)],
                "effective": [*main, *effective],
                "sloped effective": [*sloped, *effective],
            }
            if model.eos.fits_solute and own:
                return [ways["effective"], ways["sloped effective"]]
            return [
                ways[way] for way in (_LIQUID_LIST.get(model.eos.name, ()) if is_short else ways)
            ]
        if not curves:
            # With no sublimation line to fit, only the binary parameters follow the temperature.
            return [[*sloped, *own], [*self._lines(declared), *own]]
        ways = {
            "plain": main,
            "sloped": sloped,
            "richer": declared if len(declared) > len(main) else sloped,
            "volume": [*main, "solid_volume"],
            "effective": [*main, *effective],
            # A cosolvent's effect needs a binary parameter.
            "critical": main if self.subject.cosolvents else effective_properties(model.eos),
        }
        kept, fitted = _SHORT_LIST[model.eos.name] if is_short else _WHOLE_LIST
        if own:
            kept = fitted = ("effective",)
        if not all(name in self.subject.solute for name in curves):
            kept = ()
        return [*(ways[way] for way in kept), *([*ways[way], *curves] for way in fitted)]

    def usual_solids(self) -> Sequence[ModelSpec]:
        if self.subject.solute.is_liquid:
            return [defaults.SOLID]  # It is never read.
        solids: list[ModelSpec] = [defaults.SOLID, *registry.third_party(SolidModel)]
        # An estimated melting point is too rough to build a solid's fugacity on.
        return [*solids, "fusion"] if "Tm" in self.subject.solute and not self.is_open else solids

    def usual_estimators(self) -> Sequence[Any]:
        own = [] if self.is_open else ["joback", "constantinou-gani"]
        return [(), *((name,) for name in (*own, *registry.third_party(PropertyEstimator)))]

    def correlations(self) -> Sequence[ModelSpec]:
        def suits(each: ModelSpec) -> bool:
            try:
                return not self.spec.correlation(each).needs_cosolvent
            except PluginError:  # A broken one stays in the plan, so that it is reported.
                return True

        compared = self.spec.compared_correlations()
        return [each for each, named in compared if named or self.subject.cosolvents or suits(each)]

    def correlation(self, spec: ModelSpec) -> CorrelationCandidate:
        estimators = self.spec.combination.estimators
        return correlation_candidate(self.subject, self.spec.correlation(spec), estimators)

    def candidate(self, model: Combination, labels: Labels, options: FitOptions) -> EosCandidate:
        subject = self.subject
        given = [subject.solvent, subject.solute, *subject.cosolvents]
        parameters = KeyReader(self.spec, model, given, solid=True).read(labels, options)
        is_effective, solids = EFFECTIVE_SOLUTE in parameters.values(), self._solids(model)
        fitted = [key.name for key in parameters.values() if key.of == (subject.solute.name,)]
        curves = [name for name in curves_of(solids) if name in fitted]
        references = {n: known for n in curves if (known := self._known(n, model)) is not None}
        solute = subject.solute.with_properties(**dict.fromkeys(curves, PLACEHOLDER))
        if is_effective:
            fitted += [name for name in _TYPICAL if name in model.eos.requires]
            fitted += effective_properties(model.eos)
        solute = self._with_starts(solute, [name for name in fitted if name not in curves], model)
        try:
            solute = model.complete(solute, [*solids, *model.fluid_models])
        except MissingPropertyError as error:
            raise _for_a_salt(solute, solids, error) from None
        solvent, *cosolvents = (
            model.complete(component, model.fluid_models)
            for component in (subject.solvent, *subject.cosolvents)
        )
        melting = None
        if is_effective and SUBLIMATION in curves_of(solids):
            melting = Melting.of(subject.solute, self.data.T, model.estimators)
        binaries = self.spec.binaries_among([solvent, solute, *cosolvents])
        binaries += [b for cosolvent in cosolvents for b in model.regressed(solvent, cosolvent)]
        solute = _with_moderate_omega(solute) if is_effective else solute
        return EosCandidate(
            **self.described(model, labels, options, solute),
            components=(solvent, solute, *cosolvents),
            binaries=tuple(binaries),
            parameters=parameters,
            references=references,
            melting=melting,
            tied=is_effective and bool(solids),
        )

    def rival(self, model: Combination, labels: Labels) -> EosCandidate:
        """In the default comparison, each knows the solvent mixtures and keeps to real values."""
        plain = self.candidate(model, labels, self.spec.fit_options)
        if not self.is_open:
            return plain
        binaries, main = list(plain.binaries), main_parameters(model)
        for cosolvent in self.subject.cosolvents:
            name = cosolvent.name
            if any(
                b.name in main and {*b.pair} == {plain.solvent.name, name} for b in plain.binaries
            ):
                continue
            if name not in self._pairs:
                T = round(float(self.data.T[self.data.cosolvent == name].mean()))
                self._pairs[name] = SolventPair(self.subject.solvent, cosolvent, T)
            binaries += self._pairs[name].binaries(model)
        return attrs.evolve(plain, binaries=tuple(binaries), restrained=True)

    def _solids(self, model: Combination) -> tuple[SolidModel, ...]:
        return solid_models(model.solid, self.subject.solute)

    def _is_unusual(self, model: Combination) -> bool:
        """A third party's model, or the study's own, is fitted in every way."""
        own = self.spec.combination
        is_own = "eos" in own.chosen and (model.eos, model.mixing) == (own.eos, own.mixing)
        usual = (model.eos.default_mixing, defaults.SOLID)
        is_listed = model.eos.name in _SHORT_LIST and (model.mixing.name, model.solid.name) == usual
        return is_own or not is_listed

    def _lines(self, names: Labels) -> list[str]:
        is_sloped = len(isotherms(self.data.T)[0]) > 1 and not self.spec.fit_options.per_isotherm
        return [str(ParameterKey(name, varying=is_sloped)) for name in names]

    def _solute_fit(self, model: Combination) -> list[str]:
        """An effective solute, if the equation's estimates of it are only starting values.

        They are for any liquid, which has no sublimation pressure to make up for them.
        """
        solute = self.subject.solute
        given = all(name in solute for name in effective_properties(model.eos))
        is_wanted = model.eos.fits_solute or solute.is_liquid
        return [EFFECTIVE_SOLUTE.name] if is_wanted and not given else []

    def _known(self, name: str, model: Combination) -> Property | None:
        """A property of the solute as the study would have it, if nothing were fitted."""
        key = (name, model.estimators)
        if key not in self._resolved:
            try:
                found = resolve(self.subject.solute, {name: "A fit"}, model.estimators)
                self._resolved[key] = found.properties[name]
            except MissingPropertyError:
                self._resolved[key] = None
        return self._resolved[key]

    def _with_starts(self, solute: Component, names: Labels, model: Combination) -> Component:
        """What is about to be fitted need not be known, or open to estimation."""
        if model.estimators:  # A fit must not bear the name of an estimator that refused.
            return solute
        declared, starts = declared_properties([*model.fluid_models, model.solid]), {}
        for name in names:
            low, high = declared[name].plausible
            has_default = any(name in m.defaults for m in (*model.fluid_models, model.solid))
            if has_default or not math.isfinite(high - low) or self._known(name, model):
                continue
            middle = math.sqrt(low * high) if low > 0 else (low + high) / 2
            starts[name] = Property(_TYPICAL.get(name, middle), "assumed", "typical of a solute")
        return solute.with_properties(**starts)


def correlation_candidate(
    subject: Subject, correlation: Correlation, estimators: Sequence[PropertyEstimator] = ()
) -> CorrelationCandidate:
    if correlation.needs_cosolvent and not subject.cosolvents:
        raise InputError("It describes the effect of a cosolvent, and the data have none.")
    bound = BoundCorrelation.of(correlation, subject.solvent, subject.solute, estimators)
    return CorrelationCandidate.of(subject.name, subject.data, bound, subject.cosolvents)


def _for_a_salt(
    solute: Component, solids: Sequence[SolidModel], error: MissingPropertyError
) -> MissingPropertyError:
    """`error`, in a chemist's words if its cause is that the solute is not one molecule."""
    with suppress(InputError):
        solute = identified(solute)
    if "." not in (solute.smiles or ""):
        return error
    cause = (
        f"The solute, {solute.name}, is a salt, a hydrate or a mixture. An equation of state needs "
        "the constants of one neutral molecule, and those cannot be estimated for it."
    )
    remedy, typed = "A correlation needs none.", "To try anyway, give Tc, Pc and omega"
    if solids and "solid_volume" not in solute:
        typed = "To try anyway, give solid_volume (the molar mass over the crystal's density)"
    typed += " under [components]."
    return MissingPropertyError(cause, name=error.name, remedy=remedy, typed=typed)


def _with_moderate_omega(solute: Component) -> Component:
    """Estimates for large molecules run far past the range of any equation's alpha function."""
    omega = solute.properties.get("omega")
    if omega is None or omega.origin != "estimated" or omega.value <= _HIGHEST_OMEGA:
        return solute
    method = f"the highest for an effective solute; {omega.method} gives {omega.value:.3g}"
    return solute.with_properties(omega=Property(_HIGHEST_OMEGA, "assumed", method))
