"""What a predictor believes of one solute, given its published fit and any measured points."""

import functools
import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import properties
from scfframe.base import limits
from scfframe.base.arrays import Floats
from scfframe.base.notes import Note
from scfframe.equilibria.states import States, broadcast, checked_conditions
from scfframe.errors import EstimationError, InputError, PluginError
from scfframe.interfaces import Predictor, Prior, SolventStates
from scfframe.models.estimated import CosolventEffect, cosolvent_named, require_cosolvent, too_much
from scfframe.models.evidence import posterior
from scfframe.models.guard import Guard
from scfframe.models.literature import is_solvent, literature, states_in
from scfframe.models.saved_fit import fractions_of
from scfframe.properties.identity import identified, unknown_name
from scfframe.values.components import Component, name_key
from scfframe.values.measurements import SolubilityData, distinct

_NOTABLE_WIDENING, _NOTABLE_SCATTER = 2.0, 0.3
_CO2 = "124-38-9"


class Belief:
    """`data` are the points that it can use, `measured` their cosolvents, and `known` the fits."""

    def __init__(
        self, predictor: Predictor, solute: Component, data: SolubilityData | None, published: bool
    ) -> None:
        self.predictor, self.solute = predictor, solute
        self.guard, self.notes = Guard(predictor.solvent, solute), list[Note]()
        self.data = None if data is None else self._usable(data)
        self.measured = list(filter(None, distinct(self.data.cosolvent))) if self.data else []
        weighs = published and predictor.weighs_published
        self.known = literature(solute, predictor.solvent) if weighs else None
        if self.known and self.data and (doubt := self.known.disagreement(solute.name, self.data)):
            self.known = None
            self.notes.append(doubt)

    def asked(
        self,
        described: Sequence[Component],
        T: ArrayLike,
        P: ArrayLike,
        fractions: Mapping[str, ArrayLike],
    ) -> tuple[States, tuple[Component, ...]]:
        """The states and their cosolvents, which include those of the measured points."""
        solvent, known = self.predictor.solvent, {each.name: each for each in described}
        cosolvents = {name: known.get(name) or Component(name) for name in self.measured}
        by_name = {}
        for name, fraction in fractions.items():
            cosolvent = cosolvent_named([*cosolvents.values(), *described], name)
            if cosolvent.name not in cosolvents:
                require_cosolvent(cosolvent, solvent, self.solute)
            cosolvents[cosolvent.name], by_name[cosolvent.name] = cosolvent, fraction
        return checked_states(solvent, list(cosolvents), T, P, by_name), tuple(cosolvents.values())

    def at(self, states: States, cosolvents: tuple[Component, ...]) -> tuple[Prior, list[Note]]:
        """ln y at states that were `asked`, and the doubts about it."""
        model, data, names = self.predictor, self.data, list(states.cosolvents)
        places = [states]
        if data is not None:
            columns = [data.T, data.P, *fractions_of(data, names).values()]
            places.append(States(model.solvent, names, columns))
        at = functools.partial(prior_at, model, self.solute)
        priors, notes = [at(states_of(model, own.T, own.P)) for own in places], list[Note]()
        if self.known is not None:
            in_pure = data is not None and not data.cosolvent_fraction.all()
            priors, notes = self.known.inform(priors, at, self.solute.name, shape_only=in_pure)
        effect = CosolventEffect.of(model.solvent, self.solute, cosolvents) if names else None
        own = priors[0].effects.shape[1]
        count = own + (effect.prior.root.shape[1] if effect else 0)

        def respond(place: int, u: Floats) -> tuple[Floats, Floats]:
            slopes = priors[place].effects
            ln_y = priors[place].mean + slopes @ u[:own]
            if effect is None:
                return ln_y, slopes
            mean, root = effect.prior.mean, effect.prior.root
            ln_E, rates = effect.at(mean + root @ u[own:], places[place])
            return ln_y + ln_E, np.hstack([slopes, rates @ root])

        doubts = list(attrs.evolve(self.guard, cosolvents=cosolvents).notes(states, data))
        if effect and (used := [name for name, x in states.fractions.items() if x.any()]):
            unmeasured = [name for name in used if name not in self.measured]
            doubts = [*effect.notes(unmeasured), *too_much(states), *doubts]
        if data is None:
            return Prior(*respond(0, np.zeros(count)), priors[0].scatter), [*notes, *doubts]
        usual = priors[1].scatter
        found = posterior(functools.partial(respond, 1), count, data, usual, adapts=model.adapts)
        if found.widening > max(_NOTABLE_WIDENING, _NOTABLE_SCATTER / usual.min()):
            text = (
                f"The measured points scatter {found.widening:.1f} times more than usual about "
                "the predicted shape, so the band was widened. Check them."
            )
            notes.append(Note(text, "scattered-points"))
        ln_y, slopes = respond(0, found.mean)
        updated = Prior(ln_y, slopes @ found.root, found.widening * priors[0].scatter)
        return updated, [*notes, *found.notes, *doubts]

    def _usable(self, data: SolubilityData) -> SolubilityData | None:
        """The points that can calibrate, if any can. A note says why the others cannot."""
        solvent, Tm = self.predictor.solvent, self.guard.melting_point
        solutes = {name_key(name): name for name in distinct(data.solute) if name}
        if len(solutes) > 1:
            first, second, *_ = solutes.values()
            raise InputError(
                f"The data hold {len(solutes)} solutes, such as {first} and {second}, and a "
                "prediction is for one.",
                typed="Name it as `solute` under [system], or pass only its rows.",
            )
        ours = {n: not n or is_solvent(solvent, Component(n)) for n in distinct(data.solvent)}
        faults = {
            f"are not in {solvent.name}": ~np.array([ours[n] for n in data.solvent], dtype=bool),
            "have a cosolvent whose effect cannot be estimated": (data.cosolvent_fraction > 0)
            & ((data.cosolvent == "") | (solvent.cas != _CO2)),
            "have no y between 0 and 1": ~((data.y > 0) & (data.y < 1)),
            f"are at or above the melting point, {Tm:g} K": data.T >= Tm,
        }
        kept = np.ones(len(data), dtype=bool)
        for reason, rows in faults.items():
            if count := np.count_nonzero(rows & kept):
                text = f"{count:,} of {len(data):,} measured points {reason}: not used."
                self.notes.append(Note(text, "points-not-used"))
            kept &= ~rows
        if not kept.any():
            text = "No measured point is usable, so nothing was calibrated."
            self.notes.append(Note(text, "not-calibrated"))
        return data.take(kept) or None


