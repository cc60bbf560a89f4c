import math
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import compile_kernel
from scfframe.errors import PluginError
from scfframe.math import exp, iterate, log, sqrt, where

FUNCTIONS = {
    "arithmetic": lambda x, y: (x - y) * (2 - x) / (1 + y) - 3 / x + -y,
    "powers": lambda x, y: x**3 + y**-2 + x**0.25 + y**1.5 + x ** (1 / 3) + x**y + 2**x,
    "functions": lambda x, y: sqrt(x) * exp(-y) + log(x + y),
    "numpy": lambda x, y: np.sqrt(x) + np.float64(2) * y + np.log10(x) + np.sum(np.ones(2) * x),
}
SOLUBILITY = """
import scfframe
solid = scfframe.Component("solid", Tc=869.3, Pc=3.12e6, omega=0.35, Tm=490, molar_mass=0.178,
    solid_volume=1.4e-4, sublimation_pressure=scfframe.ClapeyronCurve(12.1, 4397.6))
print(scfframe.Study(solvent="CO2", solute=solid).solubility(313.0, 2e7).y)
"""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_and_derivatives_match_complex_arithmetic(name):
    function, (x, y) = FUNCTIONS[name], variables(2)
    result = function(x, y)
    kernel = compile_kernel([x, y], [result, partial(result, x), partial(result, y)])

    @given(st.floats(0.1, 5), st.floats(0.1, 5))
    def check(a, b):
        slopes = [function(a + 1e-30j, b).imag / 1e-30, function(a, b + 1e-30j).imag / 1e-30]
        assert kernel(1, [a, b])[:, 0] == pytest.approx([function(a, b), *slopes], rel=1e-11)

    check()


def test_the_branch_not_taken_cannot_spoil_a_value_or_its_derivative():
    (x,) = variables(1)
    result = where((x > 0) & (x != 7), x * log(x), abs(x))
    values, slopes = compile_kernel([x], [result, partial(result, x)])(3, [np.array([-2, 1, 7.0])])
    assert (values.tolist(), slopes.tolist()) == ([2, 0, 7], [-1, 1, 1])


def test_nested_loops_stop_row_by_row():
    def count_halvings(state):
        (_, count), _ = iterate(lambda s: ([s[0] / 2, s[1] + 1], s[0] < 2), [state[0], 0], limit=99)
        return [state[0] - 1, state[1] + count], state[0] <= 1

    (n,) = variables(1)
    (_, total), done = iterate(count_halvings, [n, 0.0], limit=8)
    totals, finished = compile_kernel([n], [total, done])(10, [np.arange(1.0, 11)])
    expected = [sum(k.bit_length() for k in range(max(1, n - 7), n + 1)) for n in range(1, 11)]
    assert totals.tolist() == expected
    assert finished.tolist() == [1] * 8 + [0] * 2


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x: 1 if x > 0 else 2, "where"),
        (lambda x: 1 if x == 0 else 2, "where"),
        (lambda x: max(x, 1), "where"),
        (math.sqrt, "scfframe.math"),
        (np.tanh, "scfframe.math"),
        (lambda x: partial(iterate(lambda s: (s, True), [x], limit=1)[0][0], x), "loop"),
    ],
)
def test_what_cannot_be_traced_is_refused_with_advice(mistake, advice):
    with pytest.raises(PluginError, match=advice):
        mistake(*variables(1))


def solubilities(cache, processes=1):
    environment = {**os.environ, "SCFFRAME_CACHE_DIR": str(cache)}
    started = [
        subprocess.Popen(
            [sys.executable, "-c", SOLUBILITY], env=environment, stdout=subprocess.PIPE
        )
        for _ in range(processes)
    ]
    return {float(process.communicate()[0]) for process in started}


def test_the_cache_survives_sharing_damage_and_being_unwritable(tmp_path):
    def state():
        return {file: file.stat().st_mtime_ns for file in (tmp_path / "cache").glob("*/*")}

    (expected,) = solubilities(tmp_path / "cache", processes=3)
    written = state()
    assert written
    assert solubilities(tmp_path / "cache") == {expected}
    assert state() == written, "A second run must compile nothing."
    for place, file in enumerate(written):
        content = file.read_bytes()
        file.write_bytes([b"", content[:-9], content[:-1] + b"?"][place % 3])
    assert solubilities(tmp_path / "cache") == {expected}
    (tmp_path / "a file").touch()
    assert solubilities(tmp_path / "a file" / "cache") == {expected}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits.")
def test_a_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    from scfframe.base.files import read_cache, write_cache

    monkeypatch.setenv("SCFFRAME_CACHE_DIR", str(tmp_path))
    write_cache("kernels", "key", b"code")
    assert read_cache("kernels", "key") == b"code"
    (tmp_path / "kernels").chmod(0o777)
    assert read_cache("kernels", "key") is None


def test_another_solute_compiles_nothing(monkeypatch):
    from scfframe import Study
    from scfframe.compiler import machine_code

    first = Study(solvent="CO2", solute="naphthalene").solubility(310.0, 2e7, stability=False)
    monkeypatch.delattr(machine_code, "address_of")
    second = Study(solvent="ethane", solute="phenanthrene").solubility(310.0, 2e7, stability=False)
    assert 0 < second.y != first.y
