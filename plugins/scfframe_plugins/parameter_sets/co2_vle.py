"""k for CO2 with common solvents, regressed by this project from published bubble pressures.

Each is one constant for 288 to 348 K, with l = 0 and the databank's critical constants. The file
beside this one gives its mean error. tests/validation/regress_vle.py writes that file.
"""

import csv
import functools
import importlib.resources
from collections.abc import Mapping, Sequence

import attrs

from scfframe.interfaces import Binary, Component, EoS, MixingRule, ParameterSet

_CO2 = "124-38-9"


@attrs.frozen
class CO2VLE(ParameterSet):
    """k of CO2 with eight solvents, regressed from vapour-liquid equilibria."""

    name = "co2-vle"
    citation = (
        "Data from NIST's ThermoML Archive and Jaubert et al., Ind. Eng. Chem. Res. 59 (2020) 14981"
    )

    def lookup(
        self, eos: EoS, mixing: MixingRule, first: Component, second: Component
    ) -> Sequence[Binary]:
        if _CO2 not in (first.cas, second.cas):
            return []
        row = _rows().get((eos.name, mixing.name, second.cas if first.cas == _CO2 else first.cas))
        if row is None:
            return []
        method = f"regressed from {row['points']} bubble pressures, AARD {row['aard_percent']} %"
        return [Binary((first.name, second.name), "k", float(row["k"]), "fitted", method)]


@functools.cache
def _rows() -> Mapping[tuple[str, str, str | None], Mapping[str, str]]:
    table = importlib.resources.files(__package__).joinpath("co2_vle.csv")
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    return {(row["eos"], row["mixing"], row["cas"]): row for row in rows}
