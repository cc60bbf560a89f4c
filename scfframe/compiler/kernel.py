"""Compiled functions over columns of numbers."""

import ctypes
from collections.abc import Sequence

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.compiler import machine_code
from scfframe.compiler.graph import Node, Scalar, as_node
from scfframe.compiler.lowering import LANES, lower

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 3)
_NO_CONSTANTS = np.empty(0)


class Kernel:
    """Machine code, with the numbers of its columns, constants and results."""

    def __init__(self, code: bytes, sizes: tuple[int, ...]) -> None:
        self.code, self.sizes = code, sizes
        self._function = _SIGNATURE(machine_code.address_of(code))

    def __call__(
        self, rows: int, columns: Sequence[Floats | float], constants: Floats = _NO_CONSTANTS
    ) -> Floats:
        """An array of shape (results, rows). Each column is a number or has one for each row."""
        if (len(columns), len(constants)) != self.sizes[:2]:
            raise ValueError(f"The kernel takes {self.sizes[:2]} columns and constants.")
        padded = rows + -rows % LANES
        results = np.empty((self.sizes[2], padded))
        if rows:
            packed = np.empty((len(columns), padded))
            for place, column in enumerate(columns):
                packed[place, :rows] = column
            packed[:, rows:] = packed[:, :1]
            constants = np.ascontiguousarray(constants, dtype=float)
            self._function(padded, packed.ctypes.data, constants.ctypes.data, results.ctypes.data)
        return results[:, :rows]


def compile_kernel(
    columns: Sequence[Node], results: Sequence[Scalar], constants: Sequence[Node] = ()
) -> Kernel:
    """`columns` vary from row to row; `constants` do not."""
    assembly = lower(columns, constants, [as_node(result) for result in results])
    return Kernel(machine_code.assemble(assembly), (len(columns), len(constants), len(results)))
