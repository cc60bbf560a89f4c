import math
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scfframe.base import files
from scfframe.compiler import machine_code, threads
from scfframe.compiler.derivatives import partial
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import compile_kernel
from scfframe.errors import InputError, PluginError
from scfframe.math import exp, iterate, log, sqrt, where
from scfframe.thermo.fluid.programs import Programs

FUNCTIONS = {
    "arithmetic": lambda x, y: (x - y) * (2 - x) / (1 + y) - 3 / x + -y,
    "powers": lambda x, y: x**3 + y**-2 + x**0.25 + y**1.5 + x ** (1 / 3) + x**y + 2**x,
    "functions": lambda x, y: sqrt(x) * exp(-y) + log(x + y),
    "numpy": lambda x, y: np.sqrt(x) + np.float64(2) * y + np.log10(x) + np.sum(np.ones(2) * x),
}
SOLID = """
import scfframe
solid = scfframe.Component("solid", Tc=869.3, Pc=3.12e6, omega=0.35, Tm=490, molar_mass=0.178,
    solid_volume=1.4e-4, sublimation_pressure=scfframe.ClapeyronCurve(12.1, 4397.6))
study = scfframe.Study(solvent="CO2", solute=solid)
"""
SOLUBILITY = SOLID + "print(study.solubility(313.0, 2e7).y)"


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

    first = Study(solvent="CO2", solute="naphthalene").solubility(310.0, 2e7, stability=False)
    monkeypatch.delattr(Programs, "_recall")
    second = Study(solvent="ethane", solute="phenanthrene").solubility(310.0, 2e7, stability=False)
    assert 0 < second.y != first.y


def test_the_cache_drops_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setenv("SCFFRAME_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(files, "SECTION_BYTES", 20_000)
    files.write_cache("kernels", "in use", bytes(1000))
    (tmp_path / "kernels" / "notes.txt").write_text("Not an entry.")
    for number in range(60):
        files.write_cache("kernels", str(number), bytes(1000))
        assert files.read_cache("kernels", "in use")
        assert sum(file.stat().st_size for file in (tmp_path / "kernels").iterdir()) <= 20_000
    assert files.read_cache("kernels", "0") is None
    assert files.read_cache("kernels", "59")
    assert (tmp_path / "kernels" / "notes.txt").exists()


SAME_BITS = f"""{SOLID}
import hashlib
import numpy as np
from scfframe.compiler import kernel
from scfframe.compiler.graph import variables
from scfframe.math import exp, log

x, y = variables(2)
functions = kernel.compile_kernel([x, y], [x**y, exp(700 * x - y), log(x * y)])
T, P, x, y = np.random.default_rng(0).uniform([290, 4e6, -1, -9], [400, 3e7, 1, 9], (99, 4)).T

def digest(order):
    found = [study.solubility(T[order], P[order]).y, *functions(99, [x[order], y[order]])]
    assert np.isfinite(found[0]).all()
    return hashlib.sha256(np.nan_to_num(found)[:, np.argsort(order)].tobytes()).hexdigest()

print(digest(np.arange(99)))
kernel.TUNING_SECONDS_A_LINE = 0
print(digest(np.random.default_rng(0).permutation(99)))
"""


def test_plain_tuned_and_avx2_code_give_the_same_bits_in_any_lane(tmp_path):
    def digests(cpu):
        settings = {"SCFFRAME_CACHE_DIR": str(tmp_path), "SCFFRAME_CPU": cpu}
        command = [sys.executable, "-c", SAME_BITS]
        return subprocess.check_output(command, env=os.environ | settings).split()

    assert len({*digests("native"), *digests("avx2")}) == 1
    compiled = b"".join(file.read_bytes() for file in tmp_path.glob("kernels/*"))
    assert b"plain" in compiled
    assert b"tuned" in compiled


HUGE_KERNEL = """
import threading
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import compile_kernel
from scfframe.math import iterate

(x,) = variables(1)
terms = [x + number for number in range(16_000)]
kernel = compile_kernel([x], iterate(lambda s: ([sum(terms, s[0])], True), [x], limit=1)[0])
kernel(1, [1.0])
threading.stack_size(2**18)
threading.Thread(target=lambda: print(kernel(1, [1.0])[0, 0])).start()
"""


@pytest.mark.skipif(machine_code.target().width < 8, reason="Narrow vectors need less room.")
def test_a_huge_kernel_does_not_overflow_a_small_stack():
    printed = subprocess.check_output([sys.executable, "-c", HUGE_KERNEL])
    assert float(printed) == 1 + sum(range(1, 16_001))


def test_there_may_be_no_rows_no_columns_or_no_results():
    (x,) = variables(1)
    assert compile_kernel([x], [x])(0, [1.0]).shape == (1, 0)
    assert compile_kernel([], [2.0])(3, []).tolist() == [[2, 2, 2]]
    assert compile_kernel([x], [])(3, [1.0]).shape == (0, 3)


def test_a_product_less_itself_is_exactly_zero():
    x, y = variables(2)
    assert compile_kernel([x, y], [x * y - y * x])(1, [0.1, 0.7])[0, 0] == 0


def test_chunks_come_in_order_from_several_threads_but_not_within_a_task(monkeypatch):
    def work(rows):
        meeting.wait(timeout=20)
        return rows.start, threads.thread_count()

    monkeypatch.setenv("SCFFRAME_THREADS", "3")
    meeting = threading.Barrier(3)
    assert threads.in_chunks(work, 55, 10) == [(start, 1) for start in range(0, 60, 10)]
    with threads.one_thread():
        assert (
            threads.in_chunks(lambda _: threading.get_ident(), 2, 1) == [threading.get_ident()] * 2
        )


def test_a_worker_process_keeps_to_one_thread(monkeypatch):
    monkeypatch.delenv("SCFFRAME_THREADS", raising=False)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(threads.thread_count).result() == 1


@pytest.mark.parametrize(
    ("name", "reader"),
    [("SCFFRAME_THREADS", threads.thread_count), ("SCFFRAME_CPU", machine_code.target.__wrapped__)],
)
def test_a_bad_setting_is_refused_by_name(monkeypatch, name, reader):
    monkeypatch.setenv(name, "0")
    with pytest.raises(InputError, match=name):
        reader()
