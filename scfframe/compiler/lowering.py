"""Writes a traced graph as LLVM assembly.

Each distinct operation is written once, in the outermost loop in which its operands are known.
Rows go through in vectors of `LANES`. A loop runs until every lane is done, and a finished lane
keeps its values, so no row's result depends on its neighbours.
"""

import struct
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scfframe.compiler.graph import Node, ancestry
from scfframe.errors import PluginError

LANES = 4
_NUMBER, _FLAG = f"<{LANES} x double>", f"<{LANES} x i1>"
_ALL = f"<{', '.join(['i1 true'] * LANES)}>"
_ROWS = -1
"""The loop over rows. Other loops go by their head's serial number, so inner ones are larger."""
_OUTSIDE = -2

_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "exp": "exp", "log": "log"}
_NUMERIC = {
    **{name: f"f{name} {_NUMBER} {{}}, {{}}" for name in ("add", "sub", "mul", "div")},
    **{
        name: f"call {_NUMBER} @llvm.{function}.v{LANES}f64({_NUMBER} {{}})"
        for name, function in _INTRINSICS.items()
    },
    "neg": f"fneg {_NUMBER} {{}}",
    "pow": f"call {_NUMBER} @llvm.pow.v{LANES}f64({_NUMBER} {{}}, {_NUMBER} {{}})",
}
_COMPARISONS = {"lt": "olt", "le": "ole", "eq": "oeq", "ne": "une"}
_DECLARATIONS = "\n".join(
    [
        *(f"declare {_NUMBER} @llvm.{f}.v{LANES}f64({_NUMBER})" for f in _INTRINSICS.values()),
        f"declare {_NUMBER} @llvm.pow.v{LANES}f64({_NUMBER}, {_NUMBER})",
        f"declare i1 @llvm.vector.reduce.or.v{LANES}i1({_FLAG})",
    ]
)
_FUNCTION = """\
{declarations}
define void @kernel(i64 %rows, ptr %columns, ptr %constants, ptr %results) nounwind {{
entry:
{outside}
br label %rows.head
rows.head:
%row = phi i64 [0, %entry], [%row.next, %rows.tail]
{inside}
br label %rows.tail
rows.tail:
%row.next = add i64 %row, {lanes}
%more = icmp slt i64 %row.next, %rows
br i1 %more, label %rows.head, label %exit
exit:
ret void
}}
"""


class _Value(NamedTuple):
    name: str
    loops: frozenset[int] = frozenset()
    is_flag: bool = False


def lower(columns: Sequence[Node], constants: Sequence[Node], results: Sequence[Node]) -> str:
    """A function `kernel` of a positive multiple of `LANES` rows, stored column by column."""
    return _Writer().write(columns, constants, results)


