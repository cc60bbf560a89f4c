"""Everything that release 0.1.0 offered is still there. The record is never edited to pass."""

import json
import shutil
from pathlib import Path

import pytest

import scfframe
from release import release_surface as surface

RELEASE = json.loads(Path(__file__).with_name("0.1.0.json").read_text("utf-8"))


def positional(arguments):
    return [name.rstrip("=") for name in arguments if not name.startswith("*")]


def test_every_call_that_was_valid_still_is():
    now = surface.names()
    assert not RELEASE["names"].keys() - now.keys()
    for name, then in RELEASE["names"].items():
        spelt = {argument.strip("*="): argument for argument in now[name]}
        assert positional(now[name])[: len(positional(then))] == positional(then), name
        for argument in then:
            today = spelt.pop(argument.strip("*="))
            assert today.endswith("=") or not argument.endswith("="), f"{name}: {argument}"
        assert all(added.endswith("=") for added in spelt.values()), name


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_every_flag_is_kept(command):
    assert set(RELEASE["flags"][command]) <= set(surface.flags(command))


def test_every_model_is_kept():
    assert set(RELEASE["models"]) <= set(surface.models())


@pytest.mark.parametrize("name", RELEASE["jobs"])
def test_every_json_key_and_report_file_is_kept(name, tmp_path):
    now = surface.job(name, tmp_path)
    for part, then in RELEASE["jobs"][name].items():
        assert not set(then) - set(now[part])


@pytest.mark.parametrize("name", RELEASE["numbers"])
def test_a_saved_study_gives_the_same_numbers(name):
    assert surface.numbers(name) == pytest.approx(RELEASE["numbers"][name], rel=1e-8, abs=0)


def test_the_documented_attributes_of_results_are_kept():
    study = scfframe.load_study(surface.STUDIES / "measured.toml")
    fitted, comparison = study.fit(), study.compare()
    fit = fitted.fits[0]
    documented = [
        (study.solubility(), "y y_lowest_root status reason phases components binaries"),
        (fitted, "fits trends"),
        (comparison, "ranking skipped overall leaders axis_effects"),
        (study.predict(), "y y_low y_high"),
    ]
    for result, names in documented:
        assert all(hasattr(result, name) for name in names.split())
        assert all(isinstance(warning, str) for warning in result.warnings)
        assert result.to_columns()
    parts = [
        (comparison.ranking[0], "fit rank delta_aicc tied_with"),
        (fit, "solute model kind T data predicted parameters correlation unidentifiable"),
        (fit, "unstable_points warnings aard_percent aicc"),
        (fit.parameters["k:CO2/aspirin"], "value stderr low high unit"),
    ]
    for part, names in parts:
        assert [name for name in names.split() if not hasattr(part, name)] == []


def test_fits_kept_by_the_release_do_not_stop_a_run(tmp_path):
    study = scfframe.load_study(surface.STUDIES / "measured.toml")
    store = shutil.copytree(Path(__file__).with_name("kept-fits"), tmp_path / "store")
    scores = [
        [entry.fit.aard_percent for entry in study.compare(store=s).ranking] for s in (store, None)
    ]
    assert scores[0] == pytest.approx(scores[1])
