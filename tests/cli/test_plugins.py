"""`scfframe plugins`, with a third party's package on the path."""

import json
import os
import subprocess
import sys

import pytest

GOOD = '''
import os
from scfframe_plugins.eos.peng_robinson import PengRobinson
from scfframe.interfaces.fluids import MixingRule

print("hello from a plugin")
os.write(1, b"and from its library")

class Mine(PengRobinson):
    """An equation of my own."""
    name, mixing_family, default_mixing = "mine", "my-family", "my-rule"

class Unfinished(MixingRule):
    name = "unfinished"
    def mix(self, eos, T, x, mixture):
        return {}

class MyRule(Unfinished):
    name, family = "my-rule", "my-family"
'''
ENTRY_POINTS = """[scfframe]
eos.mine = acme_good:Mine
mixing.my-rule = acme_good:MyRule
mixing.unfinished = acme_good:Unfinished
eos.absent = acme_absent:Model
eos.quits = acme_quits:Model
"""


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    (site / "acme-1.2.dist-info").mkdir()
    for name, text in {
        "acme-1.2.dist-info/METADATA": "Metadata-Version: 2.1\nName: acme\nVersion: 1.2\n",
        "acme-1.2.dist-info/entry_points.txt": ENTRY_POINTS,
        "acme_good.py": GOOD,
        "acme_quits.py": "raise SystemExit('no licence')",
    }.items():
        (site / name).write_text(text, encoding="utf-8")
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    return lambda *words: subprocess.check_output(
        [sys.executable, "-m", "scfframe", "plugins", *words],
        env={**os.environ, "PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"},
        encoding="utf-8",
    )


def test_json_lists_the_working_and_the_broken(plugins, tmp_path):
    result = json.loads(plugins("--json", "--out", str(tmp_path)))
    equations = {entry["name"]: entry for entry in result["plugins"] if entry["kind"] == "eos"}
    assert equations["mine"] == {
        "kind": "eos",
        "name": "mine",
        "provider": "acme",
        "summary": "An equation of my own.",
        "default_mixing": "my-rule",
        "mixing_rules": ["my-rule"],
    }
    assert "van-der-waals" in equations["peng-robinson"]["mixing_rules"]
    assert "my-rule" not in equations["peng-robinson"]["mixing_rules"]
    reasons = {e["name"]: e["reason"] for e in result["broken"] if e["provider"] == "acme"}
    assert reasons.keys() == {"absent", "quits", "unfinished"}
    assert "No module named 'acme_absent'" in reasons["absent"]
    assert "no licence" in reasons["quits"]
    assert "does not set `family`" in reasons["unfinished"]
    record = json.loads((tmp_path / "record.json").read_bytes())
    assert record["versions"]["plugins"]["acme"] == "1.2"


def test_the_listing_warns_and_goes_on(plugins):
    listing = plugins()
    assert "warning: The plugin 'eos.absent' from acme is broken" in listing
    assert "An equation of my own." in listing
    assert ["mine", "my-rule"] in [line.split() for line in listing.splitlines()]
