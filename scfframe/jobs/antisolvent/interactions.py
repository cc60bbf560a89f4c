"""Sets the solute's two interactions from solubilities, so that both ends of a curve are known.

The solubility in the pure liquid sets the one with the solvent. That with the antisolvent comes
from expanded liquids, or else from the solubility in the antisolvent, measured or predicted.
"""

from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.notes import Note, Severity
from scfframe.base.temperature_tables import interpolation_weights, isotherms
from scfframe.equilibria.liquid_paths import saturated_at
from scfframe.equilibria.solubility import SOLUTE, SolidFluidSystem
from scfframe.equilibria.vle import Choice
from scfframe.fitting.least_squares import log_fit
from scfframe.interfaces import Binary, SolidFluidProblem, TemperatureFunction
from scfframe.jobs.antisolvent.results import Calibration, End
from scfframe.jobs.antisolvent.rules import adjustable
from scfframe.jobs.antisolvent.solubilities import Measured
from scfframe.values.measurements import LiquidSolubilityData, SolubilityData

_Points = LiquidSolubilityData | SolubilityData
_GAS, _SOLVENT = 0, 2
_SECTIONS, _ROUNDS = 32, 5
_MISS = 30.0
"""The error in ln that stands for a point that the model does not have."""
_TELLING_LOADING = 0.5
"""A liquid with less antisolvent than this says little of the solute's interaction with it."""
_FEWEST_EXPANDED = 3
_EXACT_PERCENT, _POOR_PERCENT = 1.0, 60.0


@attrs.frozen(eq=False)
class _Table:
    """An interaction on each of some isotherms."""

    T: Floats
    k: Floats

    def __call__(self, T: Floats) -> Floats:
        """A trend is followed no further than the width of the range that showed it."""
        width = np.ptp(self.T)
        near = np.clip(T, self.T.min() - width, self.T.max() + width)
        return np.asarray(interpolation_weights(self.T, near) @ self.k)


def calibrate(choice: Choice, measured: Measured, T: Floats) -> tuple[Choice, Calibration]:
    """`choice` has the antisolvent, the solute and one solvent. The result is for use at `T`."""
    model, (gas, _, solvent) = _Model(choice), (c.name for c in choice.fluid.components)
    liquids, in_gas = measured.liquids.take(measured.liquids.solvent == solvent), measured.in_gas
    pure, expanded = liquids.take(liquids.x_gas == 0), liquids.take(liquids.x_gas != 0)
    ends = {partner: _given_end(choice, partner) for partner in (_SOLVENT, _GAS)}
    if len(in_gas):
        ends[_GAS] = model.scan(_GAS, in_gas, measured.gas_source)
    if len(pure):
        ends[_SOLVENT] = model.scan(_SOLVENT, pure, "measured")
    free = [_SOLVENT] if len(expanded) and not len(pure) else []
    is_enough = len(pure) or len(expanded) >= _FEWEST_EXPANDED * len(set(expanded.T.round()))
    # A point that is known by its pressure alone counts as telling.
    if is_enough and not np.all(_loading(expanded) < _TELLING_LOADING):
        free.append(_GAS)
    if free:
        ends |= dict.fromkeys(free, model.fit(free, expanded))

    found = [model.binary(partner, end, T) for partner, end in ends.items() if end.n_points]
    notes = list(dict.fromkeys(_misses(ends, choice)))
    notes += [
        binary.note(f"= {binary.value} was given, but gives way to the measurements.", "unused")
        for binary in choice.fluid.binaries
        if binary.origin == "given" and binary.label in {each.label for each in found}
    ]
    if len(expanded) and not free:
        text = (
            f"The {len(expanded)} points in expanded {solvent} are drawn but not fitted: none has "
            f"{100 * _TELLING_LOADING:g} mol % of {gas} or more."
        )
        notes.append(Note(text, "unused-points", solvent))
    if len(in_gas) and measured.gas_source == "measured" and _GAS in free:
        text = (
            f"In {solvent}, the points in pure {gas} are not used, since those in the expanded "
            "liquid are nearer to the process."
        )
        notes.append(Note(text, "unused-points", solvent, "routine"))
    own = model.system.model
    fluid = own.bind(choice.fluid.components, [*found, *choice.fluid.binaries])
    calibrated = attrs.evolve(choice, model=own, fluid=fluid, notes=(*notes, *choice.notes))
    return calibrated, Calibration(solvent, ends[_SOLVENT], ends[_GAS], liquids)


def _given_end(choice: Choice, partner: int) -> End:
    """What the solute's interaction with a component rests on before any calibration."""
    fluid = choice.fluid
    origins = {
        binary.origin
        for (_, i, j), binary in zip(fluid.slots, fluid.binaries, strict=True)
        if {i, j} == {SOLUTE, partner}
    }
    return End(next((origin for origin in ("fitted", "given") if origin in origins), "none"))


def uncalibrated(choice: Choice) -> Calibration:
    name = choice.fluid.components[_SOLVENT].name
    return Calibration(name, _given_end(choice, _SOLVENT), _given_end(choice, _GAS))


