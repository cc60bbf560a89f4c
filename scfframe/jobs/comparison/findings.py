"""What `fit` and `compare` find, solute by solute. Each finding is worked out when first asked."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from scfframe.base.notes import Note, as_note
from scfframe.base.results import Result
from scfframe.errors import InputError, ScfframeError, did_you_mean
from scfframe.fitting.problem import Candidate, SolubilityCandidate
from scfframe.fitting.results import Fit, joined_candidate, model_of
from scfframe.fitting.scores import doubts
from scfframe.jobs.comparison import diagnostics, enthalpies
from scfframe.jobs.comparison.diagnostics import Consistency, Diagnostics
from scfframe.jobs.comparison.enthalpies import Enthalpy, Trend
from scfframe.jobs.comparison.recommendation import Ranked, Recommendation
from scfframe.jobs.design import Design
from scfframe.jobs.design.usual import fitted_design
from scfframe.models.evidence import SourceOffset
from scfframe.models.model import SolubilityModel
from scfframe.study.spec import Conditions
from scfframe.values.components import name_key


@attrs.frozen(eq=False, slots=False)
class Findings:
    """Of one solute, or one pair. `lead` is one model's global fit, or that of each isotherm.

    In a comparison it is the recommended model. `conditions` are those of the design questions.
    """

    lead: Sequence[Fit]
    conditions: Conditions
    ranking: Sequence[Ranked] = ()
    recommendation: Recommendation | None = None

    @property
    def fit(self) -> Fit:
        return self.lead[0]

    @property
    def solute(self) -> str:
        return self.fit.solute

    @functools.cached_property
    def candidate(self) -> Candidate:
        """The lead's, with all of the points."""
        return joined_candidate(self.lead)

    @property
    def solubility(self) -> SolubilityCandidate | None:
        return self.candidate.solubility

    @functools.cached_property
    def measured(self) -> Diagnostics | None:
        """What the points show by themselves, if they are solubilities."""
        return Diagnostics(self.solubility) if self.solubility else None

    @property
    def consistency(self) -> Consistency | None:
        return self.measured.consistency if self.measured else None

    @functools.cached_property
    def model(self) -> SolubilityModel:
        return self.fit.as_model() if len(self.lead) == 1 else model_of(self.lead)

    @property
    def eos_beside(self) -> Fit | None:
        return self.recommendation.eos if self.recommendation else None

    @property
    def eos(self) -> Fit | None:
        """The equation of state to use, which may be the lead itself."""
        return self.fit if self.fit.knows_phases else self.eos_beside

    @property
    def chosen(self) -> list[Fit]:
        return [*self.lead, *filter(None, [self.eos_beside])]

    @property
    def closest_eos(self) -> Fit | None:
        """The first by AICc, sound or not."""
        return next((entry.fit for entry in self.ranking if entry.fit.knows_phases), None)

    @property
    def roles(self) -> dict[Fit, str]:
        """A comparison's fits that get files of their own, and the word that names those."""
        if not self.ranking:
            return {}
        # Where one fit has several roles, the last of them names it.
        roles = {self.fit: "recommended", self.eos: "stable-eos"}
        if self.eos is not None and self.eos.unstable_points:
            roles[self.eos] = "recommended-eos"
        roles[self.closest_eos] = "best-eos"
        roles[self.ranking[0].fit] = "best"
        return {fit: role for fit, role in roles.items() if fit is not None}

    @functools.cached_property
    def offsets(self) -> list[SourceOffset]:
        """Of each laboratory from the lead's curve, if there are several."""
        return diagnostics.offsets_of(self.lead)

    @functools.cached_property
    def design(self) -> Design | None:
        if self.solubility is None:
            return None
        return fitted_design(self.lead, self.conditions, eos=self.eos_beside)

    @functools.cached_property
    def isotherm_fits(self) -> Sequence[Fit]:
        """One model fitted to each isotherm by itself."""
        if self.ranking:
            return enthalpies.isotherm_fits([entry.fit for entry in self.ranking])
        return self.lead if self.fit.T is not None else ()

    @functools.cached_property
    def trends(self) -> list[Trend]:
        return enthalpies.trends(self.isotherm_fits)

    @functools.cached_property
    def enthalpies(self) -> list[Enthalpy]:
        """Those that papers give, and that of the equation of state to use."""
        if self.measured is None:
            return []
        eos = self.lead if self.fit.knows_phases else self.chosen[len(self.lead) :]
        return [*enthalpies.usual_enthalpies(self.measured), *enthalpies.implied_by(eos)]

    @functools.cached_property
    def saved_studies(self) -> dict[str, str]:
        """The text of each study file, by the stem of its name."""
        from scfframe.study.saving import study_text

        if not self.ranking:
            return {} if self.unsaved else {"fitted": study_text(self.lead, self.conditions)}
        closest = self.closest_eos
        fits = {"recommended": self.fit, "fitted": self.eos or closest}
        if closest and closest.unstable_points and closest is not fits["fitted"]:
            fits["fitted-unstable"] = closest
        return {stem: study_text([fit], self.conditions) for stem, fit in fits.items() if fit}

    @functools.cached_property
    def unsaved(self) -> list[Note]:
        """Why separate isotherms make no one model, if they do not."""
        from scfframe.study.saving import study_text

        try:
            if len(self.lead) > 1:
                study_text(self.lead, self.conditions)
        except ScfframeError as error:
            return [Note(f"The fit cannot be saved. {error}", "not-saved", self.solute)]
        return []

    @property
    def eos_alarms(self) -> list[Note]:
        """Its other doubts leave the recommendation as it is, and stand in its own section."""
        eos = self.eos_beside
        alarms = [note for note in eos.caveats if note.severity == "alarm"] if eos else []
        return [note.about("Equation of state") for note in alarms]

    def notes_on(self, fits: Sequence[Fit]) -> list[Note]:
        """Of the points, and of one model of them."""
        notes = [*self.measured.notes, *diagnostics.pooling_notes(fits)] if self.measured else []
        if self.recommendation and fits[0] is self.fit:
            notes += self.recommendation.warnings
        return [*notes, *doubts(fits)]


