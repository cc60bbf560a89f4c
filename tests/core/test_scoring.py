import json

import attrs
import numpy as np
import pytest

import scfframe
from release.release_surface import STUDIES, printed


def test_a_study_with_data_is_scored_against_them_whatever_its_conditions():
    study = scfframe.load_study(STUDIES / "measured.toml")
    fit = study.fit().fits[0]
    given = [
        scfframe.Binary(tuple(name[2:].split("/")), "k", estimate.value)
        for name, estimate in fit.parameters.items()
    ]
    known = fit.candidate.binaries
    study = attrs.evolve(study, binaries=[*given, *known])
    columns = study.solubility().to_columns()
    assert columns["y_measured"] == pytest.approx(fit.data.y)
    assert np.abs(columns["error_percent"]).mean() == pytest.approx(fit.aard_percent)

    elsewhere = attrs.evolve(study, conditions=scfframe.Conditions(T=[300.0], P=[3e7])).solubility()
    assert "y_measured" not in elsewhere.to_columns()
    assert elsewhere.to_dict()["measured"]["aard_percent"] == pytest.approx(fit.aard_percent)
    assert max(len(line.get_xdata()) for line in elsewhere.plot().axes[0].lines) > len(fit.data)


def test_a_table_that_a_job_does_not_use_is_named():
    study = scfframe.load_study(STUDIES / "bubbles.toml")
    result = attrs.evolve(study, conditions=scfframe.Conditions(T=[313.0], x=[0.3])).vle()
    unread = {note.subject: note.severity for note in result.unread}
    assert unread == {"[data]": "caution", "[compare]": "routine"}
    assert set(result.unread) <= set(result.to_dict()["warnings"])


def test_states_on_the_command_line_replace_those_of_a_saved_fit():
    saved = STUDIES / "saved-cosolvents.toml"
    words = ["solubility", str(saved), "--json", "--T", "45 °C", "--P", "200 bar", "25MPa"]
    for flags, fraction in (([], 0.0), (["--with", "acetone=3 mol %"], 0.03)):
        points = json.loads(printed([*words, *flags]))["points"]
        expected = (
            scfframe.load_study(saved).solubility(318.15, [2e7, 2.5e7], fraction).y_lowest_root
        )
        assert [point["y_lowest_root"] for point in points] == pytest.approx(expected)
