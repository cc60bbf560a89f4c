"""The expression graph that arithmetic on traced values builds."""

import itertools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np

from scfframe.errors import TRACED_VALUE, WHY_NOT_TRACED, PluginError

Scalar: TypeAlias = Any
"""A float, an array of floats or a traced value: whatever supports arithmetic."""

_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "negative": operator.neg,
    "absolute": operator.abs,
    "square": lambda x: x * x,
    "cbrt": lambda x: apply("where", x < 0, -1.0, 1.0) * abs(x) ** (1 / 3),
    "log10": lambda x: apply("log", x) / np.log(10),
    "sqrt": lambda x: apply("sqrt", x),
    "exp": lambda x: apply("exp", x),
    "log": lambda x: apply("log", x),
}
_serials = itertools.count()


class Node:
    """A traced value. Serial numbers rise from operands to results, which orders any graph."""

    __slots__ = ("operands", "operation", "serial", "value")

    def __init__(self, operation: str, operands: tuple["Node", ...] = (), value: Any = None):
        self.operation = operation
        self.operands = operands
        self.value = value
        self.serial = next(_serials)

    def __add__(self, other: Scalar) -> "Node":
        return apply("add", self, other)

    def __radd__(self, other: Scalar) -> "Node":
        return apply("add", other, self)

    def __sub__(self, other: Scalar) -> "Node":
        return apply("sub", self, other)

    def __rsub__(self, other: Scalar) -> "Node":
        return apply("sub", other, self)

    def __mul__(self, other: Scalar) -> "Node":
        return apply("mul", self, other)

    def __rmul__(self, other: Scalar) -> "Node":
        return apply("mul", other, self)

    def __truediv__(self, other: Scalar) -> "Node":
        return apply("div", self, other)

    def __rtruediv__(self, other: Scalar) -> "Node":
        return apply("div", other, self)

    def __pow__(self, exponent: Scalar) -> Scalar:
        return _power(self, as_node(exponent))

    def __rpow__(self, base: Scalar) -> "Node":
        return apply("pow", base, self)

    def __neg__(self) -> "Node":
        return apply("neg", self)

    def __pos__(self) -> "Node":
        return self

    def __abs__(self) -> "Node":
        return apply("abs", self)

    def __lt__(self, other: Scalar) -> "Node":
        return apply("lt", self, other)

    def __le__(self, other: Scalar) -> "Node":
        return apply("le", self, other)

    def __gt__(self, other: Scalar) -> "Node":
        return apply("lt", other, self)

    def __ge__(self, other: Scalar) -> "Node":
        return apply("le", other, self)

    # Equality is traced too, or `if x == 0` would silently take one branch for every x.
    def __eq__(self, other: Scalar) -> "Node":  # type: ignore[override]
        return apply("eq", self, other)

    def __ne__(self, other: Scalar) -> "Node":  # type: ignore[override]
        return apply("ne", self, other)

    def __and__(self, other: Scalar) -> "Node":
        return apply("and", self, other)

    def __or__(self, other: Scalar) -> "Node":
        return apply("or", self, other)

    def __invert__(self) -> "Node":
        return apply("eq", self, 0.0)

    __rand__ = __and__
    __ror__ = __or__
    __hash__ = None  # type: ignore[assignment]

    def __bool__(self) -> NoReturn:
        raise PluginError(
            "A model cannot branch on a value with `if`, `min` or `max`, because it is traced "
            "once for all values. Use scfframe.math.where(condition, if_true, if_false)."
        )

    def __float__(self) -> NoReturn:
        raise PluginError(
            f"A function asked for a traced value as a plain number. {WHY_NOT_TRACED}"
        )

    def __repr__(self) -> str:
        return TRACED_VALUE

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in _UFUNCS:
            raise PluginError(f"`{ufunc.__name__}` cannot be traced. {WHY_NOT_TRACED}")
        function = _UFUNCS[ufunc.__name__]
        if any(np.ndim(value) for value in inputs if not isinstance(value, Node)):
            boxed = [np.array(value, dtype=object) for value in inputs]
            return np.frompyfunc(function, len(inputs), 1)(*boxed)
        return function(*map(as_node, inputs))


