"""A solubility from the molecule alone, with a 90 % band that measured points narrow."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base.arrays import Flags, Floats, Texts
from scfframe.base.notes import Note, as_note
from scfframe.base.results import Result
from scfframe.equilibria.states import CosolventFraction, States, checked_conditions
from scfframe.errors import EstimationError, InputError
from scfframe.interfaces import Predictor, SolventStates
from scfframe.jobs.prediction.belief import Belief, complete, states_of
from scfframe.jobs.prediction.published import KnownSolid, nearest_solids
from scfframe.models.cosolvents import (
    USUAL_COSOLVENTS,
    USUAL_FRACTION,
    CosolventRanking,
    one_by_one,
)
from scfframe.models.curves import UNDETERMINED
from scfframe.models.estimated import SEVERAL, cosolvent_named
from scfframe.models.evidence import BAND_DEVIATIONS
from scfframe.models.guard import NO_SOLID
from scfframe.models.literature import is_solvent
from scfframe.properties import resolve
from scfframe.properties.reference_density import reference_citation
from scfframe.study.process_tables import TypedUnits
from scfframe.thermo import defaults
from scfframe.values.components import Component, Property
from scfframe.values.measurements import SolubilityData

_DILUTE = 0.1


@attrs.frozen(eq=False, kw_only=True)
class Prediction(Result):
    """Arrays in the shape that T, P and any cosolvent fractions broadcast to.

    `y` is the median, and a new measurement lies between `y_low` and `y_high` nine times in ten.
    `status` is "ok", or "no-solid" at or above the melting point, where all three are NaN.
    """

    page = "prediction"
    T: Floats
    P: Floats
    y: Floats
    y_low: Floats
    y_high: Floats
    status: Texts
    _notes: tuple[str, ...] = attrs.field(alias="warnings", repr=False)
    predictor: Predictor = attrs.field(repr=False)
    solvent: Component = attrs.field(repr=False)
    solute: Component = attrs.field(repr=False)
    data: SolubilityData | None = attrs.field(repr=False)
    """The points that it was calibrated to."""
    y_published: Floats | None = attrs.field(default=None, repr=False)
    """The solute's published fit, if it was used as evidence. NaN outside that fit's range."""
    published: str = ""
    """Which fit that is, in words."""
    published_citation: str = attrs.field(default="", repr=False)
    cosolvent_fraction: Mapping[str, Floats] = attrs.field(factory=dict)
    """Of each cosolvent that was asked for. `y_published` is without them."""
    cosolvent_ranking: CosolventRanking | None = attrs.field(default=None, repr=False)
    units: TypedUnits = attrs.field(factory=TypedUnits, repr=False)
    """Those in which its page gives T and P."""

    def own_notes(self) -> Iterator[str]:
        yield from self._notes
        if self.cosolvent_ranking is not None:
            yield from self.cosolvent_ranking.notes

    def nearest(self, count: int = 5) -> list[KnownSolid]:
        """The most similar other solids that have a published fit, with y at the same states."""
        return nearest_solids(self.solute, self.solvent, self.T, self.P, count)

    @property
    def properties(self) -> dict[str, Property]:
        """The solute's properties that the predictor read, each with its origin."""
        read = (*self.predictor.requires, *self.predictor.optional, *self.predictor.defaults)
        return {name: self.solute.properties[name] for name in read if name in self.solute}

    @property
    def citations(self) -> list[str]:
        density = reference_citation(self.solvent)
        return list(filter(None, (self.predictor.citation, self.published_citation, density)))

    def to_columns(self) -> dict[str, Any]:
        """A dict of flat columns that pandas accepts."""
        names = ("T", "P", "y", "y_low", "y_high", "status")
        columns = {name: np.ravel(getattr(self, name)) for name in names}
        return columns | {
            f"cosolvent_fraction:{n}": np.ravel(x) for n, x in self.cosolvent_fraction.items()
        }