class _Model:
    """The solute's interaction `k` with each partner, which `scan` and `fit` set."""

    def __init__(self, choice: Choice) -> None:
        model, parameter = adjustable(choice.model)
        gas, solute, solvent = choice.fluid.components
        self.system = SolidFluidSystem(model, gas, solute, [solvent], choice.fluid.binaries)
        self.bounds, fluid = parameter.bounds, self.system.fluid
        self.slots = {
            i if j == SOLUTE else j: place
            for place, (own, i, j) in enumerate(fluid.slots)
            if own == parameter and SOLUTE in (i, j)
        }
        self.k: dict[int, Callable[[Floats], Floats | float]]
        self.k = {partner: fluid.binaries[place].value for partner, place in self.slots.items()}

    def scan(self, partner: int, points: _Points, source: str) -> End:
        """The best value on each isotherm. A scan copes with values at which the solid melts."""
        levels, isotherm = isotherms(points.T)
        members, columns = np.eye(len(levels))[isotherm], np.arange(len(levels))
        low, high = (np.full(len(levels), bound) for bound in self.bounds)
        for _ in range(_ROUNDS):
            trials = np.linspace(low, high, _SECTIONS + 1)
            errors = self._ln_x(points, {partner: trials[:, isotherm]}) - _ln_measured(points)
            best = (np.where(np.isfinite(errors), errors, _MISS) ** 2 @ members).argmin(axis=0)
            low, high = (trials[np.clip(best + step, 0, _SECTIONS), columns] for step in (-1, 1))
        self.k[partner] = _Table(levels, trials[best, columns])
        return self._end(source, points)

    def fit(self, partners: list[int], points: LiquidSolubilityData) -> End:
        """Least squares in ln x, for the interactions that these expanded liquids set."""
        levels = isotherms(points.T)[0]
        weights = _Table(levels, np.eye(len(levels)))(points.T).T

        def by_partner(values: Floats) -> Iterator[tuple[int, Floats]]:
            return zip(partners, np.split(values, len(partners), axis=-1), strict=True)

        def ln_x(values: Floats) -> Floats:
            return self._ln_x(points, {partner: k @ weights for partner, k in by_partner(values)})

        start = np.hstack([np.broadcast_to(self.k[each](levels), len(levels)) for each in partners])
        found = log_fit(ln_x, _ln_measured(points), start[None], self.bounds)
        self.k |= {partner: _Table(levels, k) for partner, k in by_partner(found.values[0])}
        return self._end("expanded", points)

    def binary(self, partner: int, end: End, T: Floats) -> Binary:
        levels, known = np.unique(T), self.system.fluid.binaries[self.slots[partner]]
        k = np.broadcast_to(self.k[partner](levels), levels.shape)
        value = TemperatureFunction(k, "table", levels) if np.ptp(k) > 1e-12 else float(k[0])
        if end.source == "predicted":
            return Binary(
                known.pair, known.name, value, "estimated", "set by a predicted solubility"
            )
        return Binary(known.pair, known.name, value, "fitted", "set by the measured solubility")

    def _end(self, source: str, points: _Points) -> End:
        """A point that the model does not have counts as 100 % off."""
        errors = self._ln_x(points, {})[0] - _ln_measured(points)
        aard = 100 * float(np.mean(np.where(np.isfinite(errors), np.abs(np.expm1(errors)), 1)))
        return End(source, len(points), aard, (float(points.T.min()), float(points.T.max())))

    def _ln_x(self, points: _Points, trials: Mapping[int, Floats]) -> Floats:
        """As (trials, points), like the `trials` that take the place of some interactions."""
        system, count = self.system, max(map(len, trials.values()), default=1)
        T, P = np.tile(points.T, count), np.tile(points.P, count)
        values = system.fluid.parameters(T)
        for partner, place in self.slots.items():
            values[place] = trials[partner].ravel() if partner in trials else self.k[partner](T)
        batch = system.fluid.at(T, values)
        if isinstance(points, LiquidSolubilityData):
            x = saturated_at(system, batch, _loading(points), P)[0]
        else:
            gas = system.solvent_fractions(len(P), [np.zeros(len(P))])
            problem = SolidFluidProblem(P, gas, SOLUTE, system.ln_solid(batch, P), stability=False)
            x = system.solver.solve(batch, problem).y_lowest_root
        return np.log(x).reshape(count, -1)


def _ln_measured(points: _Points) -> Floats:
    return np.log(points.y if isinstance(points, SolubilityData) else points.x_solute)


def _loading(points: LiquidSolubilityData) -> Floats:
    return points.x_gas / (1 - points.x_solute)


def _misses(ends: Mapping[int, End], choice: Choice) -> Iterator[Note]:
    names = [component.name for component in choice.fluid.components]
    for partner, end in ends.items():
        if not end.aard_percent > (_EXACT_PERCENT if end.n_points == 1 else _POOR_PERCENT):
            continue
        where = f"expanded {names[_SOLVENT]}" if end.source == "expanded" else names[partner]
        kind = "predicted" if end.source == "predicted" else "measured"
        text = (
            f"The model misses the {kind} solubility of {names[SOLUTE]} in {where} by "
            f"{end.aard_percent:.0f} %, even when calibrated."
        )
        severity: Severity = "routine"  # A prediction is more uncertain, as its own note says.
        if kind == "measured":
            text += " Check its unit, and the solute's melting point and enthalpy of fusion."
            severity = "alarm" if (partner, end.source) == (_SOLVENT, "measured") else "caution"
        yield Note(text, "calibration-missed", where, severity)