@attrs.frozen(eq=False, repr=False)
class FittingResult(Result):
    """The `fits` of every solute. It is given the `warnings` of the reading, and adds its own."""

    fits: Sequence[Fit]
    _remarks: Sequence[str] = attrs.field(default=(), alias="warnings")

    def __attrs_post_init__(self) -> None:
        fits = [attrs.evolve(fit, study=self.study, job=self) for fit in self.fits]
        object.__setattr__(self, "fits", fits)

    @property
    def solutes(self) -> list[str]:
        """Those for which at least one model was fitted."""
        return list(self._by_solute)

    @functools.cached_property
    def findings(self) -> list[Findings]:
        """For each solute."""
        return [self._found(fits) for fits in self._by_solute.values()]

    def findings_of(self, solute: str | None = None) -> Findings:
        """With only one solute, it need not be named."""
        solutes = self.solutes
        if solute is None and len(solutes) > 1:
            raise InputError(
                f"The result holds {len(solutes)} solutes. Name one, such as solute={solutes[0]!r}."
            )
        if solute is None or solute in solutes:
            return self.findings[0 if solute is None else solutes.index(solute)]
        for own in self.findings:
            if name_key(own.solute) == name_key(solute):
                return own
        raise InputError(f"No model was fitted to '{solute}'. {did_you_mean(solute, solutes)}")

    def findings_on(self, fit: Fit) -> Findings:
        """Of one of its fits, taken by itself."""
        return Findings([fit], self._conditions)

    def own_notes(self) -> Iterator[str]:
        yield from self._remarks
        for own in self.findings:
            for note in (*own.notes_on(own.lead), *own.unsaved, *own.eos_alarms):
                yield note.about(own.solute) if len(self.findings) > 1 else note
        if self._conditions.target_solubility is not None and not self.findings[0].solubility:
            yield Note("The target is ignored: it needs measured solubilities.", "unused-target")

    def notes_on(self, fits: Sequence[Fit]) -> list[Note]:
        """What goes with one of its models, into a saved fit too. Other solutes' notes do not."""
        others = self._by_solute.keys() - {fits[0].solute}
        remarks = [note for note in map(as_note, self._remarks) if note.subject not in others]
        if not fits[0].knows_phases:
            remarks = [note for note in remarks if note.code != "mixing-replaced"]
        return [*remarks, *self.findings_of(fits[0].solute).notes_on(fits)]

    def _found(self, fits: Sequence[Fit]) -> Findings:
        return Findings(fits, self._conditions)

    @property
    def _conditions(self) -> Conditions:
        return Conditions() if self.study is None else self.study.conditions

    @functools.cached_property
    def _by_solute(self) -> dict[str, list[Fit]]:
        by_solute = defaultdict(list)
        for fit in self.fits:
            by_solute[fit.solute].append(fit)
        return dict(by_solute)
