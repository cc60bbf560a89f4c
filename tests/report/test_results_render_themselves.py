import json

import matplotlib.figure
import pytest

import scfframe
from release.release_surface import STUDIES, printed

JOBS = {
    "compare": "measured.toml",
    "fit": "measured.toml",
    "solubility": "saved-cosolvents.toml",
    "predict": "measured.toml",
    "vle": "vle.toml",
    "gas": "gas.toml",
}


@pytest.mark.parametrize(("job", "file"), JOBS.items())
def test_a_result_gives_what_its_command_prints(job, file):
    result = getattr(scfframe.load_study(STUDIES / file), job)()
    assert result.to_dict() == json.loads(printed([job, str(STUDIES / file), "--json"]))
    assert isinstance(result.plot(), matplotlib.figure.Figure)
    assert "<table" in result._repr_html_()


def test_results_with_no_command_render_too(tmp_path):
    study = scfframe.load_study(STUDIES / "vle.toml")
    for result in (study.dew_pressure(y=0.99), study.flash(P=5e6), study.phase(320, 1e7, [1])):
        page = result.report(tmp_path)
        assert "CO2" in page.read_text("utf-8")
        saved = json.loads((tmp_path / "result.json").read_text())
        assert saved["points"] == result.to_dict()["points"]
        assert result.plot().axes[0].lines
