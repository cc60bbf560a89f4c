import json
import zipfile

import docx
import matplotlib.figure
import openpyxl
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


def test_a_brief_design_is_one_report_and_keeps_the_points_of_its_map_out_of_word(tmp_path):
    source = STUDIES / "saved-recommended.toml"
    printed(["design", str(source), "--report", str(tmp_path / "command")])
    design = scfframe.load_study(source).design()
    design.report(tmp_path / "python", brief=True)
    for name in ("paper.docx", "tables.xlsx"):
        command, python = (zipfile.ZipFile(tmp_path / own / name) for own in ("command", "python"))
        assert [part.CRC for part in command.infolist()] == [part.CRC for part in python.infolist()]
    word = docx.Document(tmp_path / "python" / "paper.docx")
    assert max(len(table.rows) for table in word.tables) < 50
    assert any("Data 1 is in tables.xlsx" in paragraph.text for paragraph in word.paragraphs)
    sheet = openpyxl.load_workbook(tmp_path / "python" / "tables.xlsx")["Data 1 map-points"]
    assert sheet.max_row > design.map.y.size
