"""Exact derivatives of a traced graph, in forward mode."""

from collections.abc import Callable, Sequence

from scfframe.compiler.graph import Node, Scalar, ancestry, apply, as_node, is_literal
from scfframe.errors import PluginError

# Each rule maps (result, operands..., their derivatives...) to the result's derivative.
# Rules multiply by a reciprocal, so that all derivatives of one quotient share one division.
_RULES: dict[str, Callable[..., Node]] = {
    "add": lambda r, a, b, da, db: da + db,
    "sub": lambda r, a, b, da, db: da - db,
    "mul": lambda r, a, b, da, db: da * b + a * db,
    "div": lambda r, a, b, da, db: (da - r * db) * (1 / b),
    "pow": lambda r, a, b, da, db: da * _power_slope(a, b) + db * (r * apply("log", a)),
    "neg": lambda r, a, da: -da,
    "abs": lambda r, a, da: apply("where", a < 0, -da, da),
    "sqrt": lambda r, a, da: da * (0.5 / r),
    "exp": lambda r, a, da: da * r,
    "log": lambda r, a, da: da * (1 / a),
    "where": lambda r, c, a, b, dc, da, db: apply("where", c, da, db),
}


def _power_slope(base: Node, exponent: Node) -> Scalar:
    if exponent.operation == "literal" and 1.2 <= exponent.value < 2:
        # The next derivative is infinite at zero, and the zero fraction or rate that multiplies
        # it would give NaN. This keeps it finite, and moves the slope by 1e-30 at most.
        base = base + 1e-150
    return exponent * base ** (exponent - 1)


def differentiate(
    results: Sequence[Scalar], variables: Sequence[Node], rates: Sequence[Scalar]
) -> list[Node]:
    """The rate of change of loop-free `results` when `variables` change at `rates`."""
    nodes = [as_node(result) for result in results]
    zero = as_node(0.0)
    known = {node.serial: as_node(rate) for node, rate in zip(variables, rates, strict=True)}
    root_rates: dict[int, list[Node]] = {}
    for node in ancestry(nodes):
        if node.operation == "loop":
            raise PluginError(
                "`iterate` is for solvers, since its loop has no derivative. "
                "In a model's equations, use scfframe.math.solve."
            )
        inner = [known.get(operand.serial, zero) for operand in node.operands]
        if node.operation == "unknown" and node.operands[0].serial in root_rates:
            known[node.serial] = root_rates[node.operands[0].serial][node.value]
        elif all(is_literal(rate, 0) for rate in inner):
            continue
        elif node.operation == "root":
            root_rates[node.serial] = node.value.rates(node, inner)
        elif node.operation == "log" and node.operands[0].operation == "div":
            # As ln a - ln b, whose further derivatives are far shorter.
            a, b = node.operands[0].operands
            da, db = (known.get(part.serial, zero) for part in (a, b))
            known[node.serial] = da * (1 / a) - db * (1 / b)
        elif node.operation in _RULES:  # Comparisons are constant wherever they are defined.
            known[node.serial] = _RULES[node.operation](node, *node.operands, *inner)
    return [known.get(node.serial, zero) for node in nodes]


def partial(result: Scalar, variable: Node) -> Node:
    return differentiate([result], [variable], [1.0])[0]
