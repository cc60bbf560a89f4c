"""k for CO2 with common solvents, regressed by this project from published bubble pressures.

Each is one constant for 288 to 348 K, with l = 0 and the databank's critical constants. The file
beside this one gives its mean error. tests/validation/regress_vle.py writes that file, and the
numbers of the default models with the errors that it measures. Those set the models' order.
"""

from collections.abc import Sequence
from typing import Any

import attrs

from scfframe.interfaces import Binary, Component, EoS, FluidOffer, MixingRule, ParameterSet
from scfframe_plugins import shipped
from scfframe_plugins.activity.unifac_tables import fitted_pair

_CO2 = "124-38-9"
_FITTED_RANGE = (288.0, 348.5)
_LIKE_AN_ESTER = {"CH3O": "CH2O", "CH2O": "CH2O", "CH-O": "CH2O", "THF": "CH2O", "COO": "COO"}
"""Subgroups, with their main groups, whose oxygen holds CO2 as an ester's does."""


@attrs.frozen
class CO2VLE(ParameterSet):
    """CO2 with common solvents, regressed from vapour-liquid equilibria."""

    name = "co2-vle"
    citation = (
        "Data from NIST's ThermoML Archive and Jaubert et al., Benchmark database containing "
        "binary-system-high-quality-certified data for cross-comparing thermodynamic models and "
        "assessing their accuracy, Ind. Eng. Chem. Res. 59 (2020) 14981, "
        "https://doi.org/10.1021/acs.iecr.0c01734"
    )
    requires = ("unifac_groups",)

    def lookup(
        self, eos: EoS, mixing: MixingRule, first: Component, second: Component
    ) -> Sequence[Binary]:
        for row in shipped.rows("parameter_sets/co2_vle.csv"):
            is_of_pair = {_CO2, row["cas"]} == {first.cas, second.cas}
            if is_of_pair and (row["eos"], row["mixing"]) == (eos.name, mixing.name):
                points, error, k = row["points"], row["aard_percent"], float(row["k"])
                method = f"regressed from {points} bubble pressures, AARD {error} %"
                return [Binary((first.name, second.name), "k", k, "fitted", method)]
        return []

    def offers(self, first: Component, second: Component) -> Sequence[FluidOffer]:
        if _CO2 not in (first.cas, second.cas):
            return []
        solvent = second if first.cas == _CO2 else first
        measured = _defaults()["solvents"].get(solvent.cas)
        offers = group_offers(solvent, _defaults()["alcohol_pairs"])
        if measured:
            pair, method = (first.name, second.name), "regressed from bubble pressures"
            binaries = [Binary(pair, name, measured[name], "fitted", method) for name in "kl"]
            own = FluidOffer("peng-robinson", "van-der-waals", binaries, T_range=measured["T"])
            offers = {"own": own} | offers if measured["own_first"] else offers | {"own": own}
        offers["bare"] = FluidOffer("peng-robinson", "van-der-waals", origin="assumed")
        return [_with_error(offer, key, measured) for key, offer in offers.items()]


def group_offers(solvent: Component, alcohol_pairs: Sequence[Any]) -> dict[str, FluidOffer]:
    """The models that need no measurement of this solvent, the better first."""
    groups = solvent["unifac_groups"] if "unifac_groups" in solvent else ()
    pairs: list[Any] = []
    fitted_to, label = [], "peng-robinson + lcvm"
    if "OH" in groups:
        pairs += alcohol_pairs
        fitted_to += ["ethanol, 1-propanol and 1-butanol"]
        label += " (refitted for alcohols)"
    if borrowers := sorted({_LIKE_AN_ESTER[name] for name in groups if name in _LIKE_AN_ESTER}):
        ester = fitted_pair("CO2", "CCOO")
        pairs += [ester._replace(n=group) for group in borrowers]
        fitted_to += ["ethyl acetate"]
        label += " (with an ester's pairs)"
    lcvm = FluidOffer("peng-robinson", "lcvm", T_range=_FITTED_RANGE)
    if pairs:
        source = f"fitted by this project to CO2 + {', and '.join(fitted_to)}"
        activity = {"name": "unifac", "pairs": pairs, "pairs_source": source}
        lcvm = attrs.evolve(lcvm, mixing={"name": "lcvm", "activity": activity}, label=label)
    return {"lcvm": lcvm, "psrk": FluidOffer("soave-redlich-kwong", "psrk", origin="databank")}


def _with_error(offer: FluidOffer, key: str, measured: Any) -> FluidOffer:
    if not measured or key not in measured["errors"]:
        median, worst, count = _defaults()["unmeasured"][key]
        basis = (
            f"It has not been tested on this solvent: that is its median over {count} others that "
            f"it was not fitted to, and the worst was {worst:.0f} %."
        )
        return attrs.evolve(offer, error_percent=median, error_basis=basis)
    error, (low, high) = measured["errors"][key], measured["T"]
    basis = (
        f"It misses {measured['points']} measured points by {error:g} % on average, at "
        f"{low:.0f} to {high:.0f} K and up to {100 * measured['x']:.0f} mol % CO2."
    )
    if measured["sources"] == 1 and error < (usual := _defaults()["between_laboratories"]):
        error, basis = usual, f"{basis} They come from one laboratory, so allow for more."
    T_range = offer.T_range and (min(offer.T_range[0], low), max(offer.T_range[1], high))
    return attrs.evolve(offer, error_percent=error, error_basis=basis, T_range=T_range)


def _defaults() -> Any:
    return shipped.content("parameter_sets/co2_vle_default.json")