def predict(
    solute: Component,
    solvent: Component,
    T: ArrayLike,
    P: ArrayLike,
    data: SolubilityData | None = None,
    predictor: registry.ModelSpec | None = None,
    *,
    published: bool = True,
    cosolvents: Sequence[Component] = (),
    cosolvent_fraction: CosolventFraction | None = None,
    rank_cosolvents: bool = False,
) -> Prediction:
    """The solute's mole fraction, calibrated to its `data` if there are any.

    A published fit of the solute is evidence too, unless `published` is false. A fraction that
    has no name is of the one substance in `cosolvents`.
    """
    model = registry.get(Predictor, predictor or defaults.PREDICTOR)
    if not is_solvent(model.solvent, solvent):
        raise InputError(
            f"'{model.name}' predicts solubility in {model.solvent.name} only, not in "
            f"{solvent.name}.",
            typed="Use 'scfframe solubility' with an equation of state instead.",
        )
    if data is not None and "Tm" not in solute and len(stated := data.Tm[np.isfinite(data.Tm)]):
        solute = solute.with_properties(Tm=Property(float(stated[0]), "given", "the data file"))
    solute = complete(model, solute)
    if not isinstance(cosolvent_fraction, Mapping):
        names = [cosolvent.name for cosolvent in cosolvents]
        given = 0.0 if cosolvent_fraction is None else cosolvent_fraction
        fractions = checked_conditions(names, T, P, given)[2:]
        cosolvent_fraction = dict(zip(names, fractions, strict=True))
    belief = Belief(model, solute, data, published)
    states, cosolvents = belief.asked(cosolvents, T, P, cosolvent_fraction)
    prior, doubts = belief.at(states, cosolvents)
    status, notes = _statuses(belief, states)
    answered, reach = status == "ok", BAND_DEVIATIONS * prior.deviation
    ln_y = np.minimum([prior.mean, prior.mean - reach, prior.mean + reach], 0)
    y, y_low, y_high = np.where(answered, np.exp(ln_y), np.nan)
    if np.any(y > _DILUTE):
        text = (
            f"A mole fraction above {_DILUTE} is outside the dilute range. So soluble a solid "
            "often melts under the solvent's pressure, and the prediction then does not apply."
        )
        notes.append(Note(text, "not-dilute", solute.name))
    pure, known = states_of(model, states.T, states.P), belief.known
    notes += [as_note(text, "caveat", "routine") for text in model.caveats]
    ranking = None
    if answered.any():
        inside = SolventStates(*(column[answered] for column in attrs.astuple(pure)))
        notes += [*doubts, *map(as_note, model.warnings(solute, inside))]
        notes += _if_it_melts(solute, float(inside.T.max()))
        ranking = _ranking(belief, states, cosolvents, answered) if rank_cosolvents else None

    def shaped(column: Any) -> Any:
        return column.reshape(states.shape)[()]

    return Prediction(
        T=shaped(states.T),
        P=shaped(states.P),
        y=shaped(y),
        y_low=shaped(y_low),
        y_high=shaped(y_high),
        status=shaped(status),
        warnings=(*belief.notes, *notes, *solute.notes),
        predictor=model,
        solvent=model.solvent,
        solute=solute,
        data=belief.data,
        y_published=shaped(known.y(pure)) if known else None,
        published=known.description if known else "",
        published_citation=known.databank.citation if known else "",
        cosolvent_fraction={name: shaped(x) for name, x in states.fractions.items() if x.any()},
        cosolvent_ranking=ranking,
    )


def _statuses(belief: Belief, states: States) -> tuple[Texts, list[Note]]:
    """With a note on each kind of state that has no y."""
    solute, total = belief.solute, len(states.T)
    statuses, notes = np.full(total, "ok", dtype=object), []
    found = list(belief.guard.verdicts(states))
    if solute.is_liquid:
        found = [(np.ones(total, dtype=bool), NO_SOLID, "it is a liquid, and not a solid")]
    several = sum((x > 0 for x in states.fractions.values()), np.zeros(total)) > 1
    for rows, status, reason in [(several, UNDETERMINED, SEVERAL), *found]:
        if count := np.count_nonzero(rows):
            where = "" if count == total else f" at {count:,} of {total:,} states"
            text = f"{solute.name} has no predicted solubility{where}: {reason}."
            notes.append(Note(text, status, solute.name))
            statuses[rows] = status
    return statuses, notes


def _ranking(
    belief: Belief, states: States, cosolvents: Sequence[Component], answered: Flags
) -> CosolventRanking:
    """At the state of middling density, and at the most cosolvent asked for."""
    rows = np.flatnonzero(answered)
    row = rows[np.argsort(states.density[rows], kind="stable")[len(rows) // 2]]
    T, P = float(states.T[row]), float(states.P[row])
    most = max((float(x.max()) for x in states.fractions.values()), default=0) or USUAL_FRACTION
    usual = (cosolvent_named(cosolvents, name).name for name in USUAL_COSOLVENTS)
    names = list(dict.fromkeys([*usual, *states.cosolvents]))
    prior, notes = belief.at(*belief.asked(cosolvents, T, P, one_by_one(names, most)))
    ln_y = prior.mean, prior.effects, BAND_DEVIATIONS * prior.deviation
    return CosolventRanking.of((T, P, most), names, belief.measured, *ln_y, notes)


def _if_it_melts(solute: Component, T: float) -> Iterator[Note]:
    """An estimated melting point is too rough to refuse a state by, but can raise a doubt."""
    if "Tm" not in solute:
        with suppress(InputError, EstimationError):
            if (Tm := resolve(solute, {"Tm": "A prediction"})["Tm"]) < T:
                text = (
                    f"{solute.name} may be a liquid: its structure suggests a melting point near "
                    f"{Tm:.0f} K, and the prediction is for solids. Give Tm if you know it."
                )
                yield Note(text, "may-be-liquid", solute.name)
