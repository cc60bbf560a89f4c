"""The inline exp, log and pow beside the C library's, which numpy's may not be."""

import itertools
import math
import sys

import numpy as np
import pytest

from scfframe.compiler.graph import apply, variables
from scfframe.compiler.kernel import compile_kernel

COUNT = 100_000
EDGES = [0.0, 5e-324, 1e-310, sys.float_info.min, 1e-17, 0.5, 1 - 2**-53, 1.0, 1 + 2**-52, 1.5]
EDGES += [2.0, 3.0, 709.78, 709.79, 745.1, 745.2, 2.0**52 + 1, 2.0**53, sys.float_info.max]
EDGES = np.array([*EDGES, *(-edge for edge in EDGES), math.inf, -math.inf, math.nan])


def compiled(operation, *columns):
    inputs = variables(len(columns))
    return compile_kernel(inputs, [apply(operation, *inputs)])(len(columns[0]), columns)[0]


def library(operation, *columns):
    def one(*arguments):
        try:
            return getattr(math, operation)(*arguments)
        except (OverflowError, ValueError):  # Python raises where C returns infinity or NaN.
            with np.errstate(all="ignore"):
                return getattr(np, operation.replace("pow", "power"))(*arguments)

    return np.array(list(map(one, *(column.tolist() for column in columns))))


def worst_error(operation, *columns):
    """In units of the last place. Infinities, NaN and signs must be the same."""
    ours, theirs = compiled(operation, *columns), library(operation, *columns)
    finite = np.isfinite(theirs)
    np.testing.assert_array_equal(ours[~finite], theirs[~finite])
    np.testing.assert_array_equal(np.signbit(ours[finite]), np.signbit(theirs[finite]))
    return np.abs(ours[finite].view(np.int64) - theirs[finite].view(np.int64)).max()


@pytest.fixture
def random():
    return np.random.default_rng(0)


def any_floats(random):
    """Every exponent is as likely as any other."""
    return random.integers(0, 2**64, COUNT, dtype=np.uint64).view(float)


def test_exp_is_within_one_unit_of_the_last_place(random):
    for x in (EDGES, any_floats(random), *random.uniform(-1, 1, (2, COUNT)) * [[1], [750]]):
        assert worst_error("exp", x) <= 1


def test_log_is_within_one_unit_of_the_last_place(random):
    near_one = 1 + random.uniform(-1, 1, COUNT) * 10 ** random.uniform(-16, 0, COUNT)
    subnormal = 2 ** random.uniform(-1074, -1020, COUNT)
    for x in (EDGES, any_floats(random), random.uniform(0, 4, COUNT), near_one, subnormal):
        assert worst_error("log", x) <= 1


def test_pow_at_its_edges():
    assert worst_error("pow", *np.array(list(itertools.product(EDGES, EDGES))).T) <= 2


def test_pow_of_ordinary_numbers_is_within_two_units(random):
    x, y = 10 ** random.uniform(-8, 8, COUNT), random.uniform(-30, 30, COUNT)
    assert worst_error("pow", x, y) <= 2
    assert worst_error("pow", -x, np.round(2 * y) / 2) <= 2


def test_pow_over_the_whole_range(random):
    assert worst_error("pow", any_floats(random), any_floats(random)) <= 2
    wide = 2 ** (random.uniform(20, 1023, COUNT) * random.choice([-1.05, 1], COUNT))
    assert worst_error("pow", wide, random.uniform(-750, 750, COUNT) / np.log(wide)) <= 2
    # The worst case: exponents of thousands, which magnify the last bit of the logarithm.
    narrow = 2 ** (20 * random.uniform(-1, 1, COUNT) ** 3)
    assert worst_error("pow", narrow, random.uniform(-750, 750, COUNT) / np.log(narrow)) <= 20
