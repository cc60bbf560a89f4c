"""Does association predict the effect of ethanol on a solubility better than Peng-Robinson does?

    python tests/validation/association_gain.py

For the three bundled solids with ethanol, every model gets the same information: the example's
sublimation pressure, k(CO2, ethanol) as regressed from bubble pressures, and one k(CO2, solid) for
each isotherm, fitted to the points in pure CO2. The points with ethanol are then predicted with
k(solid, ethanol) = 0, and afterwards correlated with one such k for each solid.

PC-SAFT's constants for a solid are the estimated ones. A solid with a hydroxyl group gets one donor
and one acceptor, with ethanol's strength, so that nothing is taken from the points with ethanol.
"""

from importlib import resources

import numpy as np
from scipy.optimize import minimize_scalar

import scfframe
from scfframe import Binary, Combination, Component

SOLIDS = ("anthracene", "2-naphthol", "benzoic-acid")
ETHANOL = Component("ethanol")
HYDROXYL = {"na": 1, "nb": 1, "kappa_ab": 0.032384, "epsilon_k_ab": 2653.4}
# Esper et al. 2023, doi:10.1021/acs.iecr.3c02255, as collected in feos.
BENZOIC_ACID = {"m": 4.69617, "sigma": 3.17729, "epsilon_k": 289.91378}
BENZOIC_ACID |= HYDROXYL | {"kappa_ab": 0.03123, "epsilon_k_ab": 2137.21733}
AS_BUNDLED = {solid: {} for solid in SOLIDS}
CASES = {
    "Peng-Robinson": ("peng-robinson", AS_BUNDLED),
    "PC-SAFT, sites on ethanol only": ("pc-saft", AS_BUNDLED),
    "PC-SAFT, sites on the solid too": ("pc-saft", dict.fromkeys(SOLIDS[1:], HYDROXYL)),
    "PC-SAFT, published solid": ("pc-saft", {"benzoic-acid": BENZOIC_ACID}),
}


def best_k(errors):
    def loss(k):
        return np.sum(np.nan_to_num(errors(k), nan=10.0) ** 2)

    start = min(np.linspace(-0.9, 0.9, 46), key=loss)
    return minimize_scalar(loss, bounds=(start - 0.04, start + 0.04)).x


def measure(solid, eos, constants):
    """ln(calculated / measured) in pure CO2, and with ethanol as predicted and as correlated.

    Also that correlation's k, and the number of predictions that are a liquid, with y above 0.1.
    """
    example = scfframe.load_study(resources.files(scfframe) / "examples" / solid / "study.toml")
    model, data = Combination(eos), scfframe.read_data(example.data).data
    solute = example.component(example.solute).with_properties(**constants)
    (with_co2,) = model.regressed(Component("CO2"), ETHANOL)

    def errors(rows, k, k_ethanol=0.0):
        pairs = {("CO2", solute.name): k, (solute.name, "ethanol"): k_ethanol}
        binaries = [with_co2, *(Binary(pair, "k", value) for pair, value in pairs.items())]
        study = scfframe.Study(
            solvent="CO2", solute=solute, cosolvent=ETHANOL, binaries=binaries, model=model
        )
        conditions = data.T[rows], data.P[rows], data.cosolvent_fraction[rows]
        return np.log(study.solubility(*conditions, stability=False).y_lowest_root / data.y[rows])

    pure, mixed = data.cosolvent_fraction == 0, data.cosolvent == "ethanol"
    isotherms = np.unique(data.T)
    values = [best_k(lambda k, T=T: errors(pure & (data.T == T), k)) for T in isotherms]
    k = scfframe.TemperatureFunction(values, "table", isotherms)
    k_ethanol = best_k(lambda value: errors(mixed, k, value))
    predicted = errors(mixed, k)
    liquids = np.sum(data.y[mixed] * np.exp(predicted) > 0.1)
    return (errors(pure, k), predicted, errors(mixed, k, k_ethanol)), k_ethanol, liquids


def main():
    print("| Solid | Model | Pure CO2 | Predicted | Correlated | Its k | Liquid |")
    for solid in SOLIDS:
        for label, (eos, constants) in CASES.items():
            if solid in constants:
                errors, k, liquids = measure(solid, eos, constants[solid])
                aard = " | ".join(f"{100 * abs(np.expm1(each)).mean():.0f}" for each in errors)
                print(f"| {solid} | {label} | {aard} | {k:.2f} | {liquids} of {len(errors[1])} |")


if __name__ == "__main__":
    main()