def checked_states(
    solvent: Component, names: list[str], T: ArrayLike, P: ArrayLike, x: Mapping[str, ArrayLike]
) -> States:
    columns = checked_conditions(names, T, P, x)
    broadcast(columns[:2])  # A misfit of T and P is reported by their shapes alone.
    limits.enforce("Grid points", math.prod(broadcast(columns)[0]), limits.ROWS, "Split the grid.")
    return States(solvent, names, columns)


def complete(model: Predictor, solute: Component) -> Component:
    """`solute` with its structure, if it is known, and with all that `model` reads."""
    solute = properties.resolve(identified(solute), {}, optional=("Tm", *model.optional))
    return properties.complete(solute, [model])


def states_of(model: Predictor, T: Floats, P: Floats) -> SolventStates:
    return states_in(model.solvent, T, P)


def prior_at(model: Predictor, solute: Component, states: SolventStates) -> Prior:
    try:
        prior = model.prior(solute, states)
    except EstimationError as refusal:
        if solute.smiles or solute.cas:
            raise
        text = f"{refusal.plain} {unknown_name(solute.name)}"
        raise EstimationError(text, typed=refusal.typed) from refusal
    count = len(states.T)
    shapes = (np.shape(prior.mean), np.shape(prior.effects)[:-1], np.shape(prior.scatter))
    finite = all(np.isfinite(part).all() for part in attrs.astuple(prior))
    if shapes != ((count,),) * 3 or not finite or np.any(prior.scatter <= 0):
        raise PluginError(
            f"The predictor '{model.name}' must give each state a finite mean, a row of effects "
            "and a positive scatter."
        )
    return prior
