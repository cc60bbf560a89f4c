"""Copies of one graph at several states, which share all that they have in common."""

from collections.abc import Hashable, Sequence

from scfframe.compiler.graph import Node, Scalar, as_node, copy


class Substitution:
    """`graph.substitute` with a memory. Those that share `made` make each distinct node once."""

    def __init__(self, made: dict[Hashable, Node]) -> None:
        self._made = made
        self._copies: dict[int, Node] = {}

    def bind(self, variables: Sequence[Node], values: Sequence[Scalar]) -> "Substitution":
        for variable, value in zip(variables, values, strict=True):
            self._copies[variable.serial] = as_node(value)
        return self

    def __call__(self, results: Sequence[Node]) -> list[Node]:
        copies, made = self._copies, self._made
        missing: dict[int, Node] = {}
        pending = list(results)
        while pending:
            node = pending.pop()
            if node.serial not in copies and node.serial not in missing:
                missing[node.serial] = node
                pending += node.operands
        for serial in sorted(missing):
            node = missing[serial]
            operands = [copies[operand.serial] for operand in node.operands]
            key: Hashable = serial
            if operands:
                key = (node.operation, node.value, *[operand.serial for operand in operands])
            elif node.operation == "literal":
                key = repr(node.value)
            if (known := made.get(key)) is None:
                known = made[key] = copy(node, operands)
            copies[serial] = known
        return [copies[node.serial] for node in results]
