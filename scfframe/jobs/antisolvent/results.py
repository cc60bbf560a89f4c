"""What a gas-antisolvent study finds. `x` and `y` are the antisolvent's mole fractions."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.equilibria.vle import Choice
from scfframe.study.process_tables import TypedUnits
from scfframe.values.measurements import LiquidSolubilityData


@attrs.frozen(eq=False)
class Expansion:
    """One liquid's expansion. `status` is ok, split, none, no-liquid or failed.

    With `split`, the minimum is that of the liquids that are stable, and `P_min_formal` is what a
    calculation without a stability test reports. `points` are the columns that were asked for, and
    `curve` those of the whole curve.
    """

    status: str
    reason: str
    points: Mapping[str, Any] = attrs.field(repr=False)
    curve: Mapping[str, Any] = attrs.field(repr=False)
    P_min: float = math.nan
    x_min: float = math.nan
    expansion_min: float = math.nan
    total_expansion_at_min: float = math.nan
    P_min_formal: float = math.nan


@attrs.frozen
class Precipitation:
    """`status` is ok, none, supersaturated, split, no-liquid or failed.

    `P_target` gives the target yield, with the antisolvent at `x_target` of the solute-free fluid.
    That, or else the onset, may lie `past_critical`: in the one fluid beyond the boiling liquid.
    """

    status: str
    reason: str
    P_onset: float = math.nan
    yield_max: float = math.nan
    P_yield_max: float = math.nan
    P_target: float = math.nan
    x_target: float = math.nan
    past_critical: bool = False


@attrs.frozen
class InLiquid:
    """In a pure liquid: `x` as a mole fraction, and as an `amount` in the user's own `unit`."""

    solvent: str
    T: float
    x: float
    amount: float
    unit: str
    measured: bool

    @property
    def text(self) -> str:
        return f"{float(f'{self.amount:.{3 + self.measured}g}'):g} {self.unit}"


@attrs.frozen
class End:
    """What one end of a solubility curve rests on, and how well the model then meets it.

    `source` is measured, expanded (measured in expanded liquids), predicted, fitted (by an earlier
    fit), given (under [[binary]]) or none.
    """

    source: str
    n_points: int = 0
    aard_percent: float = math.nan
    T_range: tuple[float, float] | None = None


@attrs.frozen(eq=False)
class Calibration:
    """The solute in one solvent: the end in the pure `liquid`, and that in the pure `gas`."""

    solvent: str
    liquid: End
    gas: End
    measured: LiquidSolubilityData | None = attrs.field(default=None, repr=False)

    @property
    def is_illustration(self) -> bool:
        return self.liquid.source in ("given", "none")


@attrs.frozen(eq=False)
class GasCurve:
    """One solvent at one temperature: without the solute, and saturated with it."""

    solvent: str
    T: float
    choice: Choice = attrs.field(repr=False)
    binary: Expansion
    ternary_choice: Choice | None = attrs.field(default=None, repr=False)
    ternary: Expansion | None = None
    precipitation: Precipitation | None = None
    one_fluid: Mapping[str, Any] | None = attrs.field(default=None, repr=False)
    """The columns of the saturated fluid past the critical point, if there is one."""

    @property
    def P_min(self) -> float:
        """Solute-free, like `x_min` and `expansion_min`."""
        return self.binary.P_min

    @property
    def x_min(self) -> float:
        return self.binary.x_min

    @property
    def expansion_min(self) -> float:
        return self.binary.expansion_min

    @property
    def past_critical(self) -> bool:
        return bool(self.precipitation and self.precipitation.past_critical)

    @property
    def deciding(self) -> Expansion:
        """That of the saturated liquid, if there is a solute."""
        return self.ternary or self.binary


@attrs.frozen(eq=False, kw_only=True)
class GasResult(Result):
    """`curves` has every solvent at every temperature, in the order that they were given."""

    page = "gas"
    antisolvent: str
    solute: str | None = None
    curves: Sequence[GasCurve]
    listed: bool
    """Whether the study chose the points."""
    target_yield: float | None = None
    charge: str = ""
    """The starting solution as it was given. Without one, each solvent starts saturated."""
    calibrations: Sequence[Calibration] = ()
    """One for each solvent, if there is a solute."""
    solubilities: Sequence[InLiquid] = ()
    """Each one that was measured, and the model's at the start of each curve."""
    units: TypedUnits = attrs.field(factory=TypedUnits, repr=False)
    notes: Sequence[Note] = attrs.field(default=(), repr=False)

    @property
    def unmeasured(self) -> list[str]:
        """The solvents whose yields are an illustration."""
        return [each.solvent for each in self.calibrations if each.is_illustration]

    @property
    def ranking(self) -> list[GasCurve]:
        """By temperature, and then by rank; curves with no rank come last."""
        return sorted(self.curves, key=lambda curve: (curve.T, self._merit(curve) or (math.inf,)))

    def rank(self, curve: GasCurve) -> int | None:
        """Its place among the solvents at its temperature.

        With a solute, that is by the pressure of the target yield, or else by the best yield, and
        measured solvents come first. Without one, it is by `P_min`.
        """
        if not (own := self._merit(curve)):
            return None
        return 1 + sum(() < self._merit(c) < own for c in self.curves if c.T == curve.T)

    def as_good_as(self, best: GasCurve) -> list[GasCurve]:
        """The other solvents whose pressure is above this one's by less than the model's error."""
        own, error = self._merit(best), (best.ternary_choice or best.choice).error_percent or 0
        return [
            curve
            for curve in self.ranking
            if curve is not best and curve.T == best.T and (other := self._merit(curve))
            if other[0] == own[0] and other[1] < own[1] * (1 + error / 100)
        ]

    def start(self, curve: GasCurve) -> InLiquid:
        """What the pure liquid dissolves at the curve's temperature, according to the model."""
        at = (curve.solvent, curve.T, False)
        return next(s for s in self.solubilities if (s.solvent, s.T, s.measured) == at)

    def own_notes(self) -> Sequence[Note]:
        return self.notes

    def _merit(self, curve: GasCurve) -> tuple[float, ...]:
        """Lower is better, and empty means no rank."""
        if (found := curve.precipitation) is None:
            return () if math.isnan(curve.P_min) else (False, curve.P_min)
        if not found.yield_max > 0:
            return ()
        P = math.inf if math.isnan(found.P_target) else found.P_target
        return (curve.solvent in self.unmeasured, P, -found.yield_max)

    def to_columns(self) -> dict[str, Any]:
        """One row for each curve, as columns that pandas accepts."""
        rows = [
            {"solvent": curve.solvent, "T": curve.T, "rank": self.rank(curve)}
            | summary(curve.binary)
            | {f"ternary_{key}": value for key, value in summary(curve.ternary).items()}
            | {f"precipitation_{key}": value for key, value in summary(curve.precipitation).items()}
            for curve in self.curves
        ]
        return {key: [row[key] for row in rows] for key in rows[0]}


def summary(part: Expansion | Precipitation | None) -> dict[str, Any]:
    """Its single values, without its columns."""
    if part is None:
        return {}
    return attrs.asdict(part, recurse=False, filter=lambda field, _: bool(field.repr))
