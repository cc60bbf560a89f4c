"""PC-SAFT constants of 17 solvents, with no polar term. Each row names its paper.

    Gross and Sadowski 2001, doi:10.1021/ie0003887; 2002, doi:10.1021/ie010954d
    Esper et al. 2023, doi:10.1021/acs.iecr.3c02255

They were read from `parameters/pcsaft` of feos-org/feos (MIT or Apache-2.0), not from the papers.
Nitrous oxide has an acceptor site but no constants for it, so that site does not bond.
"""

from collections.abc import Mapping

import attrs

from scfframe.interfaces import Component, Databank, Property
from scfframe_plugins import shipped

_CHAIN = ("m", "sigma", "epsilon_k")
_SITES = ("na", "nb", "kappa_ab", "epsilon_k_ab")
_UNITS = {"sigma": "Å", "epsilon_k": "K", "epsilon_k_ab": "K"}


@attrs.frozen
class PCSAFTSolvents(Databank):
    """Published PC-SAFT constants of common solvents and cosolvents."""

    name = "pc-saft-solvents"
    citation = (
        "Gross and Sadowski, Perturbed-chain SAFT: an equation of state based on a perturbation "
        "theory for chain molecules, Ind. Eng. Chem. Res. 40 (2001) 1244, "
        "https://doi.org/10.1021/ie0003887; Gross and Sadowski, Application of the "
        "perturbed-chain SAFT equation of state to associating systems, Ind. Eng. Chem. Res. 41 "
        "(2002) 5510, https://doi.org/10.1021/ie010954d; Esper, Bauer, Rehner and Gross, "
        "PCP-SAFT parameters of pure substances using large experimental databases, Ind. Eng. "
        "Chem. Res. 62 (2023) 15300, https://doi.org/10.1021/acs.iecr.3c02255, as collected in "
        "feos"
    )
    priority = 1000  # Another plugin may supply properties under these names.

    def identify(self, query: str) -> Component | None:
        """The `solvents` databank knows their names."""
        return None

    def lookup(self, cas: str) -> Mapping[str, Property]:
        return {
            name: Property(
                float(row[name]),
                "databank",
                f"{self.name}: {row['source']}",
                # The sites do not go with a user's own set of the other three.
                inputs=_CHAIN if name in _SITES else (),
                unit=_UNITS.get(name, ""),
            )
            for row in shipped.rows("databanks/pc_saft.csv")
            if row["cas"] == cas
            for name in (*_CHAIN, *_SITES)
            if row[name]
        }
