"""Reference values are from feos 0.11.0. Every k, and the sites of tables E to G, are made up."""

import csv
import itertools
from importlib import resources
from pathlib import Path

import attrs
import numpy as np
import pytest

from scfframe import Binary, Combination, CompareOptions, Component, Study, load_study, read_data
from scfframe.compiler.graph import ancestry
from scfframe.errors import InputError, MissingPropertyError
from scfframe.interfaces import LIQUID
from scfframe.thermo.fluid.energy import Energy
from validation import pc_saft_critical

NAMES = ("m", "sigma", "epsilon_k", "na", "nb", "kappa_ab", "epsilon_k_ab")
MODEL = Combination("pc-saft")


def chain(name, *constants, **more):
    return Component(name, **dict(zip(NAMES, constants, strict=False)) | more)


NAPHTHALENE = chain("naphthalene", 2.99317, 3.91168, 354.54358)
BENZOIC_ACID = chain("benzoic acid", 4.69617, 3.17729, 289.91378, 1, 1, 0.03123, 2137.21733)
RESORCINOL = chain("resorcinol", 2.39189, 3.88105, 386.93484, 2, 2, 0.02401, 2003.18796)
POLYOL = chain("polyol", 4.69617, 3.17729, 289.91378, 3, 2, 0.03123, 3500)
CO2, ETHANOL, ETHANOL_3B = Component("CO2"), Component("ethanol"), Component("ethanol", nb=2)
TABLES = {
    "A": (CO2, NAPHTHALENE),
    "B": (CO2, Component("ethanol", na=0, nb=0), BENZOIC_ACID.with_properties(na=0, nb=0)),
    "C": (CO2, ETHANOL, BENZOIC_ACID),
    "D": (CO2, ETHANOL, RESORCINOL),
    "E": (Component("CO2", nb=1, kappa_ab=0.01, epsilon_k_ab=500), ETHANOL_3B, POLYOL),
    "F": (CO2, ETHANOL_3B, NAPHTHALENE),
    "G": (CO2, ETHANOL, chain("ketone", 2.8, 3.25, 250, 0, 1, 0.03, 1000)),
    "H": (CO2, ETHANOL, NAPHTHALENE),
}


def bound(components, **options):
    pairs = itertools.combinations([each.name for each in components], 2)
    k = (0.12,) if len(components) == 2 else (0.08, 0.05, -0.02)
    binaries = [Binary(pair, "k", value) for pair, value in zip(pairs, k, strict=True)]
    return MODEL.bind(components, binaries, **options)


def completed(component):
    return MODEL.complete(component, MODEL.fluid_models)


@pytest.mark.parametrize("table", TABLES)
def test_agrees_with_feos(table):
    lines = (Path(__file__).parent / "pc_saft_feos.csv").read_text().splitlines()
    rows = [row for row in csv.DictReader(lines) if row["table"] == table]
    T, P, x, density, ln_phi = (
        np.loadtxt([row[name] for row in rows]) for name in ("T", "P_MPa", "x", "density", "ln_phi")
    )
    ours = bound(TABLES[table]).at(T).phase(1e6 * P, x)
    assert 1 / ours.volume == pytest.approx(density, rel=1e-8)
    assert ours.ln_phi == pytest.approx(ln_phi, abs=1e-8)


def test_only_cross_association_pays_for_an_inner_solve():
    def operations(*components):
        fluid = bound(components)
        energy = Energy(fluid.eos, fluid.mixing, fluid.components, fluid.slots)
        return [node.operation for node in ancestry([energy.g])]

    plain = operations(*TABLES["B"])
    assert operations(CO2, ETHANOL.with_properties(na=0), NAPHTHALENE) == plain
    assert len(operations(*TABLES["H"])) > len(plain)
    assert "root" not in plain + operations(*TABLES["H"])
    assert "root" in operations(*TABLES["C"])


@pytest.mark.parametrize("table", ["C", "E"])
def test_strong_and_unequal_sites_converge_and_subcooled_liquids_are_found(table):
    random, rows = np.random.default_rng(0), 4000
    ranges = {"m": (2, 14), "sigma": (2.8, 4.3), "epsilon_k": (200, 500), "epsilon_k_ab": (0, 6000)}
    fluid = bound(TABLES[table], varied=[(name, 2) for name in ranges])
    T, x = random.uniform(280, 400, rows), random.dirichlet([0.2] * 3, rows)
    x[:400] = 0, 0, 1
    varied = [random.uniform(*each, rows) for each in ranges.values()]
    found = fluid.at(T, [0.08, 0.05, -0.02, *varied]).phase(2e7, x, LIQUID)
    assert np.isfinite(found.ln_phi).all()


