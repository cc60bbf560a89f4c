"""The subgroups of original UNIFAC, Hansen et al., Ind. Eng. Chem. Res. 30 (1991) 2352.

Names are those of the `thermo` package, with PSRK's for gases. It calls two subgroups CHO: here the
aldehyde is CHO and the ether CH-O. Where UNIFAC has no subgroup, the nearest one with the same
heavy atoms stands in, and is reported.
"""

import attrs

from scfframe.interfaces import Component, Property, PropertyEstimator
from scfframe_plugins.estimators.fragmentation import fragment, given_groups
from scfframe_plugins.estimators.schemes import Scheme
from scfframe_plugins.estimators.structures import smiles_of


@attrs.frozen
class UnifacGroups(PropertyEstimator):
    """Counts of UNIFAC subgroups."""

    name = "unifac-groups"
    title = "UNIFAC groups"
    citation = (
        "Hansen et al., Vapor-liquid equilibria by UNIFAC group contribution. 5. Revision and "
        "extension, Ind. Eng. Chem. Res. 30 (1991) 2352, https://doi.org/10.1021/ie00058a017"
    )
    scheme = Scheme("UNIFAC", "unifac")
    provides = ("unifac_groups",)
    priority = 10

    def estimate(self, name: str, component: Component) -> Property:
        groups = given_groups(component, self.name, self.scheme)
        groups = groups or fragment(self.scheme, smiles_of(component))
        return Property(dict(groups.counts), notes=groups.notes, details=groups.details())
