"""Follows docs/plugins.md, with the package installed into a folder of its own."""

import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from models.model_cases import CO2, fluid, phase
from scfframe.interfaces import Component, Mixture, R, ReferencePhase
from scfframe.testing import physical
from scfframe.testing.specimen import Specimen, sample_components
from scfframe.thermo.system import mixing_rule
from scfframe_plugins.eos.peng_robinson import PengRobinson

DOCS = Path(__file__).parents[2] / "docs"
PACKAGE = DOCS / "patel-teja"


def block(language, containing):
    page = (DOCS / "plugins.md").read_text(encoding="utf-8")
    (found,) = (b for b in re.findall(f"```{language}\n(.*?)```", page, re.S) if containing in b)
    return found


def python(*words, folder, site=""):
    paths = [str(site), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--target", target]
    python("-m", "pip", "install", *flags, PACKAGE, folder=target)
    return target


@pytest.fixture
def scfframe(site, tmp_path):
    def run(*words):
        return json.loads(python("-m", "scfframe", *words, "--json", folder=tmp_path, site=site))

    return run


def test_the_page_quotes_the_package_as_it_is():
    assert block("python", "def run") in (DOCS / "dilute.py").read_text("utf-8")
    assert block("toml", "entry-points") in (PACKAGE / "pyproject.toml").read_text("utf-8")


def test_the_installed_package_is_listed(scfframe):
    (entry,) = (each for each in scfframe("plugins")["plugins"] if each["name"] == "patel-teja")
    assert entry["provider"] == "scfframe-patel-teja"
    assert "lcvm" in entry["mixing_rules"]


def test_it_passes_the_check(scfframe):
    assert scfframe("check", "patel-teja")["passed"]


def test_it_runs_in_a_comparison(scfframe, tmp_path):
    scfframe("example", "anthracene", ".")
    with (tmp_path / "study.toml").open("a", encoding="utf-8") as study:
        study.write("\n" + block("toml", "[compare]"))
    ranking = scfframe("compare", "study.toml")["ranking"]
    third_party, built_in = (
        min(row["aard_percent"] for row in ranking if row["model"].startswith(name))
        for name in ("patel-teja", "peng-robinson")
    )
    assert third_party != built_in
    assert third_party < 1.5 * built_in


def test_it_solves_the_published_equation_and_takes_an_excess_gibbs_rule(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGE)
    from scfframe_patel_teja import PatelTeja

    T, v = 320.0, 60e-6
    a, b, c = PatelTeja().component_parameters(T, CO2).values()
    P = R * T / (v - b) - a / (v * (v + b) + c * (v - b))
    assert phase(fluid(PatelTeja(), [CO2]), T, P, [1.0]).volume == pytest.approx(v, rel=1e-10)

    # At the rule's reference packing, the equation's excess Helmholtz energy is UNIFAC's GE.
    mixture = fluid(PatelTeja(), sample_components([], {}), "mhv1")
    eos, rule, inputs = mixture.eos, mixture.mixing, Mixture(mixture.components, {})

    def helmholtz(x):
        mixed = rule.mix(eos, T, x, inputs)
        volume = 1.235 * mixed["b"]
        return eos.residual_helmholtz(T, volume, x, mixed) / (R * T) - np.log(volume)

    x = np.array([0.5, 0.3, 0.2])
    excess = helmholtz(x) - x @ [helmholtz(pure) for pure in np.eye(3)]
    assert excess == pytest.approx(rule.activity.excess_gibbs(T, x, inputs), abs=1e-10)


def test_a_lone_file_is_checked_and_compared_in_workers_that_need_its_names(scfframe, tmp_path):
    # This solver leaves a mark in each process that runs it, and says what that process knows.
    further = """
import os
from scfframe import registry
from scfframe_plugins.solvers.solid_fluid import SolidFluid

class Telling(SolidFluid):
    name = "telling"

    def solve(self, fluid, problem):
        open(f"ran-{os.getpid()}-{'eos.wilson' in registry.keys()}", "w").close()
        return super().solve(fluid, problem)
"""
    (tmp_path / "wilson.py").write_text(block("python", "class Wilson") + further, "utf-8")
    assert scfframe("check", "wilson", "--plugin", "wilson.py")["passed"]
    scfframe("example", "anthracene", ".")
    text = (tmp_path / "study.toml").read_text("utf-8")
    text = text.replace("[model]", '[model]\nsolver = "telling"')
    text += '[compare]\neos = ["wilson"]\nsolid = ["sublimation"]\ncorrelations = []\n'
    (tmp_path / "study.toml").write_text(f'{text}parameters = [["k"]]\nestimator = []', "utf-8")
    ranking = scfframe("--plugin=wilson.py", "compare", "study.toml", "--jobs", 2)["ranking"]
    assert ranking[0]["model"].startswith("wilson")
    seen = [file.name.rpartition("-")[2] for file in tmp_path.glob("ran-*")]
    assert len(seen) > 1 and set(seen) == {"True"}


def test_a_job_gets_every_output_and_its_own_invariants(scfframe, tmp_path):
    plugin = ["--plugin", DOCS / "dilute.py"]
    (tmp_path / "study.toml").write_text('[system]\nsolvent = "CO2"\nsolute = "naphthalene"')
    found = scfframe("dilute", "study.toml", *plugin, "--report", "brief", "--out", "all")
    assert found["lowest_volume"] == found["points"][0]["volume"] < -1e-3
    assert {"assumed", "clusters"} <= {note["code"] for note in found["notes"]}
    page = (tmp_path / "brief" / "report.html").read_text("utf-8")
    assert "A trace of naphthalene" in page and "clusters on the solute" in page
    for file in ("brief/paper.docx", "brief/tables.xlsx", "all/volumes.csv", "all/volume.png"):
        assert (tmp_path / file).exists()
    checked = scfframe("check", "dilute-volume", *plugin)
    assert checked["passed"] and checked["properties"][0]["property"] == "adds that volume"


def test_the_equation_with_an_inner_solve_runs_and_passes_the_check(tmp_path):
    script = (DOCS / "sticky.py").read_text(
        "utf-8"
    ) + "import scfframe.testing as t; t.check('sticky')"
    assert 0 < float(python("-c", script, folder=tmp_path).split()[0]) < 1


def test_the_reference_value_on_the_page_is_right():
    names = {"ReferencePhase": ReferencePhase, "Component": Component}
    exec(textwrap.dedent(block("python", "ReferencePhase(")), names)
    eos = type("Carrier", (PengRobinson,), {"reference_values": names["reference_values"]})()
    physical.reference_values(Specimen(eos, mixing_rule(eos), {}))
