"""Which fits the section lists, and what it calls them."""

import math
from collections.abc import Sequence
from typing import Any

from scfframe.base.english import listing
from scfframe.base.prose import Text, cite, text
from scfframe.fitting.results import Fit
from scfframe.fitting.stated import fitted_numbers
from scfframe.jobs.comparison.enthalpies import Enthalpy, implied_by
from scfframe.jobs.comparison.findings import Findings
from scfframe.report.pages.fit_figures import MOST_DRAWN
from scfframe.report.pages.wording import substance


class Modelling:
    """`result` is a comparison, the result of `fit`, or one fit.

    If it `is_brief`, it does without the straight-line plots and the curves of a second model.
    """

    def __init__(self, result: Any, is_brief: bool) -> None:
        self.result, self.is_brief = result, is_brief
        self.systems: Sequence[Findings] = result.findings
        self.first, self.is_single = self.systems[0], len(self.systems) == 1
        self.is_detailed = len(self.systems) <= MOST_DRAWN
        """With many solutes, each is listed with its chosen models alone."""
        self.has_cosolvent = any(o.solubility and o.solubility.cosolvents for o in self.systems)
        self.role = "recommended" if self.first.ranking else "fitted"
        self.noun = "solute" if self.first.solubility else "system"
        self.ranked = [entry.fit for own in self.systems for entry in own.ranking]
        self.listed = {
            fit: own
            for own in self.systems
            for fit in (_listed(own) if self.is_detailed else own.chosen)
        }
        """The fits that have a row in the tables, each with the findings on its data."""
        self.correlations = [fit for fit in self.listed if not fit.knows_phases]
        self.equations_of_state = [fit for fit in self.listed if fit.knows_phases]
        self.labels = {fit: f"C{n}" for n, fit in enumerate(self.correlations, start=1)}
        self.labels |= {fit: f"E{n}" for n, fit in enumerate(self.equations_of_state, start=1)}
        self.numbers = {fit: fitted_numbers(fit) for fit in self.listed}
        self.inputs = [(fit, each) for fit in self.listed for each in fit.candidate.inputs()]

    @property
    def subject(self) -> str:
        """As in "solubility of aspirin in CO₂"."""
        names = listing(substance(own.solute) for own in self.systems)
        if len(self.systems) > 4:
            names = f"{len(self.systems):,} {self.noun}s"
        solvents = [substance(o.solubility.solvent.name) for o in self.systems if o.solubility]
        within = f" in {listing(solvents, word='or')}" if solvents else ""
        return f"{self.first.candidate.observable.name} of {names}{within}"

    def is_partial(self, fit: Fit) -> bool:
        """Whether it was fitted to the cosolvent-free points alone."""
        own = self.listed[fit]
        return bool(own.ranking) and fit.n_points < own.fit.n_points

    def hidden_error(self, fit: Fit) -> float:
        """The error by which a comparison chose; NaN for a fit on its own."""
        own = self.listed[fit].recommendation
        return own.hidden_error(fit) if own else math.nan

    def enthalpies(self, own: Findings) -> list[Enthalpy]:
        """Its usual ones, and those of its other listed equations of state that are stable."""
        others = (f for f in self.equations_of_state if self.listed[f] is own)
        stable = (fit for fit in others if fit not in own.chosen and not fit.unstable_points)
        more = [each for fit in stable for each in implied_by([fit])]
        return [*own.enthalpies, *(each for each in more if each.is_determined)]

    def words(self, fits: Sequence[Fit], cited: bool = False) -> Text:
        """As in "the Chrastil correlation", or an equation of state with its rows in the table."""
        first, source = fits[0], sources(fits[0]) if cited else ""
        if not first.knows_phases:
            title, joint, rest = first.title.partition(" with ")
            return text("the {} correlation{}{}{}", title, joint, rest, source)
        noun = "model" if len(fits) == 1 else "models"
        return text("{}{} ({}~{})", first.candidate.model_title, source, noun, self.rows(fits))

    def rows(self, fits: Sequence[Fit]) -> str:
        """Those of one model's fits, as in "E1–E3"."""
        return "–".join(dict.fromkeys(self.labels[fit] for fit in (fits[0], fits[-1])))

    def whose(self, solute: str) -> dict[str, Any]:
        """The column that tells several systems apart."""
        return {} if self.is_single else {self.noun.title(): substance(solute)}


def table_of(fit: Fit) -> str:
    return "equations of state" if fit.knows_phases else "correlations"


def sources(fit: Fit) -> Text:
    return cite(*(model.citation for model in fit.candidate.models))


def _listed(own: Findings) -> list[Fit]:
    """The chosen fits, every correlation, and one fit of each other equation of state."""
    ranked = [entry.fit for entry in own.ranking if not entry.fit.is_degenerate]
    families: dict[str, Fit] = {}
    for fit in (*own.chosen, *sorted(ranked, key=lambda fit: bool(fit.unstable_points))):
        families.setdefault(fit.candidate.family, fit)
    kept = {*families.values(), own.closest_eos}
    listed = list(dict.fromkeys([*own.chosen, *(fit for fit in ranked if fit in kept)]))
    if own.measured is None or not own.candidate.data.cosolvent_fraction.any():
        return listed
    # One isotherm with cosolvent leaves a plain correlation open, but not on the other points.
    lost = {entry.fit.model for entry in own.ranking} - {fit.model for fit in listed}
    usual = list(own.measured.straight_lines.values())
    usual += [own.consistency.fit] if own.consistency else []
    return listed + [fit for fit in usual if fit.model in lost and not fit.is_degenerate]