def test_sigma_is_in_angstroms():
    sizes = [completed(chain("it", 2, sigma, 200))["sigma"] for sigma in ("3.5 Å", 3.5, "0.35 nm")]
    assert sizes == pytest.approx([3.5] * 3)
    with pytest.raises(InputError, match="no substance has sigma"):
        completed(chain("it", 2, 3.5e-10, 200))


def test_every_listed_solvent_works_by_name():
    table = resources.files("scfframe_plugins.databanks") / "pc_saft.csv"
    for row in csv.DictReader(table.read_text().splitlines()):
        m = completed(Component(row["name"])).properties["m"]
        assert (m.value, m.origin) == (float(row["m"]), "databank")
        assert row["source"] in m.method


@pytest.mark.parametrize("sites", [{}, {"na": 1, "nb": 2, "kappa_ab": 0.02, "epsilon_k_ab": 2200}])
@pytest.mark.parametrize(("Tc", "Pc", "omega"), [(825, 4.3e6, 0.46), (950, 1.5e6, 1.4)])
def test_estimates_give_back_the_critical_constants(Tc, Pc, omega, sites):
    found = completed(Component("unlisted", Tc=Tc, Pc=Pc, omega=omega, **sites))
    origins = [found.properties[name].origin for name in NAMES]
    assert origins == ["estimated"] * 3 + ["given" if sites else "assumed"] * 4
    assert any("starting values" in note for note in found.notes)
    assert pc_saft_critical.critical_point(found) == pytest.approx((Tc, Pc), rel=5e-4)
    P, _ = pc_saft_critical.saturation(found, 0.7 * Tc)
    assert -1 - np.log10(P / Pc) == pytest.approx(omega, abs=5e-4)


def test_published_sites_are_not_joined_to_the_users_own_constants():
    own = completed(chain("ethanol", 2.9, 3.0, 250))
    assert (own["na"], own["nb"]) == (0, 0)
    assert [note.severity for note in own.notes if "no association sites" in note] == ["caution"]


def test_half_an_association_scheme_is_never_ignored():
    with pytest.raises(MissingPropertyError, match=r"association sites.*kappa_ab of naphthalene"):
        completed(NAPHTHALENE.with_properties(na=1, nb=1))
    solute = NAPHTHALENE.with_properties(kappa_ab=0.02, epsilon_k_ab=2000)
    phase = Study(solvent="CO2", solute=solute, model=MODEL).phase(313, 2e7, [0.99, 0.01])
    assert any("has no effect without sites" in note for note in phase.warnings)
    with pytest.raises(InputError, match="na of resorcinol cannot be fitted"):
        bound(TABLES["D"], varied=[("na", 2)])


def test_a_bubble_point_agrees_with_feos_and_a_flash_finds_it_again():
    binaries = [Binary(("CO2", "ethanol"), "k", 0.04)]
    study = Study(solvent="CO2", cosolvent="ethanol", binaries=binaries, model=MODEL)
    bubble = study.bubble_pressure(313.15, 0.4)
    assert (bubble.P, bubble.y) == pytest.approx((5871707.96, 0.995090524), rel=1e-7)
    assert study.flash(313.15, bubble.P, 0.7).x == pytest.approx(0.4, rel=1e-6)


def test_it_ranks_in_a_comparison_and_its_saved_fit_runs(tmp_path):
    example = load_study(resources.files("scfframe") / "examples/anthracene/study.toml")
    data = read_data(example.data).data
    options = CompareOptions(
        eos=["pc-saft"], solid=["sublimation"], correlations=["modified-wilson"]
    )
    columns = {"T_K": data.T, "P_Pa": data.P, "y": data.y}
    pure = {name: column[data.cosolvent_fraction == 0] for name, column in columns.items()}
    study = attrs.evolve(example, data=pure, compare_options=options)
    fits = {fit.kind: fit for fit in reversed(study.compare().fits)}
    assert fits.keys() == {"eos", "correlation"}
    for kind, fit in fits.items():
        study.save_fit(fit, tmp_path / f"{kind}.toml")
        y = load_study(tmp_path / f"{kind}.toml").solubility().y
        assert y == pytest.approx(fit.solubility(pure["T_K"], pure["P_Pa"]).y, rel=1e-8)
        assert 100 * np.abs(y / pure["y"] - 1).mean() == pytest.approx(fit.aard_percent)
