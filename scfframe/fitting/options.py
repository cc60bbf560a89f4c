"""What a study asks of a fit."""

from collections.abc import Mapping, Sequence

import attrs

from scfframe.base import limits
from scfframe.errors import InputError, did_you_mean

OBJECTIVES = ("log", "rms", "aard")
FORMS = ("constant", "linear", "inverse")
_MAX_BOOTSTRAP = 100_000


@attrs.frozen(kw_only=True)
class FitOptions:
    """The keys of [fit]. With no `parameters`, the fit chooses them to suit the data.

    `form` is how each fitted binary parameter varies with T in a global fit. `weighted` divides
    each residual by the point's stated uncertainty. `bootstrap` is the number of refits behind
    the bands on curves.
    """

    parameters: Sequence[str] | None = None
    per_isotherm: bool = False
    objective: str = "log"
    form: str = "constant"
    bounds: Mapping[str, tuple[float, float]] = attrs.field(factory=dict)
    weighted: bool = False
    bootstrap: int = 200
    seed: int = 0

    def __attrs_post_init__(self) -> None:
        for key, choices in (("objective", OBJECTIVES), ("form", FORMS)):
            if (value := getattr(self, key)) not in choices:
                raise InputError(f"'{value}' is not a known {key}. {did_you_mean(value, choices)}")
        for name, (low, high) in self.bounds.items():
            if not low < high:
                raise InputError(f"The bounds of {name} must be [lower, upper].")
        if self.bootstrap < 0 or self.seed < 0:
            raise InputError("bootstrap and seed cannot be negative.")
        limits.enforce("Bootstrap refits", self.bootstrap, _MAX_BOOTSTRAP, "Ask for fewer.")
