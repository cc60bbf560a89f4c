"""Names lead to the right substance, and values are measured ones."""

import subprocess
import sys

import pytest

import scfframe
from scfframe import registry
from scfframe.errors import InputError
from scfframe.interfaces.molecules import looks_like_smiles, structure_key
from scfframe.interfaces.properties import Databank, PropertyEstimator
from scfframe.properties import identify, resolve
from scfframe.values.components import Component, name_key
from scfframe_plugins.databanks import chemicals_files, chemicals_library

CHEMICALS, DRUGS, SOLVENTS = (registry.get(Databank, n) for n in ("chemicals", "drugs", "solvents"))


@pytest.mark.parametrize(
    ("query", "cas"),
    [
        ("CO₂", "124-38-9"),
        (" Carbon Dioxide ", "124-38-9"),
        ("O=C=O", "124-38-9"),
        ("R-134a", "811-97-2"),
        ("n-butanol", "71-36-3"),
        ("OCC", "64-17-5"),
        ("β-Carotene", "7235-40-7"),
        ("2 naphthol", "135-19-3"),
        ("50-78-2", "50-78-2"),
        ("C1=CC=C2C=CC=CC2=C1", "91-20-3"),
        ("CCCCCCCC(Br)CC(Cl)CCCC(F)CO", None),
    ],
)
def test_identify(query, cas):
    found = identify(query)
    assert (found.name, found.cas) == (query, cas)
    assert found.smiles


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("antracene", "Did you mean 'anthracene'"),
        ("paracetemol", "Did you mean 'paracetamol'"),
        ("salicilic acid", "Did you mean 'salicylic acid'"),
        ("celecoxb", "Did you mean 'celecoxib'"),
        ("itraconazoles sodium", "not a known name or a SMILES"),
        ("ataconazile", "not a known name or a SMILES"),
        ("citral", "not a known name or a SMILES"),
        ("chromic citrate", "not a known name or a SMILES"),
        ("50-78-3", "check digit"),
        ("c1ccccc", "not a valid SMILES"),
        ("C(C)(C)(C)(C)C", "valence"),
        ("CCO ethanol", "not a known name"),
        ("ceftriaxone sodium", "not a known name"),
        ("", "not a known name"),
        ("C" * 1001, "limit"),
    ],
)
def test_what_cannot_be_identified(query, message):
    with pytest.raises(InputError, match=message):
        identify(query)


@pytest.mark.parametrize(
    ("query", "note"), [("CO", "read as a SMILES (methanol)"), ("xylene", "taken to be o-xylene")]
)
def test_a_doubtful_reading_is_stated(query, note):
    assert note in identify(query).properties["identity"].notes[0]
    resolved = resolve(Component(query), {"Tc": "a model"})
    assert note in resolved.properties["identity"].notes[0]


@pytest.mark.parametrize(
    ("name", "skeleton"),
    [
        ("Celecoxib", "RZEKVGVHFLEQIL"),
        ("fenofibrate", "YMTINGFKWWXKFG"),
        ("79902-63-9", "RYMZZMVNJRMUDD"),
        ("itraconazole", "VHVPQPYKVGDNFY"),
    ],
)
def test_common_drugs_are_known(name, skeleton):
    assert structure_key(identify(name).smiles).startswith(skeleton)


def test_each_drug_s_structure_has_its_key():
    assert [r["name"] for r in DRUGS.rows() if structure_key(r["smiles"]) != r["inchikey"]] == []
    assert len({row["inchikey"] for row in DRUGS.rows()}) == len(DRUGS.rows())


def test_a_zwitterion_is_its_neutral_drawing():
    neutral, charged = (
        scfframe.predict(Component("solid", smiles), 318.15, 20e6).y
        for smiles in ("NCC(=O)O", "[NH3+]CC(=O)[O-]")
    )
    assert charged == neutral
    assert identify("C[C@H]([NH3+])C(=O)[O-]").smiles == "C[C@H](N)C(=O)O"
    for unchanged in ("C[N+](C)(C)CC(=O)[O-]", "O=[N+]([O-])c1ccccc1", "C[NH3+].[Cl-]"):
        assert identify(unchanged).smiles == unchanged


