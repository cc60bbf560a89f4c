"""Catches names that would otherwise leave a given value silently unused."""

import difflib
import itertools
from collections.abc import Sequence

from scfframe.base import limits
from scfframe.errors import InputError, did_you_mean
from scfframe.study.spec import StudySpec
from scfframe.study.substances import find, identity
from scfframe.study.values import installed_binary_parameters
from scfframe.values.components import Component, name_key


def check_names(spec: StudySpec, in_data: Sequence[Component] = ()) -> None:
    """`in_data` are the substances that the data file adds to those of [system]."""
    most = limits.MIXTURE_COMPONENTS - 2
    limits.enforce(f"{spec.where}, cosolvents", len(spec.cosolvent), most, "Use fewer.")
    used = [*map(spec.component, spec.named), *in_data]
    _check_descriptions(spec, used)
    known, place = [*used, *spec.components], f"{spec.where}, [[binary]]"
    for name in (name for binary in spec.binaries for name in binary.pair):
        if find(Component(name), known) is None and not identity(Component(name)):
            hint = did_you_mean(name, [component.name for component in known])
            raise InputError(f"{place}: there is no component '{name}'. {hint}")
    seen = set()
    for binary in spec.binaries_among(known):
        pair = frozenset(binary.pair) if _is_symmetric(binary.name) else binary.pair
        if (binary.name, pair) in seen:
            raise InputError(f"{place}: {binary.label} is given twice.")
        seen.add((binary.name, pair))


def _is_symmetric(name: str) -> bool:
    # Asking about the two usual ones would import every plugin.
    return name in ("k", "l") or all(
        each.symmetric for each in installed_binary_parameters() if each.name == name
    )


def check_distinct(spec: StudySpec, components: Sequence[Component]) -> None:
    for first, second in itertools.combinations(components, 2):
        if name_key(first.name) == name_key(second.name):
            raise InputError(f"{spec.where}, [system]: '{first.name}' is named twice.")


def _check_descriptions(spec: StudySpec, used: Sequence[Component]) -> None:
    """A spare description is fine, unless it looks like a slip for a substance that has none."""
    described = {name_key(component.name) for component in spec.components}
    bare = {c.name: c for c in used if name_key(c.name) not in described}
    for spare in spec.components:
        if any(name_key(spare.name) == name_key(component.name) for component in used):
            continue
        twin = find(spare, [c for c in spec.components if c is not spare])
        if twin is not None:
            raise InputError(
                f"{spec.where}, [components]: '{spare.name}' and '{twin.name}' are one substance. "
                "Put its properties in one table."
            )
        for near in difflib.get_close_matches(spare.name, bare, n=1, cutoff=0.75):
            spare_is_known = bool(identity(Component(spare.name)))
            if not (spare_is_known and identity(bare[near])):
                wrong, right = (near, spare.name) if spare_is_known else (spare.name, near)
                raise InputError(
                    f"{spec.where}: the study uses '{near}' but describes '{spare.name}' under "
                    f"[components]. Where it says '{wrong}', did you mean '{right}'?"
                )
        is_bare = isinstance(spec.solute, str) and spec.solute in bare
        if is_bare and spec.data is None and not identity(spare):
            raise InputError(
                f"{spec.where}: nothing uses [components.{spare.name}]. If it describes the "
                f"solute, call it '{spec.solute}'; if not, remove it."
            )
