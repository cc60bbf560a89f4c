"""The expression graph that arithmetic and loops on traced values build."""

import itertools
import operator
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np

from scfframe.errors import TRACED_VALUE, WHY_NOT_TRACED, PluginError

Scalar: TypeAlias = Any
"""A float, an array of floats or a traced value: whatever supports arithmetic."""

_Operator: TypeAlias = Callable[["Node", Scalar], "Node"]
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


def _operators(operation: str) -> tuple[_Operator, _Operator]:
    """The method for `node <operation> other`, and its reflection."""
    return (
        lambda node, other: apply(operation, node, other),
        lambda node, other: apply(operation, other, node),
    )


class Node:
    """A traced value. Serial numbers rise from operands to results, which orders any graph."""

    __slots__ = ("operands", "operation", "serial", "value")

    def __init__(self, operation: str, operands: tuple["Node", ...] = (), value: Any = None):
        self.operation = operation
        self.operands = operands
        self.value = value
        self.serial = next(_serials)

    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("sub")
    __mul__, __rmul__ = _operators("mul")
    __truediv__, __rtruediv__ = _operators("div")
    __lt__, __gt__ = _operators("lt")
    __le__, __ge__ = _operators("le")
    __and__ = __rand__ = _operators("and")[0]
    __or__ = __ror__ = _operators("or")[0]
    __rpow__ = _operators("pow")[1]
    # Equality is traced too, or `if x == 0` would silently take one branch for every x.
    __eq__ = _operators("eq")[0]  # type: ignore[assignment]
    __ne__ = _operators("ne")[0]  # type: ignore[assignment]
    __hash__ = None  # type: ignore[assignment]

    def __pow__(self, exponent: Scalar) -> Scalar:
        return _power(self, as_node(exponent))

    def __neg__(self) -> "Node":
        return apply("neg", self)

    def __pos__(self) -> "Node":
        return self

    def __abs__(self) -> "Node":
        return apply("abs", self)

    def __invert__(self) -> "Node":
        return apply("eq", self, 0.0)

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


def ancestry(results: Iterable[Node], known: Container[int] = ()) -> list[Node]:
    """`results` and all that they are made from, operands first, as far as the `known` serials."""
    found: dict[int, Node] = {}
    pending = list(results)
    while pending:
        node = pending.pop()
        if node.serial not in found and node.serial not in known:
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


class Substitution:
    """`substitute` with a memory. Those that share `made` make each distinct node once."""

    def __init__(
        self, made: dict[Hashable, Node], rewrite: Callable[[Node, list[Node]], Node] = copy
    ) -> None:
        self._made, self._rewrite = made, rewrite
        self._copies: dict[int, Node] = {}

    def bind(self, variables: Sequence[Node], values: Sequence[Scalar]) -> "Substitution":
        for variable, value in zip(variables, values, strict=True):
            self._copies[variable.serial] = as_node(value)
        return self

    def __call__(self, results: Sequence[Node]) -> list[Node]:
        copies, made = self._copies, self._made
        for node in ancestry(results, copies):
            operands = [copies[operand.serial] for operand in node.operands]
            key: Hashable = node.serial
            if operands and node.operation != "carried":
                key = (node.operation, node.value, *[operand.serial for operand in operands])
            elif node.operation == "literal":
                key = repr(node.value)
            if (known := made.get(key)) is None:
                known = made[key] = self._rewrite(node, operands)
            copies[node.serial] = known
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


def iterate(
    step: Callable[[list[Scalar]], tuple[Sequence[Scalar], Scalar]],
    start: Sequence[Scalar],
    *,
    limit: int,
    unless: Scalar = 0.0,
) -> tuple[list[Scalar], Scalar]:
    """Repeat `state, done = step(state)` until done, at least once and at most `limit` times.

    Returns the last state, and whether it was done. `step` is traced once. Work in it that does
    not depend on the state is moved out of the loop. Where `unless` holds, no step is taken.
    """
    initial = [as_node(value) for value in (*start, 0.0, 0.0)]
    head = Node("head")
    *state, _, count = carried = [Node("carried", (head,)) for _ in initial]
    following, done = step(state)
    if len(following) != len(state):
        raise ValueError(f"A step turned {len(state)} values into {len(following)}.")
    updated = [as_node(value) for value in (*following, done, count + 1)]
    leave = (count + 1 >= limit) | done
    loop = Node("loop", (head, leave, as_node(unless), *carried, *initial, *updated))
    *final, finished, _ = [Node("result", (loop,), place) for place in range(len(initial))]
    return list(final), finished > 0