def test_geometric_isomers_are_told_apart():
    assert identify("OC(=O)/C=C/C(=O)O").cas == identify("fumaric acid").cas
    assert identify("OC(=O)/C=C\\C(=O)O").cas == identify("maleic acid").cas


@pytest.mark.parametrize("row", SOLVENTS.rows(), ids=lambda row: row["name"])
def test_each_solvent_agrees_with_its_structure(row):
    component = Component(row["name"], row["smiles"])
    known = registry.get(Databank, "solvents").lookup(row["cas"])
    assert structure_key(row["smiles"]) == row["inchikey"]
    mass = registry.get(PropertyEstimator, "formula").estimate("molar_mass", component)
    assert known["molar_mass"].value == pytest.approx(mass.value, rel=2e-4)
    # Acetonitrile's is the lowest compressibility at the critical point, 0.18.
    assert 0.17 < known["Pc"].value * known["Vc"].value / (8.314 * known["Tc"].value) < 0.31
    if "unifac_groups" in known and "C" in row["smiles"]:
        groups = registry.get(PropertyEstimator, "unifac-groups").estimate(
            "unifac_groups", component
        )
        assert groups.value == known["unifac_groups"].value


def test_no_solvent_name_is_shared_or_reads_as_a_smiles():
    names = list(registry.get(Databank, "solvents").names())
    assert len({name_key(name) for name in names}) == len(names)
    assert not any(map(looks_like_smiles, names))


def test_a_solvent_needs_no_heavy_import():
    script = (
        "import sys; from scfframe.properties import identify, resolve;"
        "c = resolve(identify('CO2'), dict.fromkeys(['Tc', 'omega', 'unifac_groups'], 'x'));"
        "a = resolve(identify('anthracene'), {'molar_mass': 'x'}, optional=['Tm']);"
        "print(c['Tc'], a['Tm'] > 0, {'rdkit', 'chemicals', 'pandas', 'scipy'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.strip() == "304.12 True set()", result.stderr


def test_the_files_are_read_as_the_library_reads_them():
    import chemicals

    found = {name: known.value for name, known in CHEMICALS.lookup("91-20-3").items()}
    assert found["Tc"] == chemicals.Tc("91-20-3", method="IUPAC")
    assert found["Vc"] == chemicals.Vc("91-20-3", method="IUPAC")
    assert found["Tm"] == chemicals.Tm("91-20-3", method="CRC_ORG")
    assert found["Tb"] == chemicals.Tb("91-20-3", method="CRC_ORG")
    assert found["fusion_enthalpy"] == chemicals.Hfus("91-20-3", method="CRC")


@pytest.mark.parametrize(
    ("name", "absent"),
    [
        ("naproxen", {"Tb", "Tc", "Pc", "omega"}),
        ("ampicillin", {"Tb", "Tc", "fusion_enthalpy"}),
        ("cholesterol", {"Tb"}),
        ("phenanthrene", {"Tc"}),
    ],
)
def test_estimates_and_misprints_are_not_passed_on(name, absent):
    found = CHEMICALS.lookup(identify(name).cas)
    assert "Tm" in found
    assert not absent & found.keys()


def test_answers_and_misses_are_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("SCFFRAME_CACHE_DIR", str(tmp_path))

    def ask():
        chemicals_library._remembered.cache_clear()
        return CHEMICALS.identify("caffeine"), CHEMICALS.identify("no such thing")

    first = ask()
    monkeypatch.setattr(chemicals_files, "_content", None)
    assert ask() == first
    assert (first[0].cas, first[1]) == ("58-08-2", None)
