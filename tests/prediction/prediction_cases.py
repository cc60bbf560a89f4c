import numpy as np

from scfframe.values.components import Component
from scfframe.values.measurements import SolubilityData

CO2 = Component("CO2")
ANTHRACENE = Component("anthracene", "c1ccc2cc3ccccc3cc2c1", Tm=489.0)
BENZOIC_ACID = Component("benzoic acid", "OC(=O)c1ccccc1", Tm=395.5)
NAPHTHOL = Component("2-naphthol", "Oc1ccc2ccccc2c1", Tm=395.0)

# Points that training never saw, as tabulated by García Jiménez (2006) from Li et al. (2003) and
# Jin et al. (2004): T / K, P / MPa and y.
UNSEEN = [
    (ANTHRACENE, [(308.1, 10.0, 4.16e-05), (318.1, 20.0, 7.45e-05), (328.1, 30.0, 0.000113)]),
    (BENZOIC_ACID, [(328.15, 8.0, 6.95e-05), (328.15, 17.0, 0.0024475), (328.15, 23.0, 0.0042325)]),
    (NAPHTHOL, [(308.1, 10.05, 0.000249), (318.1, 22.05, 0.000772), (328.1, 30.0, 0.00123)]),
]


def measured(T, P, y, **columns):
    T, P, y = (np.array(column, dtype=float) for column in np.broadcast_arrays(T, P, [*y]))
    texts = {"solvent": "CO2", "solute": "", "smiles": "", "cosolvent": ""}
    numbers = {"cosolvent_fraction": 0.0, "Tm": np.nan, "fusion_enthalpy": np.nan}
    filled = {
        name: np.broadcast_to(np.array(value, dtype=object if name in texts else float), y.shape)
        for name, value in (texts | numbers | columns).items()
    }
    return SolubilityData(T=T, P=P, y=y, y_uncertainty=y * np.nan, row=np.arange(len(y)), **filled)


def width(result):
    return np.log10(result.y_high / result.y_low)