def as_node(value: Scalar) -> Node:
    return value if isinstance(value, Node) else Node("literal", value=float(value))


def is_literal(node: Node, value: float) -> bool:
    return node.operation == "literal" and bool(node.value == value)


_FOLDS: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
}


def apply(operation: str, *values: Scalar) -> Node:
    """The node for an operation, less the work that literal zeros and ones make needless."""
    operands = tuple(map(as_node, values))
    if operation == "neg" and operands[0].operation == "literal":
        return as_node(-operands[0].value)
    if operation == "where" and is_literal(operands[1], 0) and is_literal(operands[2], 0):
        return operands[1]
    if operation == "div" and _is_reciprocal(operands[1]):
        return apply("mul", operands[0], operands[1].operands[1])
    if operation == "div" and operands[1].operation == "mul":
        # Models divide by V = n (1 / density). Undoing that halves the derivatives in density.
        amount, reciprocal = operands[1].operands
        if _is_reciprocal(reciprocal):
            return apply("mul", operands[0] / amount, reciprocal.operands[1])
    if len(operands) == 2 and "literal" in (operands[0].operation, operands[1].operation):
        a, b = operands
        if a.operation == b.operation and operation in _FOLDS:
            return as_node(_FOLDS[operation](a.value, b.value))
        if operation in ("add", "sub") and is_literal(b, 0):
            return a
        if operation in ("mul", "div") and (is_literal(b, 1) or is_literal(a, 0)):
            return a
        if operation == "add" and is_literal(a, 0):
            return b
        if operation == "mul" and (is_literal(a, 1) or is_literal(b, 0)):
            return b
    return Node(operation, operands)


def _is_reciprocal(node: Node) -> bool:
    return node.operation == "div" and is_literal(node.operands[0], 1)


def is_in_quarters(exponent: Node) -> bool:
    if exponent.operation != "literal":
        return False
    return bool((4 * exponent.value) % 1 == 0 and abs(exponent.value) <= 32)


def _power(base: Node, exponent: Node) -> Scalar:
    """Whole powers become products, which are far cheaper than pow."""
    if not is_in_quarters(exponent):
        return apply("pow", base, exponent)
    power = exponent.value
    if power < 0:
        return 1 / base**-power
    if power in (0, 1):
        return base if power else as_node(1.0)
    if power == 0.5:
        return apply("sqrt", base)
    if power % 1:
        # As a product with a square root, its derivative at zero would be 0 times infinity.
        return apply("pow", base, exponent)
    half = base ** (power // 2)
    return half * half * base ** (power % 2)


def ancestry(results: Iterable[Node]) -> list[Node]:
    """`results` and all that they are made from, operands first."""
    found: dict[int, Node] = {}
    pending = list(results)
    while pending:
        node = pending.pop()
        if node.serial not in found:
            found[node.serial] = node
            pending.extend(node.operands)
    return [found[serial] for serial in sorted(found)]


def copy(node: Node, operands: Sequence[Node]) -> Node:
    """The same operation on other operands. Variables and literals stay themselves."""
    if node.operation in ("variable", "literal"):
        return node
    if node.value is None and operands:
        return apply(node.operation, *operands)
    return Node(node.operation, tuple(operands), node.value)


def substitute(results: Sequence[Node], old: Sequence[Node], new: Sequence[Scalar]) -> list[Node]:
    """A copy of `results` with each of `old` replaced."""
    copies = {node.serial: as_node(value) for node, value in zip(old, new, strict=True)}
    for node in ancestry(results):
        if node.serial not in copies:
            copies[node.serial] = copy(node, [copies[o.serial] for o in node.operands])
    return [copies[node.serial] for node in results]


def fingerprint(inputs: Sequence[Node], results: Sequence[Node]) -> tuple[Any, ...]:
    """A key that two loop-free graphs share exactly when they do the same arithmetic."""
    places = {node.serial: place for place, node in enumerate(inputs)}
    steps = []
    for node in ancestry(results):
        if node.serial not in places:
            places[node.serial] = len(places)
            steps.append((node.operation, node.value, *(places[o.serial] for o in node.operands)))
    return (len(inputs), *steps, *(places[node.serial] for node in results))


def variables(count: int) -> list[Node]:
    return [Node("variable") for _ in range(count)]
