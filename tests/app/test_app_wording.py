"""The readers' own messages, as the page words them."""

import re

import pytest

from scfframe import DataOptions, read_data
from scfframe.errors import AmbiguousDataError, InputError
from scfframe_plugins.app.compare import READING_FIELDS
from scfframe_plugins.app.wording import advice, plain


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("T_K,P,y\n308,10,1e-5", {}, "has no unit"),
        ("first,second,third\n308,10,1e-5", {}, "no headings were found"),
        ("T_K,P_MPa,third\n308,10,1e-5", {}, "no heading was found for the solubility"),
        ("T_K,P_MPa,S (g/L)\n308,10,1", {}, "needs the solute's molar mass"),
        ("T_K;P_psi;y\n308;1,500;1e-5", {}, "could be 1.500 or 1500"),
        ("T_K,P_MPa,y,cosolvent_mole_fraction\n308,10,1e-5,0.03", {}, "but no name"),
        ("T_K,P_MPa,y\n308,10,1e-5", {"sheet": "2"}, "not a workbook"),
        ("solute,T_K,P_MPa,y\na,308,10,1e-5\nb,308,10,1e-5", {"solute": "c"}, "no solute 'c'"),
        ("T_K,P_MPa,y\n308,10,1e-5", {"pressure_unit": "furlong"}, "furlong"),
    ],
)
def test_the_cause_stays_and_the_flags_go(tmp_path, table, options, cause):
    (file := tmp_path / "data.csv").write_text(table)
    with pytest.raises(InputError) as raised:
        read_data(file, DataOptions(**options))
    shown = plain(raised.value)
    assert cause in shown
    assert not re.search(r"--[a-z]|\[data\]|in a study", shown)
    if isinstance(raised.value, AmbiguousDataError):
        assert raised.value.field in (*READING_FIELDS, "solute", "smiles")


def test_a_warning_is_never_lost():
    assert advice("Next: add --solute NAME.") == ""
    assert plain("Set k under [[binary]].") == "Set k under [[binary]]."
    assert plain("The cell '--x' is empty.") == "The cell '--x' is empty."