class _Writer:
    def __init__(self) -> None:
        self.lines: dict[int, list[str]] = defaultdict(list)
        self.values: dict[int, _Value] = {}
        self.written: dict[tuple[str, ...], _Value] = {}
        self.loop_results: dict[int, list[_Value]] = {}
        self.names = 0

    def write(
        self, columns: Sequence[Node], constants: Sequence[Node], results: Sequence[Node]
    ) -> str:
        nodes = ancestry(results)
        used = {node.serial for node in nodes}
        for place, node in enumerate(constants):
            if node.serial in used:
                address = self.emit(f"getelementptr double, ptr %constants, i64 {place}")
                self.values[node.serial] = self.spread(self.emit("load double, ptr {}", address))
        for place, node in enumerate(columns):
            if node.serial in used:
                address = self.cell("%columns", place)
                self.values[node.serial] = self.emit(f"load {_NUMBER}, ptr {{}}, align 8", address)
        for node in nodes:
            if node.serial not in self.values:
                self.values[node.serial] = self.translate(node)
        for place, node in enumerate(results):
            value, address = self.number(node), self.cell("%results", place)
            if value.loops - {_ROWS}:
                raise PluginError("A value from inside `iterate` was used outside it.")
            self.lines[_ROWS].append(f"store {_NUMBER} {value.name}, ptr {address.name}, align 8")
        return _FUNCTION.format(
            declarations=_DECLARATIONS,
            outside="\n".join(self.lines[_OUTSIDE]),
            inside="\n".join(self.lines[_ROWS]),
            lanes=LANES,
        )

    def translate(self, node: Node) -> _Value:
        operation, operands = node.operation, node.operands
        if operation in _NUMERIC:
            return self.emit(_NUMERIC[operation], *map(self.number, operands))
        if operation == "literal":
            lane = "double 0x" + struct.pack(">d", node.value).hex()
            return _Value(f"<{', '.join([lane] * LANES)}>")
        if operation in _COMPARISONS:
            template = f"fcmp {_COMPARISONS[operation]} {_NUMBER} {{}}, {{}}"
            return self.emit(template, *map(self.number, operands), is_flag=True)
        if operation in ("and", "or"):
            template = f"{operation} {_FLAG} {{}}, {{}}"
            return self.emit(template, *map(self.flag, operands), is_flag=True)
        if operation == "where":
            return self.select(self.flag(operands[0]), *map(self.number, operands[1:]))
        if operation == "head":
            return _Value(self.fresh_name())
        if operation == "carried":
            return _Value(self.fresh_name(), frozenset({operands[0].serial}))
        if operation == "loop":
            return self.close_loop(node)
        if operation == "result":
            return self.loop_results[operands[0].serial][int(node.value)]
        raise PluginError("A traced value was kept from an earlier call. Models hold no state.")

    def close_loop(self, node: Node) -> _Value:
        head, leave_node, *rest = node.operands
        size, label = len(rest) // 3, self.values[head.serial].name
        values = [self.number(operand) for operand in rest]
        carried, initial = values[:size], values[size:-size]
        leave = self.flag(leave_node)
        loops = leave.loops.union(*(value.loops for value in values)) - {head.serial}
        outer = max(loops, default=_OUTSIDE)
        active = _Value(f"{label}.active", frozenset({head.serial}), is_flag=True)
        updated = [self.select(active, *pair) for pair in zip(values[-size:], carried, strict=True)]
        # Lanes that an enclosing loop has finished with do not keep this one going.
        entering = f"{self.values[outer].name}.active" if outer > _ROWS else _ALL
        phis = [
            (_NUMBER, *(v.name for v in each))
            for each in zip(carried, initial, updated, strict=True)
        ]
        phis.append((_FLAG, active.name, entering, f"{label}.going"))
        block = label.removeprefix("%")
        self.lines[outer] += [
            f"br label {label}.before\n{block}.before:\nbr label {label}.head\n{block}.head:",
            *(
                f"{now} = phi {kind} [{first}, {label}.before], [{then}, {label}.tail]"
                for kind, now, first, then in phis
            ),
            *self.lines.pop(head.serial),
            f"br label {label}.tail\n{block}.tail:",
            f"{label}.stay = xor {_FLAG} {leave.name}, {_ALL}",
            f"{label}.going = and {_FLAG} {active.name}, {label}.stay",
            f"{label}.any = call i1 @llvm.vector.reduce.or.v{LANES}i1({_FLAG} {label}.going)",
            f"br i1 {label}.any, label {label}.head, label {label}.after\n{block}.after:",
        ]
        # Results get names of their own, so that no later operation is mistaken for one inside.
        self.loop_results[node.serial] = [
            self.emit(f"bitcast {_NUMBER} {{}} to {_NUMBER}", _Value(value.name, loops))
            for value in updated
        ]
        return _Value(label, loops)

    def cell(self, array: str, column: int) -> _Value:
        offset = self.emit(f"mul i64 %rows, {column}")
        index = self.emit("add i64 {}, {}", offset, _Value("%row", frozenset({_ROWS})))
        return self.emit(f"getelementptr double, ptr {array}, i64 {{}}", index)

    def spread(self, scalar: _Value) -> _Value:
        first = self.emit(f"insertelement {_NUMBER} poison, double {{}}, i32 0", scalar)
        lanes = f"<{LANES} x i32> zeroinitializer"
        return self.emit(f"shufflevector {_NUMBER} {{}}, {_NUMBER} poison, {lanes}", first)

    def select(self, *operands: _Value) -> _Value:
        return self.emit(f"select {_FLAG} {{}}, {_NUMBER} {{}}, {_NUMBER} {{}}", *operands)

    def number(self, node: Node) -> _Value:
        value = self.values[node.serial]
        return self.emit(f"uitofp {_FLAG} {{}} to {_NUMBER}", value) if value.is_flag else value

    def flag(self, node: Node) -> _Value:
        value = self.values[node.serial]
        if value.is_flag:
            return value
        return self.emit(f"fcmp one {_NUMBER} {{}}, zeroinitializer", value, is_flag=True)

    def emit(self, template: str, *operands: _Value, is_flag: bool = False) -> _Value:
        key = (template, *[operand.name for operand in operands])
        value = self.written.get(key)
        if value is None:
            loops = frozenset[int]().union(*[operand.loops for operand in operands])
            value = self.written[key] = _Value(self.fresh_name(), loops, is_flag)
            instruction = f"{value.name} = {template.format(*key[1:])}"
            self.lines[max(loops, default=_OUTSIDE)].append(instruction)
        return value

    def fresh_name(self) -> str:
        self.names += 1
        return f"%v{self.names}"
