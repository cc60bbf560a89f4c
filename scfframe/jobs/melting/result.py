"""A melting line, with all that follows from it."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import attrs
import numpy as np

from scfframe import registry
from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import Note
from scfframe.base.results import Result
from scfframe.equilibria.solubility import SolidFluidSystem
from scfframe.interfaces import ATMOSPHERE, LIQUID, Binary, Component, MeltingSolution
from scfframe.jobs.melting.fit import (
    BUBBLES,
    MELTING,
    NINETY,
    SOLUBILITIES,
    MeltFit,
    relative_error,
)
from scfframe.jobs.melting.line import traced
from scfframe.jobs.melting.measured import MeasuredMelt
from scfframe.models.saved_fit import file_text, fluid_tables

Basis = Literal["estimated", "fitted", "own"]

SOLID = "melting-curve"
_UPTAKE_ERROR = 0.4
"""The relative standard error of the drop that an estimated uptake causes: see docs/melting.md."""
_CURVE_POINTS = 241
_SAME_MELTING_POINT = 1.0
_TESTED_MELTING_POINTS = (300.0, 405.0)
"""With a margin of 10 K."""
_POOR = {MELTING: 2.0, BUBBLES: 20.0, SOLUBILITIES: 40.0}
"""Mean misses, in K and in percent."""


@attrs.frozen(eq=False)
class MeltingCurve:
    """The line by rising pressure, as far as it goes. The 90 % band is NaN where there is none."""

    P: Floats
    T: Floats
    x: Floats
    y: Floats
    half_band: Floats


@attrs.frozen(eq=False, repr=False, kw_only=True)
class MeltingLine(Result):
    """Arrays in the shape of `P`, which are NaN unless the `status` is ok.

    `T` is the melting point, `x` the solvent's mole fraction in the melt, and `y` the solute's in
    the gas. `basis` says whether the model is estimated, fitted or the study's own.
    """

    page = "melting"
    P: Floats
    T: Floats
    x: Floats
    y: Floats
    status: Texts
    reason: Texts
    basis: Basis
    system: SolidFluidSystem
    measured: MeasuredMelt
    asked_T: Sequence[float] = ()
    """Temperatures at which the melting pressure is wanted."""
    _fit: MeltFit | None = None
    _notes: Sequence[str] = ()

    @property
    def components(self) -> tuple[Component, ...]:
        """The solvent and the solute, with the origin of each property."""
        return self.system.fluid.components

    @property
    def binaries(self) -> tuple[Binary, ...]:
        return self.system.fluid.binaries

    @property
    def T_low(self) -> Floats:
        """With `T_high`, the 90 % band. A study's own model has none."""
        return self.T - self._half_band(self.P)

    @property
    def T_high(self) -> Floats:
        return self.T + self._half_band(self.P)

    @property
    def pure_T(self) -> float:
        """Where the model's pure solid melts at 1 atm."""
        return self._whole[1].pure_T

    @property
    def end(self) -> dict[str, Any]:
        """Its `kind`, and the `T` and `P` to which the line goes."""
        return self._whole[2]

    @functools.cached_property
    def curve(self) -> MeltingCurve:
        """Closely sampled, up to the highest pressure that was asked for or measured."""
        P, found, _ = self._whole
        ok = found.status == "ok"
        P, T, x, y = (column[ok] for column in (P, found.T, found.x, found.y))
        half = np.full(len(P), np.nan)
        if self._fit is not None and len(P):
            half = self._fit.half_band(T, P, x, y)
        elif self.basis == "estimated":
            half = _estimated_half_band(self.system.solute, T, P)
        return MeltingCurve(P, T, x, y, half)

    @functools.cached_property
    def minimum(self) -> dict[str, float] | None:
        """The lowest melting point on the `curve`: its `T`, `P`, `x`, `T_low` and `T_high`."""
        if not len(self.curve.P):
            return None
        place, pressures = int(self.curve.T.argmin()), self.curve.P
        P = np.linspace(pressures[max(place - 1, 0)], pressures[: place + 2][-1], 101)
        found = traced(self.system, P)
        best = int(np.nanargmin(found.T))
        T, half = float(found.T[best]), float(self._half_band(P[best]))
        return {"T": T, "P": P[best], "x": found.x[best], "T_low": T - half, "T_high": T + half}

    def melting_pressure(self, T: float, margin: float = 0.0) -> float:
        """The least pressure that melts the solid at `T`; NaN if none on the `curve` does.

        A `margin` of -1 takes the cold edge of the band for the line, and +1 the warm one.
        """
        P, line = self.curve.P, self.curve.T + margin * np.nan_to_num(self.curve.half_band)
        if not len(molten := np.flatnonzero(line <= T)):
            return math.nan
        around = [molten[0], max(molten[0] - 1, 0)]
        return float(np.interp(T, line[around], P[around]))

    @functools.cached_property
    def molten(self) -> tuple[Flags, Flags]:
        """Which measured solubilities lie above the line, and which above the band's cold edge."""
        points = self.measured.solubilities
        T = traced(self.system, points.P).T
        return points.T > T, points.T > T - np.nan_to_num(self._half_band(points.P))

    @property
    def errors(self) -> dict[str, dict[str, float]]:
        """For each kind of point that was fitted: its `points`, and `mean_miss` in K or in %."""
        found = {}
        for kind, misses in (self._fit.misses if self._fit else {}).items():
            size = self.measured.melting_points.T if kind == MELTING else 100.0
            # A point at which the model has no answer counts as missed wholly.
            miss = np.mean(size * np.abs(np.nan_to_num(np.expm1(misses), nan=1.0)))
            found[kind] = {"points": len(misses), "mean_miss": float(miss)}
        return found

    def study_text(self) -> str:
        """A study file of its model, which gives the same line with no band."""
        model, (gas, solute) = self.system.model, self.components
        tables = fluid_tables(model, self.components, self.binaries)
        tables["model"]["solid"] = registry.describe(model.solid)
        study = {"system": {"solvent": gas.name, "solute": solute.name}, **tables}
        return file_text(study, "melting")

    def to_columns(self) -> dict[str, Any]:
        names = ("P", "T", "T_low", "T_high", "x", "y", "status", "reason")
        return {name: np.ravel(getattr(self, name)) for name in names}

    def own_notes(self) -> Iterator[str]:
        yield from self._notes
        yield from self._doubts_of_the_solid()
        yield from self._doubts_of_the_data()
        name = self.system.solute.name
        low, high = _TESTED_MELTING_POINTS
        if self.basis == "estimated" and not low <= self.pure_T <= high:
            text = (
                "The rule behind this line comes from solids that melt at 38 to 122 °C. For "
                f"{name} it is an extrapolation, and the truth may lie outside the band. A very "
                "polar melt takes up far less gas, and its melting point falls less."
            )
            yield Note(text, "outside-tested-melts", name)
        if self.end["kind"] == "failed":
            reach = f" above {self.end['P'] / 1e6:.3g} MPa" if len(self.curve.P) else ""
            yield Note(f"The line could not be followed{reach}.", "line-lost", name)
        T = self.curve.T if len(self.curve.T) else np.array([self.system.melting_point])
        for note in self.system.warnings(T[np.isfinite(T)]):
            # The melt's uptake is set apart from the constants, which leaves them only y.
            if note.code == "estimates-out-of-range" and self.basis != "own":
                text = f"The critical constants of {name} are rough, so y can be far off."
                note = Note(text, note.code, name, "routine")
            yield note

    def __repr__(self) -> str:
        return f"MeltingLine(T={self.T!r}, status={self.status!r})"

    def _doubts_of_the_solid(self) -> Iterator[Note]:
        name, Tm = self.system.solute.name, self.system.melting_point
        typed = f'With solid = "{SOLID}" under [model], it melts as the substance does.'
        if math.isnan(self.pure_T):
            text = f"This model's solid never melts, which says nothing of {name} itself."
            yield Note(text, "model-melting-point", name, "alarm", typed=typed)
            return
        if math.isfinite(Tm) and abs(self.pure_T - Tm) > _SAME_MELTING_POINT:
            text = (
                f"This model's pure solid melts at {self.pure_T:.1f} K, but {name} melts at "
                f"{Tm:.1f} K. The line is the model's, and not the substance's."
            )
            yield Note(text, "model-melting-point", name, "alarm", typed=typed)
        T, P = np.full(2, self.pure_T), np.array([1.0, 2.0]) * ATMOSPHERE
        fluid = self.system.fluid.at(T)
        solid = self.system.ln_solid(fluid, P)
        liquid = np.log(P) + fluid.phase(P, np.tile([0.0, 1.0], (2, 1)), LIQUID).ln_phi[:, 1]
        if np.diff(solid - liquid)[0] > 1e-9:
            text = (
                "This model's melt is denser than its solid, so pressure alone melts it. That is "
                "true of hardly any organic solid, and makes the line too cold at high pressure."
            )
            yield Note(text, "melts-under-pressure", name, typed=typed)

    def _doubts_of_the_data(self) -> Iterator[Note]:
        name, total = self.system.solute.name, len(self.measured.solubilities)
        above, near = (int(each.sum()) for each in self.molten)
        if near and not self.system.solute.is_liquid:
            count, place = (above, "above the line") if above else (near, "within the line's band")
            text = (
                f"{count} of the {total} measured solubilities {'lie' if count > 1 else 'lies'} "
                f"{place}. If the solid melted in the cell, a liquid's solubility was measured."
            )
            yield Note(text, "measured-on-a-melt", name)
        fitted = self.errors.get(SOLUBILITIES, {}).get("points", 0)
        if self.basis == "fitted" and fitted < total:
            text = (
                f"The fit leaves out {total - fitted} of the {total} solubilities, at which the "
                "melt's own points suggest that the solid may be molten."
            )
            yield Note(text, "solubilities-not-fitted", name, "routine")
        for kind, error in self.errors.items():
            if error["mean_miss"] > _POOR[kind]:
                miss = f"{error['mean_miss']:.3g} {'K' if kind == MELTING else '%'}"
                text = f"The fit misses the {kind} by {miss} on average. Check them, and Tm."
                is_wild = error["mean_miss"] > 3 * _POOR[kind]
                yield Note(text, "poor-fit", kind, "alarm" if is_wild else "caution")

    def _half_band(self, P: Floats) -> Floats:
        if not len(self.curve.P):
            return np.full(np.shape(P), np.nan)[()]
        return np.interp(P, self.curve.P, self.curve.half_band)[()]

    @functools.cached_property
    def _whole(self) -> tuple[Floats, MeltingSolution, dict[str, Any]]:
        measured = (self.measured.melting_points.P, self.measured.solubilities.P)
        top = np.concatenate([np.ravel(self.P), *measured]).max(initial=2 * ATMOSPHERE)
        P = np.linspace(ATMOSPHERE, top, _CURVE_POINTS)
        found = traced(self.system, P)
        if found.status[-1] == "ok":
            return P, found, {"kind": "pressure-limit", "T": found.T[-1], "P": top}
        end = {"kind": found.end, "T": found.end_T, "P": found.end_P}
        if ATMOSPHERE < found.end_P < top:
            P = np.linspace(ATMOSPHERE, found.end_P * (1 - 1e-4), _CURVE_POINTS)
            found = traced(self.system, P)
        return P, found, end


def _estimated_half_band(solute: Component, T: Floats, P: Floats) -> Floats:
    """In K. The line is the pure solid's rise with pressure, less the drop that the gas causes."""
    Tm = solute["Tm"]
    rise = Tm * solute["fusion_volume"] * (P - ATMOSPHERE) / solute["fusion_enthalpy"]
    errors = [
        _UPTAKE_ERROR * (Tm + rise - T),
        relative_error(solute, "fusion_volume") * rise,
        relative_error(solute, "fusion_enthalpy") * (Tm - T),
    ]
    return np.asarray(NINETY * np.linalg.norm(errors, axis=0))
