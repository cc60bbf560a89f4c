"""exp, log and pow as arithmetic on whole vectors, in place of a library call for each lane.

They follow C for zeros, subnormals, infinities and NaN. The series are Taylor's, cut where the
next term is below rounding error. Operations named `bits_...` treat a float as a 64-bit integer.
"""

import math
import struct
import sys
from collections.abc import Sequence

from scfframe.compiler.graph import Node, Scalar, apply

# ln 2 in two parts. The first ends in zeros, so that its product with an exponent is exact.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10
_BIAS = 1023
_WHOLE = 2.0**52
"""From here on, floats are whole numbers, which their lowest bits count."""
_EXP_SERIES = [1 / math.factorial(n) for n in range(2, 14)]
_ATANH_SERIES = [2 / n for n in range(3, 25, 2)]


def exp(x: Node, correction: Scalar = 0.0) -> Node:
    """e^(x + correction) = 2^k e^r, where r is at most half of ln 2."""
    x = _where(x > 710, 710.0, x)
    x = _where(x < -746, -746.0, x)
    shift = 1.5 * _WHOLE + 2 * _BIAS
    counted = x * math.log2(math.e) + shift
    k = counted - shift
    r = x - k * _LN2_HIGH - k * _LN2_LOW + correction
    series: Node = 1 + (r + r * r * _polynomial(r, _EXP_SERIES))
    # 2^k comes in two factors, since it can overflow or underflow where the result does not.
    half = apply("bits_halve", counted)
    other_half = apply("bits_sub", counted, half)
    return series * apply("bits_to_exponent", half) * apply("bits_to_exponent", other_half)


def log(x: Node) -> Node:
    """ln(2^k (1 + f)) = k ln 2 + 2 atanh(s), where s = f / (2 + f)."""
    k, f = _exponent_and_fraction(x)
    s = f / (2 + f)
    square = s * s
    shortfall = s * (f - square * _polynomial(square, _ATANH_SERIES[:-2]))
    return _with_limits_of_log(x, k * _LN2_HIGH + (f + (k * _LN2_LOW - shortfall)))


def power(x: Node, y: Node) -> Node:
    """e^(y ln x). The exponent is carried in two floats, because exp magnifies its error."""
    high, low = _long_log(abs(x))
    product, error = _long_product(y, _with_limits_of_log(abs(x), high))
    size = exp(product, _where(abs(product) < 746, error + y * low, 0.0))
    is_odd = _is_whole(y) & ~_is_whole(0.5 * y)
    signed = apply("bits_or", size, _where(is_odd, apply("bits_and", x, -0.0), 0.0))
    is_complex = (x < 0) & (x > -math.inf) & ~_is_whole(y)
    is_one = (y == 0) | (x == 1) | (x == -1) & (abs(y) == math.inf)
    return _where(is_one, 1.0, _where(is_complex, math.nan, signed))


def _exponent_and_fraction(x: Node) -> tuple[Node, Node]:
    """k and f of a positive x = 2^k (1 + f), where 1 + f lies between the roots of 1/2 and 2."""
    is_subnormal, least = x < sys.float_info.min, math.sqrt(0.5)
    normal = _where(is_subnormal, x * _WHOLE, x)
    moved = apply("bits_add", normal, _from_bits(_bits(1.0) - _bits(least)))
    counted = apply("bits_or", apply("bits_from_exponent", moved), _WHOLE)
    k = counted - _where(is_subnormal, _WHOLE + _BIAS + 52, _WHOLE + _BIAS)
    return k, apply("bits_add", apply("bits_and", moved, _from_bits(2**52 - 1)), least) - 1


def _with_limits_of_log(x: Node, ordinary: Node) -> Node:
    return _where(x > 0, _where(x < math.inf, ordinary, x), _where(x == 0, -math.inf, math.nan))


def _long_log(x: Node) -> tuple[Node, Node]:
    k, f = _exponent_and_fraction(x)
    divisor, divisor_error = _long_sum(2.0, f)
    s = f / divisor
    product, error = _long_product(s, divisor)
    s_error = (f - product - error - s * divisor_error) / divisor
    square = s * s
    high, low = _long_sum(k * _LN2_HIGH, s + s)
    tail = s * square * _polynomial(square, _ATANH_SERIES)
    rest = low + k * _LN2_LOW + 2 * s_error * (1 + square) + tail
    return _long_sum(high, rest)


def _long_sum(larger: Scalar, smaller: Node) -> tuple[Node, Node]:
    """The sum, and what rounding took from it."""
    total = larger + smaller
    return total, smaller - (total - larger)


def _long_product(a: Node, b: Node) -> tuple[Node, Node]:
    """The product, and what rounding took from it, by Dekker's method."""
    product = apply("rounded", a * b)
    a_low, b_low = (v - _leading_half(v) for v in (a, b))
    a, b = _leading_half(a), _leading_half(b)
    return product, a * b - product + a * b_low + a_low * b + a_low * b_low


def _leading_half(x: Node) -> Node:
    return apply("bits_sub", x, apply("bits_and", x, _from_bits(2**27 - 1)))


def _is_whole(x: Node) -> Node:
    return (abs(x) >= _WHOLE) | (abs(x) + _WHOLE - _WHOLE == abs(x))


def _polynomial(x: Node, coefficients: Sequence[Scalar]) -> Scalar:
    """By Estrin's scheme, whose terms do not wait for each other as Horner's do."""
    if len(coefficients) == 1:
        return coefficients[0]
    pairs = [a + b * x for a, b in zip(coefficients[::2], coefficients[1::2], strict=False)]
    return _polynomial(x * x, [*pairs, *coefficients[2 * len(pairs) :]])


def _where(condition: Node, if_true: Scalar, if_false: Scalar) -> Node:
    return apply("where", condition, if_true, if_false)


def _bits(number: float) -> int:
    return int.from_bytes(struct.pack(">d", number), "big")


def _from_bits(bits: int) -> float:
    return float(struct.unpack(">d", bits.to_bytes(8, "big"))[0])
