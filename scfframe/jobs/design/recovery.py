"""How much of the solute comes out between an extractor and a separator.

    recovery = 1 - r_separator / r_extractor,    r = y / (1 - y)

Both fluids are saturated, and the solute-free fluid is the same in both.

No fit holds in a separator full of gas, but physics gives a bound there. Above about half the
solvent's critical pressure, y rises along an isotherm, so the gas holds less than the denser
fluid for which the model does hold. Below that, y P still rises: it is Psub times the enhancement.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from scfframe.base.arrays import Floats
from scfframe.fitting.scores import STATUS_MEANINGS
from scfframe.jobs.design.answering import MISCIBLE, Models, mixture
from scfframe.jobs.design.answers import Recovery, State
from scfframe.models.answer import ANSWERED
from scfframe.models.curves import UNDETERMINED
from scfframe.models.model import SolubilityModel
from scfframe.properties import looked_up
from scfframe.study.process_tables import Pair, TypedUnits

NO_FOOTING = "no-footing"
_LEAST_DENSITY_SHARE = 2 / 3
"""Of the lowest measured density. Further down, equally good fits part by decades."""
_GAS_LIKE = 250.0
"""kg/m3, about half of a solvent's critical density: the limit for a model with no data."""
_WIDEST_BAND = 10.0
_PRESSURE_STEP = 1e5
_SHARES = np.geomspace(0.01, 1, 25)


def recovery(models: Models, extractor: Pair, separator: Pair, units: TypedUnits) -> Recovery:
    (first, doubt), (second, reason) = _state(models, *extractor), _state(models, *separator)
    if not (doubt or reason):
        return _between(first, second)
    reason = f"in the extractor {doubt}" if doubt else f"in the separator {reason}"
    refused = Recovery(extractor=first, separator=second, status=NO_FOOTING, reason=reason)
    if doubt:
        return refused
    denser = _denser(models, first, second)
    if denser and denser[0].status == "ok":
        refused = attrs.evolve(refused, nearest=denser[0])
    trials = {name: x * _SHARES for name, x in models.fractions.items()}
    if (splits := np.atleast_1d(models.main.splits(*separator, trials)))[-1]:
        # The cosolvent condenses. This is a little more of it than the gas keeps.
        lean = {name: float(own[splits.argmax()]) for name, own in trials.items()}
        denser = _denser(models.mixed(lean), first, second)
    return _bound(models, refused, denser, units) if denser else refused


def _bound(
    models: Models, refused: Recovery, denser: Sequence[Recovery], units: TypedUnits
) -> Recovery:
    """From the foot of the band of whichever denser separator promises most."""
    lows = [np.fmin(each.recovery_low, each.recovery) for each in denser]
    best, P = denser[int(np.argmax(lows))], refused.separator.P
    turn = min(best.separator.P, looked_up(models.main.solvent, "Pc", math.inf) / 2)
    least = 1 - (1 - float(max(lows))) * max(turn / P, 1)
    if not least > 0:
        return refused
    reason = (
        f"{refused.reason}, so the model cannot say. But a gas holds less than "
        f"{'' if P >= turn else f'{turn / P:.2g} times what '}the denser fluid at "
        f"{units.P(best.separator.P)}{'' if P >= turn else ' does'}, where it can"
    )
    if best.separator.cosolvent_fraction < refused.separator.cosolvent_fraction:
        reason += f". Some of the {best.separator.cosolvent} condenses, and takes up the product"
    return attrs.evolve(
        refused,
        status="bound",
        reason=reason,
        recovery_low=least,
        recovery_high=1.0,
        solvent_per_product=refused.extractor.solvent_per_product / least,
        extrapolated=refused.extractor.extrapolated,
    )


def _between(extractor: State, separator: State) -> Recovery:
    left = separator.y / (1 - separator.y) / (extractor.y / (1 - extractor.y))
    factor = math.exp(math.hypot(*(math.log(s.y / s.y_low) for s in (extractor, separator))))
    share, low, high = np.maximum(1 - left * np.array([1, factor, 1 / factor]), 0).tolist()
    return Recovery(
        extractor=extractor,
        separator=separator,
        status="ok" if share > 0 else "none",
        reason="" if share > 0 else "the separator dissolves at least as much as the extractor",
        recovery=share,
        recovery_low=low,
        recovery_high=high,
        solvent_per_product=extractor.solvent_per_product / share if share > 0 else math.nan,
        extrapolated=extractor.extrapolated or separator.extrapolated,
    )


def _denser(models: Models, extractor: State, separator: State) -> list[Recovery]:
    """Each higher separator pressure, up to the extractor's, at which the model has a footing."""
    steps = np.arange(math.floor(separator.P / _PRESSURE_STEP) + 1, extractor.P / _PRESSURE_STEP)
    judged = _judged(models, separator.T, steps * _PRESSURE_STEP) if len(steps) else []
    return [_between(extractor, state) for state, doubt in judged if not doubt]


def _state(models: Models, T: float, P: float) -> tuple[State, str]:
    """From the first model that has a footing there; or else with no number, and the reason."""
    [(state, reason)] = _judged(models, T, np.array([P]))
    if not reason:
        return state, ""
    if models.eos is not None and _knows_the_gas(models.eos):
        [(other, doubt)] = _judged(Models(models.eos, None, models.fractions), T, np.array([P]))
        if not doubt:
            return other, ""
    status = NO_FOOTING if state.status in ANSWERED else state.status
    refused = State(T=T, P=P, y=math.nan, status=status, **mixture(models.fractions))
    return attrs.evolve(refused, model=state.model, extrapolated=state.extrapolated), reason


def _judged(models: Models, T: float, P: Floats) -> list[tuple[State, str]]:
    data, density = models.measured, models.scales.density
    least = math.nan if data is None else float(density(data.T, data.P).min())
    found = zip(models.states(T, P), density(np.array(T), P).tolist(), strict=True)
    return [(state, _doubt(models, state, own, least)) for state, own in found]


def _doubt(models: Models, state: State, density: float, least: float) -> str:
    """Why the model has no footing at this state, if so. `least` is the lowest measured density."""
    if state.status == UNDETERMINED:
        return "the data say nothing of this temperature or solvent mixture"
    if state.status == MISCIBLE:
        return f"{models.main.solute.name} is miscible, so the feed and not the model sets y"
    if state.status not in ANSWERED:
        return STATUS_MEANINGS.get(state.status, f"the model's status is '{state.status}'")
    if state.y > _WIDEST_BAND * state.y_low:
        return f"the solubility is uncertain by more than a factor of {_WIDEST_BAND:g}"
    if _knows_the_gas(models.main) or state.extrapolated is False:
        return ""
    solvent, data = models.main.solvent.name, models.measured
    if data is None:
        if density >= _GAS_LIKE:
            return ""
        return f"{solvent} is a gas, where only a measured sublimation pressure fixes y"
    if math.isnan(density + least):
        return "" if state.P >= data.P.min() else "the pressure is below every measured one"
    if density >= _LEAST_DENSITY_SHARE * least:
        return ""
    return (
        f"{solvent} has a density of {density:.3g} kg/m3, and the measurements stop at {least:.3g}"
    )


def _knows_the_gas(model: SolubilityModel) -> bool:
    """An equation of state tends to y = Psub / P, which is right if Psub was measured."""
    system = model.system
    if system is None or "sublimation_pressure" not in system.solid_properties:
        return False
    return system.solute.properties["sublimation_pressure"].origin in ("given", "databank")
