"""Which one of a solute's fitted models to use, and why."""

from collections.abc import Sequence
from typing import Any

import attrs

from scfframe.base.notes import Note
from scfframe.fitting.results import Fit

_RIVALS = 4


@attrs.frozen(eq=False)
class Recommendation:
    """`eos` is the equation of state to use beside a correlation, if any was fitted."""

    fit: Fit
    eos: Fit | None
    reason: str
    warnings: Sequence[Note] = ()

    def objection(self, fit: Fit) -> str:
        """Why another fit was passed over, in a few words; "" if it is merely not as good."""
        return ""

    def to_dict(self) -> dict[str, Any]:
        return {
            "solute": self.fit.solute,
            "model": self.fit.model,
            "eos_model": self.eos and self.eos.model,
            "reason": self.reason,
        }


def recommend(ranked: Sequence[Fit]) -> Recommendation:
    """Of one solute's fits, the best by AICc first."""
    order = _preferred(ranked)
    fit = order[0]
    eos = None if fit.kind == "eos" else next((f for f in order if f.kind == "eos"), None)
    reason = (
        f"It fits the {fit.n_points} points to {fit.aard_percent:.1f} % with {fit.n_parameters} "
        "parameters, the best of the simple and sound models."
    )
    return Recommendation(fit, eos, reason)


def rivals_among(fits: Sequence[Fit]) -> dict[Fit, list[Fit]]:
    """For each of one solute's fits, the leading models that differ from it."""
    leading = _preferred(fits)[: _RIVALS + 1]
    return {fit: [f for f in leading if not f.has_curve_of(fit)][:_RIVALS] for fit in fits}


def _preferred(fits: Sequence[Fit]) -> list[Fit]:
    def flaws(fit: Fit) -> tuple[bool, bool, float]:
        unsound = bool(fit.unstable_points or fit.unidentifiable)
        most = 4 + len(set(getattr(fit.data, "cosolvent", ())) - {""})
        return unsound, fit.regression.rank > most, fit.aicc

    return sorted(fits, key=flaws)
