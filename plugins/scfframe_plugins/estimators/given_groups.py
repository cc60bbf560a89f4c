"""The group counts that a user gives, as the property `groups`."""

from collections.abc import Mapping
from typing import Any

from scfframe import available_models
from scfframe.errors import EstimationError, InputError, did_you_mean
from scfframe.interfaces import Component, PropertyEstimator
from scfframe_plugins.estimators.fragmentation import Groups
from scfframe_plugins.estimators.schemes import Scheme

_KEYS = {"unifac": "unifac-groups"}
_LARGEST_COUNT = 10_000


def given_groups(component: Component, method: str, scheme: Scheme) -> Groups | None:
    """The user's counts for `method`; None if the SMILES is to be used instead."""
    if "groups" not in component:
        return None
    given, where = component["groups"], f"The groups of {component.name}"
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{where}: expected counts, such as {{ CH3 = 2, CH2 = 4 }}.")
    if all(isinstance(value, Mapping) for value in given.values()):
        keyed = {_KEYS.get(key, str(key)): counts for key, counts in given.items()}
        known = [estimator.name for estimator in available_models(PropertyEstimator)]
        for key in keyed.keys() - set(known):
            raise InputError(f"{where}: '{key}' is not an estimator. {did_you_mean(key, known)}")
        if method in keyed:
            return Groups(_checked(keyed[method], scheme, where))
    elif all(scheme.spelling(str(group)) for group in given):
        return Groups(_checked(given, scheme, where))
    else:
        # Counts that fit no method at all hold a mistake, which a SMILES must not hide.
        rivals = (getattr(other, "scheme", None) for other in available_models(PropertyEstimator))
        schemes = [scheme, *(rival for rival in rivals if isinstance(rival, Scheme))]
        nearest = max(schemes, key=lambda one: sum(bool(one.spelling(str(g))) for g in given))
        _checked(given, nearest, where)
    if not component.smiles:
        raise EstimationError(
            "The given groups are those of another method, and there is no SMILES."
        )
    return None


def _checked(counts: Mapping[Any, Any], scheme: Scheme, where: str) -> dict[str, int]:
    checked: dict[str, int] = {}
    for group, count in counts.items():
        name = scheme.spelling(str(group))
        if name is None:
            hint = did_you_mean(str(group), scheme.constants())
            raise InputError(f"{where}: {scheme.title} has no group '{group}'. {hint}")
        if isinstance(count, bool) or count not in range(_LARGEST_COUNT):
            raise InputError(
                f"{where}: '{group}' needs a whole, positive count, not {count!r:.40}."
            )
        if count:
            checked[name] = checked.get(name, 0) + int(count)
    if not checked:
        raise InputError(f"{where}: give at least one group of {scheme.title}.")
    return checked
