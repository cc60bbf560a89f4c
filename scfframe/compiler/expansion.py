"""Rewrites the nodes that are kept whole for their derivatives into ones that can be lowered."""

import math
from collections.abc import Sequence

from scfframe.compiler import graph
from scfframe.compiler.graph import Node, Scalar, Substitution, ancestry, apply, iterate, substitute
from scfframe.compiler.implicit import MAX_STEPS, ImplicitSystem


def expand(results: Sequence[Node]) -> list[Node]:
    """Inner solves become loops, and powers in quarters become products and square roots."""
    if not any(node.operation == "root" or _is_surd(node) for node in ancestry(results)):
        return list(results)
    # Lowering merges equal arithmetic but not equal loops, so equal solves are merged here.
    return Substitution({}, _expanded)(results)


def _expanded(node: Node, operands: list[Node]) -> Node:
    if node.operation == "root":
        return Node("unknowns", _newton(node.value, operands))
    if node.operation == "unknown":
        return operands[0].operands[int(node.value)]
    if _is_surd(node):
        return _surd(operands[0], operands[1].value)
    return graph.copy(node, operands)


def _is_surd(node: Node) -> bool:
    return node.operation == "pow" and graph.is_in_quarters(node.operands[1])


def _surd(base: Node, power: float) -> Node:
    """Far cheaper than pow."""
    whole, quarters = divmod(4 * power, 4)
    root = apply("sqrt", base)
    half = root if quarters >= 2 else 1.0
    quarter = apply("sqrt", root) if quarters % 2 else 1.0
    return apply("mul", base**whole, half * quarter)


def _newton(system: ImplicitSystem, operands: Sequence[Node]) -> tuple[Node, ...]:
    start, parameters = operands[: system.size], operands[system.size :]
    step = expand(system.step)

    def advance(state: list[Scalar]) -> tuple[list[Node], Node]:
        inputs = [*system.state, *system.parameters]
        *following, done = substitute(step, inputs, [*state, *parameters])
        # A row that is NaN stays so, and would keep its neighbours waiting.
        return following, done | (following[-1] != following[-1])

    (*unknowns, length), converged = iterate(advance, [*start, 0.0], limit=MAX_STEPS)
    found = converged & (length == length)
    return tuple(apply("where", found, unknown, math.nan) for unknown in unknowns)
