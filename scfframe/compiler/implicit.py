"""Unknowns that equations fix, as nodes that are copied and differentiated like any other.

A "root" node holds an `ImplicitSystem`, and has the starts and the parameters as its operands.
An "unknown" node picks one of its values. `expansion` makes them a loop before compiling.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from scfframe.compiler import graph
from scfframe.compiler.derivatives import differentiate, partial
from scfframe.compiler.graph import Node, Scalar, ancestry, apply, as_node, substitute, variables
from scfframe.errors import PluginError

MAX_STEPS = 100
# Newton's method doubles the digits, so a step this small leaves only rounding error.
_LAST_STEP = 1e-8
_TOWARDS_A_BOUND = 0.8

_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "pow": np.power,
    "neg": np.negative, "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log,
    "lt": np.less, "le": np.less_equal, "eq": np.equal, "ne": np.not_equal,
    "and": np.logical_and, "or": np.logical_or, "where": np.where,
}  # fmt: skip


class ImplicitSystem:
    """Residuals over variables of its own. Two are equal if they do the same arithmetic.

    `step` is one step of Newton's method, as a function of `state` and `parameters`: the next
    state, and whether it is the last. The state is the unknowns and the length of the last step.
    """

    def __init__(
        self, unknowns: list[Node], parameters: list[Node], residuals: list[Node], *bounds: Node
    ) -> None:
        self.size, self.parameters = len(unknowns), parameters
        self.state = [*unknowns, *variables(1)]
        self._unknowns, self._residuals = unknowns, residuals
        self._jacobian = [[partial(each, unknown) for unknown in unknowns] for each in residuals]
        self._key = graph.fingerprint([*unknowns, *parameters], [*residuals, *bounds])
        self._hash = hash(self._key)
        self.step = self._newton_step(*bounds)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ImplicitSystem) and other._key == self._key

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"System{self._key}"

    def rates(self, root: Node, operand_rates: Sequence[Node]) -> list[Node]:
        """How the unknowns of `root` follow its operands, by the implicit function theorem."""
        rates = operand_rates[self.size :]
        # The rates belong to the caller's graph, so they wait behind stand-ins.
        stand_ins = [rate if graph.is_literal(rate, 0) else Node("variable") for rate in rates]
        pushes = differentiate(self._residuals, self.parameters, stand_ins)
        return substitute(
            _solve_linear(self._jacobian, [-push for push in pushes]),
            [*self._unknowns, *self.parameters, *stand_ins],
            [*_unknowns_of(root), *root.operands[self.size :], *rates],
        )

    def solve(self, operands: Sequence[float]) -> list[float]:
        """The unknowns, for plain numbers."""
        state, parameters = [*operands[: self.size], 0.0], operands[self.size :]
        inputs = [*self.state, *self.parameters]
        for _ in range(MAX_STEPS):
            *state, done = _evaluate(self.step, inputs, [*state, *parameters])
            if done:
                return state[: self.size]
        return [math.nan] * self.size

    def _newton_step(self, low: Node, high: Node) -> list[Node]:
        changes = _solve_linear(self._jacobian, [-residual for residual in self._residuals])
        length = as_node(sum(map(abs, changes)))
        magnitude = sum(map(abs, itertools.chain(self._unknowns, *self._jacobian)))
        # Steps are short beside a pole too, but there they grow, or the slope is infinite.
        conditions = [length <= self.state[-1], magnitude < math.inf]
        following = []
        for unknown, change in zip(self._unknowns, changes, strict=True):
            conditions.append(abs(change) <= _LAST_STEP * abs(unknown))
            for bound, beyond in ((low, operator.lt), (high, operator.gt)):
                if bound.operation != "literal" or math.isfinite(bound.value):
                    furthest = _TOWARDS_A_BOUND * (bound - unknown)
                    too_far = beyond(change, furthest)
                    change = apply("where", too_far, furthest, change)
                    conditions.append(~too_far)
            following.append(unknown + change)
        return [*following, length, as_node(functools.reduce(operator.and_, conditions))]


def find_root(
    equations: Callable[[list[Scalar]], Sequence[Scalar]],
    start: Sequence[Scalar],
    bounds: tuple[Scalar, Scalar],
) -> list[Scalar]:
    """Traced unknowns, or plain numbers if they depend on nothing that is traced."""
    unknowns = variables(len(start))
    residuals = [as_node(residual) for residual in equations(list(unknowns))]
    if len(residuals) != len(unknowns):
        raise PluginError(
            f"`solve` needs one equation for each unknown, and got {len(residuals)} "
            f"for {len(unknowns)}."
        )
    results = [*residuals, *map(as_node, bounds)]
    outside = _read_from_outside(results, unknowns)
    parameters = variables(len(outside))
    *residuals, low, high = substitute(results, outside, parameters)
    system = ImplicitSystem(unknowns, parameters, residuals, low, high)
    operands = (*map(as_node, start), *outside)
    if all(operand.operation == "literal" for operand in operands):
        return list(system.solve([operand.value for operand in operands]))
    return list(_unknowns_of(Node("root", operands, system)))


def keeping_failures(value: Scalar) -> Node:
    """`value`, made NaN where it would branch on an unknown that was not found.

    A comparison with NaN is false, so `maximum(0, unknown)` would otherwise pass for a number.
    """
    result = as_node(value)
    nodes = ancestry([result])
    if not any(node.operation == "root" for node in nodes):
        return result
    copies: dict[int, Node] = {}
    unknowns: dict[int, dict[int, Node]] = {}
    for node in nodes:
        made = graph.copy(node, [copies[operand.serial] for operand in node.operands])
        read = {key: each for o in node.operands for key, each in unknowns[o.serial].items()}
        if node.operation == "unknown":
            read = {node.operands[0].serial: made}
        elif node.operation == "where":
            for unknown in unknowns[node.operands[0].serial].values():
                made = made * apply("where", unknown == unknown, 1.0, math.nan)
            # The branch that is not taken may fail freely, so later branches watch this one.
            read = {node.serial: made} if read else {}
        copies[node.serial], unknowns[node.serial] = made, read
    return copies[result.serial]


def _unknowns_of(root: Node) -> list[Node]:
    return [Node("unknown", (root,), place) for place in range(root.value.size)]


def _read_from_outside(results: Sequence[Node], unknowns: Sequence[Node]) -> list[Node]:
    """The traced values that `results` combine with the `unknowns`."""
    inside = {unknown.serial for unknown in unknowns}
    read = list(results)
    for node in ancestry(results):
        if any(operand.serial in inside for operand in node.operands):
            inside.add(node.serial)
            read += node.operands
    outside = {n.serial: n for n in read if n.serial not in inside and n.operation != "literal"}
    return list(outside.values())


def _solve_linear(matrix: Sequence[Sequence[Node]], right: Sequence[Node]) -> list[Node]:
    """Gaussian elimination with partial pivoting."""
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    if len(rows) == 1:
        return [rows[0][1] * (1 / rows[0][0])]
    pivot, others = rows[0], []
    for row in rows[1:]:
        swap = abs(row[0]) > abs(pivot[0])
        others.append([apply("where", swap, a, b) for a, b in zip(pivot, row, strict=True)])
        pivot = [apply("where", swap, b, a) for a, b in zip(pivot, row, strict=True)]
    reciprocal = 1 / pivot[0]
    scaled = [entry * reciprocal for entry in pivot[1:]]
    reduced = [[a - row[0] * b for a, b in zip(row[1:], scaled, strict=True)] for row in others]
    rest = _solve_linear([row[:-1] for row in reduced], [row[-1] for row in reduced])
    return [scaled[-1] - sum(map(operator.mul, scaled, rest)), *rest]


def _evaluate(
    results: Sequence[Node], inputs: Sequence[Node], values: Sequence[float]
) -> list[float]:
    known: dict[int, Any] = {node.serial: v for node, v in zip(inputs, values, strict=True)}
    with np.errstate(all="ignore"):
        for node in ancestry(results):
            operands = [known[operand.serial] for operand in node.operands]
            if node.operation == "root":
                known[node.serial] = node.value.solve(operands)
            elif node.operation == "unknown":
                known[node.serial] = operands[0][node.value]
            elif operands:
                known[node.serial] = float(_ON_NUMBERS[node.operation](*operands))
            else:
                known.setdefault(node.serial, node.value)
    return [known[node.serial] for node in results]
