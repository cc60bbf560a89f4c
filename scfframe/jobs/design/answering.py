"""The models that answer the design questions, and which of them answers what."""

from typing import Any

import attrs
import numpy as np

from scfframe.base.arrays import Floats, Texts
from scfframe.equilibria.amounts import Fractions, Scales
from scfframe.jobs.design.answers import Found, State, records
from scfframe.models.answer import ANSWERED
from scfframe.models.curves import UNDETERMINED
from scfframe.models.model import SolubilityModel
from scfframe.values.concentration import Concentration
from scfframe.values.measurements import SolubilityData

MISCIBLE = "miscible"
OTHER_PHASES = ("melt", "two-fluids", "no-solid", MISCIBLE)


@attrs.frozen(eq=False)
class Models:
    """The recommended model, and the equation of state that stands beside a correlation.

    They answer for the solvent mixture with these `fractions`, which broadcast with T and P.
    """

    main: SolubilityModel
    eos: SolubilityModel | None = None
    fractions: Fractions = attrs.field(factory=dict)
    scales: Scales = attrs.field()

    @scales.default
    def _scales(self) -> Scales:
        return Scales(self.main.solvent, self.main.solute, self.main.cosolvents)

    @property
    def measured(self) -> SolubilityData | None:
        return self.main.measured

    def mixed(self, fractions: Fractions) -> "Models":
        return attrs.evolve(self, fractions=fractions)

    def for_cosolvent(self, name: str) -> "Models | None":
        """Those that follow this cosolvent's fraction freely, if any do."""
        if self.main.system is not None or self.main.follows(name):
            return self
        return Models(self.eos) if self.eos and _knows(self.eos, {name: 0.0}) else None

    def for_fluid(self, fractions: Fractions) -> "Models":
        """Those that answer for this mixture. A correlation may know the measured ones only."""
        if self.eos and self.measured is not None and _knows(self.eos, fractions):
            T, P = np.median(self.measured.T), np.median(self.measured.P)
            known = self.main.solubility(T, P, fractions, stability=False, band=False)
            if known.status == UNDETERMINED:
                return Models(self.eos, None, fractions)
        return self.mixed(fractions)

    def at(self, T: Any, P: Any, band: bool = False) -> Found:
        """Beyond the data, a model that knows no phases can be overruled by one that does."""
        found = self.main.solubility(T, P, self.fractions, band=band)
        status = np.array(found.status, dtype=object)
        if self.main.system is None and (rows := found.extrapolated & (status == "ok")).any():
            T, P = (np.broadcast_to(condition, rows.shape)[rows] for condition in (T, P))
            own = {name: np.broadcast_to(x, rows.shape)[rows] for name, x in self.fractions.items()}
            verdict = self.mixed(own).phases(T, P)
            status[rows] = np.where(np.isin(verdict, OTHER_PHASES), verdict, "ok")
        numbers = [found.y, found.y_low, found.y_high]
        y, low, high = np.where(np.isin(status, ANSWERED), numbers, np.nan)
        return Found(y, low, high, status, found.extrapolated)

    def phases(self, T: Floats, P: Floats) -> Texts:
        """An equation of state's status. With none, only a split of the solvent is known."""
        judge = self.main
        # One that melts measured points is not believed.
        if judge.system is None and self.eos and all(n.code != "unstable" for n in self.eos.notes):
            judge = self.eos
        if judge.system is not None and _knows(judge, self.fractions):
            return judge.solubility(T, P, self.fractions, band=False).status
        return np.where(self.main.splits(T, P, self.fractions), "two-fluids", "").astype(object)

    def wanted(self, target: Concentration | None, T: Any, P: Any) -> Floats:
        """The target as a mole fraction at each state."""
        y = self.scales.mole_fraction(target, T, P, self.fractions) if target else np.nan
        return np.broadcast_to(y, np.broadcast(T, P, y).shape)

    def columns(self, T: Any, P: Any) -> dict[str, Any]:
        """The fields of the `State` at each place, with its band and in every unit."""
        T, P = np.atleast_1d(T, P)
        found = self.at(T, P, band=True)
        columns = {"T": T, "P": P, "model": self.main.label, **mixture(self.fractions)}
        columns |= attrs.asdict(found) | self.scales.of(found.y, T, P, self.fractions)
        return columns | ({"extrapolated": None} if self.measured is None else {})

    def states(self, T: Any, P: Any) -> list[State]:
        return records(State, **self.columns(T, P))


def _knows(model: SolubilityModel, fractions: Fractions) -> bool:
    return fractions.keys() <= {cosolvent.name for cosolvent in model.cosolvents}


def mixture(fractions: Fractions) -> dict[str, Any]:
    """The fields by which answers and measured points name a solvent mixture."""
    return {"cosolvent": " + ".join(fractions), "cosolvent_fraction": sum(fractions.values(), 0.0)}


def in_fluid(data: SolubilityData, cosolvent: str, cosolvent_fraction: float) -> SolubilityData:
    """The points that were measured in one solvent mixture."""
    is_near = np.isclose(data.cosolvent_fraction, cosolvent_fraction)
    return data.take((data.cosolvent == cosolvent) & is_near)
