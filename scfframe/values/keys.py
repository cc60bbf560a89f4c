"""The label of something to fit, such as "k(T):CO2/ethanol" or "Pc:ethanol", parsed."""

from typing import Self

import attrs

_VARYING = "(T)"


@attrs.frozen
class ParameterKey:
    """`of` names one component, a pair, or nothing where the solute is meant."""

    name: str
    of: tuple[str, ...] = ()
    varying: bool = False
    """Whether it is a line in temperature."""

    @classmethod
    def readings(cls, label: str) -> list[Self]:
        """Every way to read `label`, since a name or a SMILES may hold a slash of its own.

        The pairs come first. The last reading takes all after the colon as one name.
        """
        head, _, tail = (part.strip() for part in label.partition(":"))
        name, varying = head.removesuffix(_VARYING), head.endswith(_VARYING)
        pairs = [(tail[:i].strip(), tail[i + 1 :].strip()) for i, c in enumerate(tail) if c == "/"]
        return [cls(name, of, varying) for of in (*pairs, (tail,) if tail else ())]

    @property
    def constant(self) -> Self:
        """The same quantity, with one value at all temperatures."""
        return attrs.evolve(self, varying=False)

    def __str__(self) -> str:
        head = f"{self.name}{_VARYING}" if self.varying else self.name
        return f"{head}:{'/'.join(self.of)}" if self.of else head


EFFECTIVE_SOLUTE = ParameterKey("effective_solute")
"""Stands for the constants of the solute's liquid, which the fusion cycle ties to its solid."""
