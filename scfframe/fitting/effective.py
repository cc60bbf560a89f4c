"""The effective solute: its liquid's constants are fitted, and tied to its solid by melting.

A dilute solubility fixes the solid's fugacity and the solute's interaction with the solvent, but
says nothing of the liquid solute. With estimated constants that liquid is often far less volatile
than the fitted solid, so the solid melts. The tie forbids that, at the data's mean temperature:

    ln Psub(T0) = ln f_liquid(T0, 1 bar) + (ΔHfus / R)(1/Tm - 1/T0)
                  + (ΔCp / R)(Tm/T0 - 1 - ln(Tm/T0))

It fixes one unknown: the level of a fitted sublimation pressure, or else one of the constants.
"""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.base.units import R
from scfframe.equilibria.solubility import SOLUTE, SolidFluidSystem
from scfframe.errors import InputError
from scfframe.fitting.columns import Columns
from scfframe.fitting.terms import CurveTerm, Term
from scfframe.interfaces import LIQUID, PropertyEstimator, SolidModel
from scfframe.properties import resolve
from scfframe.thermo.solid import solute_rates
from scfframe.values.components import Component, Property

SUBLIMATION = "sublimation_pressure"
UNTIED = "untied-constants"
_INPUTS = ("Tm", "fusion_enthalpy", "fusion_heat_capacity")
_MARKED = "The constants marked * are effective values for {}, and not those of the pure substance."
_BAR = 1e5
_MELTING_MARGIN = 80.0
"""How far above the hottest measurement a solid of unknown melting point melts, at least, in K."""
_MAX_STEPS = 40
_LONGEST_STEP = 0.3
_LAST_STEP = 1e-12


@attrs.frozen
class Melting:
    """The solute's properties that the tie reads, and what a user should know of them."""

    inputs: Mapping[str, Property]
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, solute: Component, T: Floats, estimators: Sequence[PropertyEstimator]) -> "Melting":
        """For a solute that was measured as a solid at the temperatures `T`."""
        needed_by, notes = "An effective solute", []
        with contextlib.suppress(InputError):
            solute = resolve(solute, {"Tm": needed_by}, estimators)
        known = solute.properties.get("Tm")
        if known is None or known.origin == "estimated":
            Tm = max(known.value if known else 0.0, float(T.max()) + _MELTING_MARGIN)
            solute = solute.with_properties(Tm=Property(Tm, "assumed", "not known"))
            text = (
                f"The melting point of {solute.name} is not known, and is taken as {Tm:.0f} K for "
                "the effective solute. The fitted solubilities hardly depend on it, but whether "
                "the solid stays solid does. Give its melting point."
            )
            notes.append(Note(text, "melting-point-assumed", f"Tm of {solute.name}", "routine"))
        try:
            solute = resolve(solute, {"fusion_enthalpy": needed_by}, estimators)
        except InputError:  # The chosen estimators need not know this solute's groups.
            solute = resolve(solute, {"fusion_enthalpy": needed_by})
        Tm, enthalpy = (solute.properties[name] for name in ("Tm", "fusion_enthalpy"))
        text = (
            f"{_MARKED.format(solute.name)} The fusion cycle ties them to its solid, with "
            f"Tm = {Tm.value:.5g} K ({Tm.origin}) and a fusion enthalpy of "
            f"{enthalpy.value / 1e3:.3g} kJ/mol ({enthalpy.origin})."
        )
        notes.append(Note(text, "effective-solute", solute.name, "routine"))
        return cls({n: solute.properties[n] for n in _INPUTS if n in solute}, tuple(notes))

    @property
    def enthalpy(self) -> float:
        return float(self.inputs["fusion_enthalpy"].value)

    def ln_ratio(self, T: float) -> float:
        """ln of the solid's fugacity over the subcooled liquid's."""
        Tm: float = self.inputs["Tm"].value
        ratio = self.enthalpy * (1 / Tm - 1 / T)
        if (capacity := self.inputs.get("fusion_heat_capacity")) is not None:
            ratio += capacity.value * (Tm / T - 1 - math.log(Tm / T))
        return ratio / R


def untied_notes(solute: Component, solid: SolidModel) -> Iterator[Note]:
    """On effective constants that no `Melting` ties."""
    marked = _MARKED.format(solute.name)
    if solute.is_liquid:
        text = "They describe how much of it dissolves, and say little of the gas in its liquid."
        yield Note(f"{marked} {text}", "effective-solute", solute.name, "routine")
    elif SUBLIMATION in solid.requires:
        text = "Nothing ties them to its melting point, so this model cannot tell whether the solid"
        yield Note(f"{marked} {text} melts.", UNTIED, solute.name, "routine")


class Tie:
    """Solves for the unknown at `place`, among those of all `terms`, from the others.

    `present` are the values of all terms before the fit.
    """

    def __init__(
        self,
        system: SolidFluidSystem,
        terms: Sequence[Term],
        melting: Melting,
        T: float,
        present: Floats,
    ) -> None:
        self._columns = Columns(terms, system, np.array([T]))
        self._input = system.solid_properties.index(SUBLIMATION)
        self._offset = math.log(_BAR) + melting.ln_ratio(T)
        levels = [term.start for term in terms if isinstance(term, CurveTerm) and term.tied]
        self._is_linear = bool(levels)
        if levels:
            self.place, self._bounds = levels[0], (-math.inf, math.inf)
        else:
            rates = np.nan_to_num(np.abs(self._gap(present[None])[1][0]))
            term = max((t for t in terms if t.plain.effective), key=lambda t: rates[t.start])
            self.place, self._bounds = term.start, term.plain.bounds
        self._start = present[self.place]
        self.free = [place for place in range(len(present)) if place != self.place]

    def solve(self, values: Floats) -> tuple[Floats, Floats]:
        """All values for each trial, NaN where none will do; and their derivatives by `values`."""
        place, count = self.place, len(self.free)
        everything = np.full((len(values), count + 1), self._start)
        everything[:, self.free] = values
        rates, active = np.empty_like(everything), np.arange(len(values))
        for _ in range(_MAX_STEPS):
            gap, rates[active] = self._gap(everything[active])
            step = -gap / rates[active, place]
            if self._is_linear:
                everything[:, place] += step
                break
            moved = everything[active, place] + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            everything[active, place] = np.clip(moved, *self._bounds)
            active = active[np.abs(step) > _LAST_STEP]
            if not len(active):
                break
        else:
            everything[active, place] = np.nan
        chain = np.tile(np.eye(count + 1)[:, self.free], (len(values), 1, 1))
        chain[:, place] = -rates[:, self.free] / rates[:, place, None]
        return everything, chain

    def _gap(self, everything: Floats) -> tuple[Floats, Floats]:
        """ln Psub less what melting makes it, and the derivatives of that."""
        fluid, inputs = self._columns.at(everything)
        pure = np.eye(fluid.size)[SOLUTE].tolist()
        liquid = fluid.run(solute_rates, _BAR, LIQUID, *pure, solute=SOLUTE, volume=False)
        pressure, by_inputs = inputs[self._input], np.zeros((len(inputs), len(everything)))
        by_inputs[self._input] = 1 / pressure
        slopes = self._columns.slopes(fluid, inputs, [*-liquid[1:], *by_inputs])
        return np.log(pressure) - liquid[0] - self._offset, slopes[:, 0]
