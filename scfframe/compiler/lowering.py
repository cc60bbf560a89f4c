"""Writes a traced graph as LLVM assembly.

Each distinct operation is written once, in the outermost loop in which its operands are known.
"""

import struct
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from scfframe.compiler.graph import Node, ancestry
from scfframe.errors import PluginError

_ROWS = -1
"""The loop over rows. Other loops go by their head's serial number, so inner ones are larger."""
_OUTSIDE = -2

_NUMERIC = {
    "add": "fadd double {}, {}",
    "sub": "fsub double {}, {}",
    "mul": "fmul double {}, {}",
    "div": "fdiv double {}, {}",
    "neg": "fneg double {}",
    "abs": "call double @llvm.fabs.f64(double {})",
    "sqrt": "call double @llvm.sqrt.f64(double {})",
    "exp": "call double @llvm.exp.f64(double {})",
    "log": "call double @llvm.log.f64(double {})",
    "pow": "call double @llvm.pow.f64(double {}, double {})",
}
_COMPARISONS = {"lt": "olt", "le": "ole", "eq": "oeq", "ne": "une"}
_FUNCTION = """\
declare double @llvm.fabs.f64(double)
declare double @llvm.sqrt.f64(double)
declare double @llvm.exp.f64(double)
declare double @llvm.log.f64(double)
declare double @llvm.pow.f64(double, double)
define void @kernel(i64 %rows, double* %columns, double* %constants, double* %results) nounwind {{
entry:
{outside}
br label %rows.head
rows.head:
%row = phi i64 [0, %entry], [%row.next, %rows.tail]
{inside}
br label %rows.tail
rows.tail:
%row.next = add i64 %row, 1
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
    """A function `kernel` of a positive number of rows, with arrays stored column by column."""
    return _Writer().write(columns, constants, results)


class _Writer:
    def __init__(self) -> None:
        self.lines: dict[int, list[str]] = defaultdict(list)
        self.values: dict[int, _Value] = {}
        self.written: dict[str, _Value] = {}
        self.loop_results: dict[int, list[_Value]] = {}
        self.names = 0

    def write(
        self, columns: Sequence[Node], constants: Sequence[Node], results: Sequence[Node]
    ) -> str:
        nodes = ancestry(results)
        used = {node.serial for node in nodes}
        for place, node in enumerate(constants):
            if node.serial in used:
                address = self.emit(f"getelementptr double, double* %constants, i64 {place}")
                self.values[node.serial] = self.emit("load double, double* {}", address)
        for place, node in enumerate(columns):
            if node.serial in used:
                address = self.cell("%columns", place)
                self.values[node.serial] = self.emit("load double, double* {}", address)
        for node in nodes:
            if node.serial not in self.values:
                self.values[node.serial] = self.translate(node)
        for place, node in enumerate(results):
            value, address = self.number(node), self.cell("%results", place)
            if value.loops - {_ROWS}:
                raise PluginError("A value from inside `iterate` was used outside it.")
            self.lines[_ROWS].append(f"store double {value.name}, double* {address.name}")
        return _FUNCTION.format(
            outside="\n".join(self.lines[_OUTSIDE]), inside="\n".join(self.lines[_ROWS])
        )

    def translate(self, node: Node) -> _Value:
        operation, operands = node.operation, node.operands
        if operation == "literal":
            return _Value("0x" + struct.pack(">d", node.value).hex())
        if operation in _NUMERIC:
            return self.emit(_NUMERIC[operation], *map(self.number, operands))
        if operation in _COMPARISONS:
            template = f"fcmp {_COMPARISONS[operation]} double {{}}, {{}}"
            return self.emit(template, *map(self.number, operands), is_flag=True)
        if operation in ("and", "or"):
            return self.emit(f"{operation} i1 {{}}, {{}}", *map(self.flag, operands), is_flag=True)
        if operation == "where":
            choices = map(self.number, operands[1:])
            return self.emit("select i1 {}, double {}, double {}", self.flag(operands[0]), *choices)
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
        size = len(rest) // 3
        values = [self.number(operand) for operand in rest]
        carried, initial, updated = values[:size], values[size:-size], values[-size:]
        leave = self.flag(leave_node)
        loops = leave.loops.union(*(value.loops for value in values)) - {head.serial}
        label = self.values[head.serial].name.removeprefix("%")
        self.lines[max(loops, default=_OUTSIDE)] += [
            f"br label %{label}.before\n{label}.before:\nbr label %{label}.head\n{label}.head:",
            *(
                f"{now.name} = phi double [{first.name}, %{label}.before], "
                f"[{then.name}, %{label}.tail]"
                for now, first, then in zip(carried, initial, updated, strict=True)
            ),
            *self.lines.pop(head.serial),
            f"br label %{label}.tail\n{label}.tail:",
            f"br i1 {leave.name}, label %{label}.after, label %{label}.head\n{label}.after:",
        ]
        # Results get names of their own, so that no later operation is mistaken for one inside.
        self.loop_results[node.serial] = [
            self.emit("bitcast double {} to double", _Value(value.name, loops)) for value in updated
        ]
        return _Value(label, loops)

    def cell(self, array: str, column: int) -> _Value:
        offset = self.emit(f"mul i64 %rows, {column}")
        index = self.emit("add i64 {}, {}", offset, _Value("%row", frozenset({_ROWS})))
        return self.emit(f"getelementptr double, double* {array}, i64 {{}}", index)

    def number(self, node: Node) -> _Value:
        value = self.values[node.serial]
        return self.emit("uitofp i1 {} to double", value) if value.is_flag else value

    def flag(self, node: Node) -> _Value:
        value = self.values[node.serial]
        return value if value.is_flag else self.emit("fcmp one double {}, 0.0", value, is_flag=True)

    def emit(self, template: str, *operands: _Value, is_flag: bool = False) -> _Value:
        instruction = template.format(*[operand.name for operand in operands])
        if instruction not in self.written:
            loops = frozenset[int]().union(*[operand.loops for operand in operands])
            value = self.written[instruction] = _Value(self.fresh_name(), loops, is_flag)
            self.lines[max(loops, default=_OUTSIDE)].append(f"{value.name} = {instruction}")
        return self.written[instruction]

    def fresh_name(self) -> str:
        self.names += 1
        return f"%v{self.names}"
