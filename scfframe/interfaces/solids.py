"""The plugin kind that describes the pure solid."""

from abc import abstractmethod
from collections.abc import Mapping

import attrs

from scfframe.interfaces.model import Model
from scfframe.math import Scalar


@attrs.frozen
class PureLiquid:
    """The subcooled liquid solute at T and P, from the fluid's equation of state."""

    ln_phi: Scalar
    volume: Scalar


class SolidModel(Model):
    """The fugacity of a pure solid. It is traced and compiled, like an equation of state."""

    kind = "solid"

    @abstractmethod
    def ln_fugacity(
        self, T: Scalar, P: Scalar, solute: Mapping[str, Scalar], liquid: PureLiquid
    ) -> Scalar:
        """ln(f / Pa). `solute` holds `requires` and `defaults`; a curve is its pressure at T."""
