"""Everything that each release offered is still there. A record is never edited to pass."""

import html
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import scfframe
from app.app_server import Server
from release import release_surface as surface

HERE = Path(__file__).parent
RELEASES = {file.stem: json.loads(file.read_text("utf-8")) for file in sorted(HERE.glob("*.json"))}


def recorded(part):
    """Each name under one part of the records, with what every release that has it recorded."""
    found = {}
    for release in RELEASES.values():
        for name, value in release.get(part, {}).items():
            found.setdefault(name, []).append(value)
    return pytest.mark.parametrize(("name", "records"), found.items(), ids=list(found))


def positional(arguments):
    return [name.rstrip("=") for name in arguments if not name.startswith("*")]


@pytest.mark.parametrize("version", RELEASES)
def test_every_call_that_was_valid_still_is(version):
    now = surface.names()
    assert not RELEASES[version]["names"].keys() - now.keys()
    for name, then in RELEASES[version]["names"].items():
        spelt = {argument.strip("*="): argument for argument in now[name]}
        assert positional(now[name])[: len(positional(then))] == positional(then), name
        for argument in then:
            today = spelt.pop(argument.strip("*="))
            assert today.endswith("=") or not argument.endswith("="), f"{name}: {argument}"
        assert all(added.endswith("=") for added in spelt.values()), name


@recorded("flags")
def test_every_flag_is_kept(name, records):
    assert set().union(*records) <= set(surface.flags(name))


@pytest.mark.parametrize("part", ["models", "routes"])
def test_every_model_and_route_is_kept(part):
    then = {name for release in RELEASES.values() for name in release.get(part, ())}
    assert then and then <= set(getattr(surface, part)())


@recorded("jobs")
def test_every_json_key_and_report_file_is_kept(name, records, tmp_path):
    now = surface.job(name, tmp_path)
    for record in records:
        for part, then in record.items():
            assert not set(then) - set(now[part])


@recorded("numbers")
def test_a_saved_study_gives_the_same_numbers(name, records):
    for then in records:
        assert surface.numbers(name) == pytest.approx(then, rel=1e-8, abs=0)


@recorded("bands")
def test_a_saved_fit_gives_the_same_band(name, records):
    # The band comes from differences, which keep fewer digits than the values do.
    for then in records:
        assert surface.band(name) == pytest.approx(then, rel=1e-5, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("version", "files"),
    [
        ("0.2.0", ["figure.png", "report/report.html", "report/paper/paper.docx"]),
        ("0.3.0", ["fit-recommended.png", "report/report.html", "report/paper.docx"]),
    ],
)
def test_a_run_folder_of_the_app_opens_whole(version, files, tmp_path):
    folder = tmp_path / "runs"
    zipfile.ZipFile(HERE / f"runs-{version}.zip").extractall(folder)
    (comparison,), (upload,) = folder.glob("*_compare_*"), (folder / "uploads").iterdir()
    with Server(folder) as server:
        for run in (file.parent for file in folder.glob("*/outcome.json")):
            assert run.name in server.request("").text
            outcome = json.loads((run / "outcome.json").read_text("utf-8"))
            page = html.unescape(server.request(f"runs/{run.name}").text)
            # "Next:" names a flag, which is of no use in the page.
            said = [s for s in outcome["summary"]["conclusion"] if not s.startswith("Next:")]
            assert said and all(sentence in page for sentence in said)
        assert "Read 8 points" in server.request(f"compare/{upload.name}").text
        page = server.request(f"runs/{comparison.name}").text
        for file in files:
            assert file in page
            assert server.request(f"runs/{comparison.name}/files/{file}").status == 200
    assert scfframe.load_study(comparison / "calculator-1.toml").as_model().has_band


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
