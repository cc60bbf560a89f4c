"""`scfframe estimate`, as a user runs it."""

import json

import pytest

from scfframe.cli import main

PENICILLIN = "CC1(C(N2C(S1)C(C2=O)NC(=O)CC3=CC=CC=C3)C(=O)O)C"


def as_json(capsys, *arguments):
    assert main(["estimate", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_a_chosen_estimator_wins_over_the_databank(capsys):
    measured = as_json(capsys, "benzene")["properties"]["Pc"]
    assert (measured["origin"], measured["value"]) == ("databank", pytest.approx(4.9e6, rel=0.01))
    chosen = as_json(capsys, "benzene", "--estimator", "joback")["properties"]
    assert chosen["Pc"]["value"] == pytest.approx(4.769e6, abs=500)
    assert chosen["Pc"]["groups"] == {"=CH- (ring)": 6}
    assert {chosen[name]["method"] for name in ("Tb", "Tc", "Pc")} == {"joback"}


def test_the_methods_stand_side_by_side(capsys):
    result = as_json(capsys, PENICILLIN)
    joback = result["methods"]["joback"]["properties"]
    assert [joback[name]["value"] for name in ("Tb", "Tc")] == pytest.approx(
        [974.2, 1224.4], abs=0.05
    )
    assert "Vc" in result["methods"]["ambrose"]["refused"]
    assert len(result["properties"]["sublimation_pressure"]["value"]["P"]) == 3


def test_the_table_shows_origins_groups_and_substitutions(capsys):
    assert main(["estimate", "penicillin G"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for part in ("CAS 61-33-6", "stein-brown", "2 × -CH3", "ring tertiary nitrogen", "is weak"):
        assert part in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["CC(=O)[O-].[Na+]"], "salt"),
        (["CCCC[Te]CCCCC", "--estimator", "joback"], "Te atom"),
        (["paclitaxel", "--estimator", "joback"], "'stein-brown' can give Tb"),
        (["benzene", "--estimator", "jobak"], "Did you mean 'joback'"),
    ],
)
def test_a_refusal_is_one_message(capsys, arguments, message):
    assert main(["estimate", *arguments]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
