"""What all plugin kinds share."""

import inspect
from abc import ABC
from collections.abc import Mapping
from typing import ClassVar


class Model(ABC):
    """A frozen attrs class. Its fields are options that a study file can set."""

    kind: ClassVar[str]
    name: ClassVar[str]
    """What a study file calls it."""
    citation: ClassVar[str] = ""
    requires: ClassVar[tuple[str, ...]] = ()
    """Component properties that it reads."""
    defaults: ClassVar[Mapping[str, float]] = {}
    """Values to assume, and report as assumed, for properties that are not known."""
    caveats: ClassVar[tuple[str, ...]] = ()
    """Sentences that every result made with it shows, such as an unchecked constant."""

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return (inspect.getdoc(cls) or "").partition("\n")[0]
