import json

import pytest

from scfframe import registry, testing
from scfframe.cli import main

INSTALLED = [key for key in registry.keys() if registry.provider(key) != "script"]  # noqa: SIM118


@pytest.mark.parametrize("key", INSTALLED)
def test_keeps_the_invariants_of_its_kind(key):
    found = testing.verdicts(key)
    assert found
    assert {verdict.property: verdict.failure for verdict in found if verdict.failure} == {}


def test_a_rule_keeps_them_with_another_activity_model():
    rule = registry.load("mixing.wong-sandler")
    testing.check(type(rule)(activity=registry.load("activity.nrtl")))


def test_the_command_lists_each_property(capsys):
    assert main(["check", "solid.fusion", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["model"], result["passed"]) == ("solid.fusion", True)
    assert "melts at the melting point" in [each["property"] for each in result["properties"]]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("van-der-waals", "Say eos.van-der-waals or mixing.van-der-waals"),
        ("peng-robinsen", "Did you mean 'peng-robinson'"),
        ("eos.lcvm", "no model called 'eos.lcvm'"),
    ],
)
def test_the_command_explains_a_bad_name(capsys, name, message):
    assert main(["check", name]) == 2
    assert message in capsys.readouterr().err
