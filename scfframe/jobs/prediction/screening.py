"""Predictions with no study file: of one molecule, or of a list that is ranked."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from scfframe import registry
from scfframe.base import limits, units
from scfframe.base.arrays import Floats
from scfframe.base.conditions import as_array
from scfframe.base.english import listing
from scfframe.base.notes import Note, gravest_first
from scfframe.base.results import Result
from scfframe.errors import EstimationError, InputError
from scfframe.interfaces import Predictor
from scfframe.jobs.prediction import predict as prediction
from scfframe.jobs.prediction.belief import checked_states, states_of
from scfframe.jobs.prediction.predict import Prediction
from scfframe.properties import identify
from scfframe.readers.molecule_list import ListedMolecule, read_molecules
from scfframe.study.process_tables import TypedUnits
from scfframe.thermo import defaults
from scfframe.values.components import Component

USUAL_T = (308.15, 318.15, 328.15)
USUAL_P = (10e6, 11e6, 12e6, 13.5e6, 15e6, 17.5e6, 20e6, 25e6, 30e6)
SCREENING_T, SCREENING_P = 318.15, 20e6


@attrs.frozen(eq=False)
class ScreenedMolecule:
    """A row of the list, with its prediction or else the reason why it has none."""

    row: int
    name: str
    prediction: Prediction | None
    reason: str = ""


@attrs.frozen(eq=False, kw_only=True)
class Screening(Result):
    """`molecules` are in the order of the list, and `to_columns()` ranks them at each state."""

    page = "screening"
    T: Floats
    P: Floats
    molecules: tuple[ScreenedMolecule, ...] = attrs.field(repr=False)
    predictor: Predictor = attrs.field(repr=False)
    _notes: tuple[str, ...] = attrs.field(alias="warnings", repr=False)
    file: Path | None = None
    cosolvent_fraction: Mapping[str, float] = attrs.field(factory=dict)
    units: TypedUnits = attrs.field(factory=TypedUnits, repr=False)
    """Those in which its page gives T and P."""

    def own_notes(self) -> Iterator[str]:
        yield from self._notes
        missing = [m for m in self.molecules if not (m.prediction and m.prediction.y[0] > 0)]
        if missing:
            text = (
                f"No prediction for {len(missing):,} of {len(self.molecules):,} rows: "
                f"{listing(each.name for each in missing)}. Each row's note says why."
            )
            yield Note(text, "rows-refused")

    @property
    def inputs(self) -> list[Path]:
        return [] if self.file is None else [self.file]

    def to_columns(self) -> dict[str, Any]:
        """A row for each state and molecule, the most soluble first. Those with no y come last."""
        rows = []
        for state, (T, P) in enumerate(zip(self.T, self.P, strict=True)):
            found = [
                {"T": T, "P": P, **description, **_at(molecule, state)}
                for molecule, description in zip(self.molecules, self._descriptions, strict=True)
            ]
            found.sort(key=lambda row: -np.nan_to_num(row["y"], nan=-1))
            for rank, row in enumerate(found, 1):
                rows.append({"rank": rank if row["status"] == "ok" else None, **row})
        return {name: [row[name] for row in rows] for name in rows[0]}

    @functools.cached_property
    def _descriptions(self) -> list[dict[str, Any]]:
        return [self._described(molecule) for molecule in self.molecules]

    def _described(self, molecule: ScreenedMolecule) -> dict[str, Any]:
        found = molecule.prediction
        nearest = found.nearest(1) if found else []
        notes = [] if found is None else gravest_first(found.warnings)
        own = [n for n in notes if n.severity != "routine" and n not in self.warnings]
        return {
            "row": molecule.row,
            "name": molecule.name,
            "smiles": found.solute.smiles if found else None,
            "Tm": found.solute["Tm"] if found and "Tm" in found.solute else np.nan,
            "published_fit": bool(found and found.published),
            "nearest_known": nearest[0].name if nearest else None,
            "similarity": nearest[0].similarity if nearest else np.nan,
            "note": molecule.reason or " ".join(note.plain for note in own),
        }


def _at(molecule: ScreenedMolecule, state: int) -> dict[str, Any]:
    if molecule.prediction is None:
        return {"y": np.nan, "y_low": np.nan, "y_high": np.nan, "status": "refused"}
    names = ("y", "y_low", "y_high", "status")
    return {name: getattr(molecule.prediction, name)[state] for name in names}


def predict(
    solute: str | Component,
    T: ArrayLike | None = None,
    P: ArrayLike | None = None,
    *,
    Tm: float | str | None = None,
    predictor: registry.ModelSpec | None = None,
    published: bool = True,
    cosolvent_fraction: Mapping[str, ArrayLike] | None = None,
    rank_cosolvents: bool = False,
) -> Prediction:
    """The solubility of a name, CAS number or SMILES, with a 90 % band.

    T and P broadcast. One that is left out takes its usual values, at each value of the other.
    `cosolvent_fraction` is by name, such as {"ethanol": 0.03}.
    """
    model = registry.get(Predictor, predictor or defaults.PREDICTOR)
    component = identify(solute) if isinstance(solute, str) else solute
    if Tm is not None:
        component = component.with_properties(Tm=Tm)
    if T is None or P is None:
        T = as_array(USUAL_T if T is None else T, units.TEMPERATURE, "T").reshape(-1, 1)
        P = as_array(USUAL_P if P is None else P, units.PRESSURE, "P").ravel()
    return prediction.predict(
        component,
        model.solvent,
        T,
        P,
        None,
        model,
        published=published,
        cosolvent_fraction=cosolvent_fraction,
        rank_cosolvents=rank_cosolvents,
    )


def screen(
    molecules: str | os.PathLike[str] | Iterable[str],
    T: ArrayLike | None = None,
    P: ArrayLike | None = None,
    *,
    predictor: registry.ModelSpec | None = None,
    published: bool = True,
    sheet: str | int | None = None,
    cosolvent_fraction: Mapping[str, float] | None = None,
) -> Screening:
    """Rank the molecules of a file, or some names and SMILES, by predicted solubility.

    T and P broadcast, and are 45 °C and 20 MPa unless given.
    """
    model = registry.get(Predictor, predictor or defaults.PREDICTOR)
    T, P = SCREENING_T if T is None else T, SCREENING_P if P is None else P
    states = checked_states(model.solvent, [], T, P, {})
    T, P = states.T.copy(), states.P.copy()
    # A state that the solvent cannot have is refused once, and not as the fault of every row.
    states_of(model, T, P)
    mixture = {
        name: units.to_si(x, units.FRACTION, f"the fraction of {name}")
        for name, x in (cosolvent_fraction or {}).items()
    }
    for name in mixture:
        identify(name)
    options = {"predictor": model, "published": published, "cosolvent_fraction": mixture}
    file = None
    if isinstance(molecules, str | os.PathLike):
        listed, notes = read_molecules(molecules, sheet)
        file = Path(molecules)
    else:
        listed, notes = [ListedMolecule(row, str(n)) for row, n in enumerate(molecules, 1)], []
    if not listed or not T.size:
        raise InputError("There is nothing to screen. Give at least one molecule and one state.")
    limits.enforce("Molecules times states", len(listed) * T.size, limits.ROWS, "Split the list.")
    screened = tuple(_screened(each, T, P, options) for each in listed)
    for found in filter(None, (each.prediction for each in screened)):
        notes += [note for note in gravest_first(found.warnings) if note.subject in ("", *mixture)]
    return Screening(
        T=T,
        P=P,
        molecules=screened,
        predictor=model,
        warnings=tuple(notes),
        file=file,
        cosolvent_fraction=mixture,
    )


def _screened(
    listed: ListedMolecule, T: Floats, P: Floats, options: Mapping[str, Any]
) -> ScreenedMolecule:
    name = listed.name or listed.smiles or listed.cas
    if listed.problem:
        return ScreenedMolecule(listed.row, name, None, listed.problem)
    try:
        solute: str | Component = name
        if listed.smiles or (listed.cas and listed.name):
            solute = Component(name, listed.smiles or None, listed.cas or None)
        found = predict(solute, T, P, Tm=listed.Tm, **options)
    except (InputError, EstimationError) as error:
        return ScreenedMolecule(listed.row, name, None, error.plain)
    return ScreenedMolecule(listed.row, name, found)
