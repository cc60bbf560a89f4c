"""k for CO2 with common solvents, regressed by this project from published bubble pressures.

Each is one constant for 288 to 348 K, with l = 0 and the databank's critical constants. The file
beside this one gives its mean error. tests/validation/regress_vle.py writes that file, and the
numbers of the default models. Their order comes from the errors that it measures.
"""

import csv
import functools
import importlib.resources
import json
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from scfframe.interfaces import Binary, Component, EoS, FluidOffer, MixingRule, ParameterSet

_CO2 = "124-38-9"
_FITTED_RANGE = (288.0, 348.5)
_REFITTED = "fitted by this project to CO2 + ethanol, 1-propanol and 1-butanol"


@attrs.frozen
class CO2VLE(ParameterSet):
    """k of CO2 with eight solvents, regressed from vapour-liquid equilibria."""

    name = "co2-vle"
    citation = (
        "Data from NIST's ThermoML Archive and Jaubert et al., Ind. Eng. Chem. Res. 59 (2020) 14981"
    )
    requires = ("unifac_groups",)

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

    def offers(self, first: Component, second: Component) -> Sequence[FluidOffer]:
        if _CO2 not in (first.cas, second.cas):
            return []
        solvent = second if first.cas == _CO2 else first
        lcvm = FluidOffer("peng-robinson", "lcvm", T_range=_FITTED_RANGE)
        if "unifac_groups" in solvent and "OH" in solvent["unifac_groups"]:
            pairs = _defaults()["alcohol_pairs"]
            activity = {"name": "unifac", "pairs": pairs, "pairs_source": _REFITTED}
            label = "peng-robinson + lcvm (refitted for alcohols)"
            lcvm = attrs.evolve(lcvm, mixing={"name": "lcvm", "activity": activity}, label=label)
        offers = [lcvm, FluidOffer("soave-redlich-kwong", "psrk", origin="databank")]
        method = "regressed from bubble pressures"
        if values := _defaults()["van_der_waals"].get(solvent.cas):
            pair = first.name, second.name
            binaries = [Binary(pair, name, v, "fitted", method) for name, v in values.items()]
            offers.append(
                FluidOffer("peng-robinson", "van-der-waals", binaries, T_range=_FITTED_RANGE)
            )
        return offers


@functools.cache
def _defaults() -> Any:
    file = importlib.resources.files(__package__).joinpath("co2_vle_default.json")
    return json.loads(file.read_text(encoding="utf-8"))


@functools.cache
def _rows() -> Mapping[tuple[str, str, str | None], Mapping[str, str]]:
    table = importlib.resources.files(__package__).joinpath("co2_vle.csv")
    rows = csv.DictReader(table.read_text(encoding="utf-8").splitlines())
    return {(row["eos"], row["mixing"], row["cas"]): row for row in rows}
