"""Compiled functions over columns of numbers, and their cache."""

import ctypes
import functools
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from scfframe.arrays import Floats
from scfframe.compiler.graph import Node, Scalar, as_node
from scfframe.compiler.lowering import LANES, lower
from scfframe.files import read_cache, write_cache

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 3)
_NO_CONSTANTS = np.empty(0)
_llvm_lock = threading.Lock()


class Kernel:
    """`results` as machine code. `columns` vary from row to row; `constants` do not."""

    def __init__(
        self, columns: Sequence[Node], results: Sequence[Scalar], constants: Sequence[Node] = ()
    ) -> None:
        self._sizes = (len(columns), len(constants))
        self._result_count = len(results)
        with _llvm_lock:
            self._engine = _load(lower(columns, constants, [as_node(r) for r in results]))
            self._function = _SIGNATURE(self._engine.get_function_address("kernel"))

    def __call__(
        self, rows: int, columns: Sequence[Floats | float], constants: Floats = _NO_CONSTANTS
    ) -> Floats:
        """An array of shape (results, rows). Each column is a number or has one for each row."""
        if (len(columns), len(constants)) != self._sizes:
            raise ValueError(f"The kernel takes {self._sizes} columns and constants.")
        if not rows:
            return np.empty((self._result_count, 0))
        padded = rows + -rows % LANES
        packed = np.empty((len(columns), padded))
        for place, column in enumerate(columns):
            packed[place, :rows] = column
        packed[:, rows:] = packed[:, :1]
        constants = np.ascontiguousarray(constants, dtype=float)
        results = np.empty((self._result_count, padded))
        self._function(padded, packed.ctypes.data, constants.ctypes.data, results.ctypes.data)
        return results[:, :rows]


@functools.cache
def _load(assembly: str) -> Any:
    import llvmlite
    import llvmlite.binding as llvm

    triple, cpu, features = _host()
    target = llvm.Target.from_triple(triple)
    # The engine takes ownership of its target machine, so each engine needs a new one.
    machine = target.create_target_machine(cpu=cpu, features=features, opt=1, jit=True)
    key = "\n".join((llvmlite.__version__, triple, cpu, features, assembly))
    code = read_cache("kernels", key)
    if code is None:
        module = llvm.parse_assembly(assembly)
        module.triple = triple
        module.verify()
        code = machine.emit_object(module)
        write_cache("kernels", key, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


@functools.cache
def _host() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform; the CPU's name then serves.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features
