"""The few fits of a ranking that deserve a closer look."""

import functools
from collections.abc import Sequence

import attrs

from scfframe.calculations.design import Design
from scfframe.comparison.ranking import Comparison, Ranked
from scfframe.comparison.recommendation import Recommendation
from scfframe.fitting.eos_candidate import EosCandidate
from scfframe.fitting.results import Fit
from scfframe.study.fitted_design import fitted_design
from scfframe.study.spec import Conditions


@attrs.frozen(eq=False, slots=False)
class Highlights:
    """Of one solute. `conditions` are those of the design questions."""

    ranking: Sequence[Ranked]
    conditions: Conditions
    recommendation: Recommendation

    @property
    def best(self) -> Fit:
        return self.ranking[0].fit

    @property
    def equations_of_state(self) -> list[Fit]:
        return [entry.fit for entry in self.ranking if entry.fit.kind == "eos"]

    @property
    def best_eos(self) -> Fit | None:
        return next(iter(self.equations_of_state), None)

    @property
    def soundest_eos(self) -> Fit | None:
        """The best of those with the fewest points at which the fitted root is not stable."""
        return min(self.equations_of_state, key=lambda f: len(f.unstable_points), default=None)

    @property
    def fits(self) -> list[Fit]:
        """The three above, without repeats."""
        return list(dict.fromkeys(filter(None, (self.best, self.best_eos, self.soundest_eos))))

    @functools.cached_property
    def design(self) -> Design | None:
        """From `soundest_eos`, if it describes a solubility."""
        fit = self.soundest_eos
        if fit is None or not isinstance(fit.candidate, EosCandidate):
            return None
        return fitted_design([fit], self.conditions)


def highlights(comparison: Comparison, conditions: Conditions) -> list[Highlights]:
    return [
        Highlights(comparison.ranking_of(each.fit.solute), conditions, each)
        for each in comparison.recommendations
    ]
