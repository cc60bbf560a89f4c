"""The kernels of one traced energy: a solver's function, compiled together with the fluid.

Machine code is cached under its traced expression. Tracing a whole solver is slow, though, so
scfframe's own functions are also cached under the energy and the state of their source files.
"""

import functools
import gc
import hashlib
import importlib.util
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from scfframe.base.arrays import Floats
from scfframe.base.files import read_cache, write_cache
from scfframe.compiler.graph import variables
from scfframe.compiler.kernel import Kernel, compile_kernel
from scfframe.compiler.machine_code import CACHE
from scfframe.interfaces.fluids import EoS, MixingRule
from scfframe.interfaces.model import Model
from scfframe.math import Scalar
from scfframe.thermo.fluid.energy import Energy, Slot, Varied
from scfframe.thermo.fluid.traced import RowFluid
from scfframe.values.components import Component
from scfframe.version import __version__

RowFunction = Callable[..., Sequence[Scalar]]

_OWN_PACKAGES = ("scfframe", "scfframe_plugins")
_MAX_BOUND = 1000
_tracing = threading.RLock()


def _source_stamp() -> str:
    specs = filter(None, map(importlib.util.find_spec, _OWN_PACKAGES))
    folders = [folder for spec in specs for folder in spec.submodule_search_locations or ()]
    files = sorted(file for folder in folders for file in Path(folder).rglob("*.py"))
    states = [(file.name, (status := file.stat()).st_size, status.st_mtime_ns) for file in files]
    return hashlib.sha256(repr((__version__, states)).encode()).hexdigest()


# Taken on import, so that it describes the code that runs even if a file is edited later.
_SOURCE_STAMP = _source_stamp()


class Programs:
    """Shared by all fluids with the same energy, whatever their constants."""

    def __init__(self, energy: Energy) -> None:
        self._energy = energy
        self._kernels: dict[Hashable, Kernel] = {}

    def kernel(self, function: RowFunction, width: int, settings: Mapping[str, Hashable]) -> Kernel:
        """Its columns are T, the binary parameters, and the function's own `width` columns."""
        key = (function, width, *settings.items())
        if key not in self._kernels:
            with _tracing:  # Threads that want the same kernel wait for the first.
                if key not in self._kernels:
                    self._kernels[key] = self._recall(function, width, settings)
        return self._kernels[key]

    def _recall(
        self, function: RowFunction, width: int, settings: Mapping[str, Hashable]
    ) -> Kernel:
        name = f"{function.__module__}.{getattr(function, '__qualname__', '<')}"
        is_own = name.partition(".")[0] in _OWN_PACKAGES and "<" not in name
        if not is_own or not all(isinstance(each, int | float | str) for each in settings.values()):
            return self._trace(function, width, settings)
        key = repr((_SOURCE_STAMP, name, width, dict(settings), self._digest))
        if stored := read_cache(CACHE, key):
            return Kernel.from_bytes(stored)
        kernel = self._trace(function, width, settings)
        write_cache(CACHE, key, kernel.to_bytes())
        return kernel

    def _trace(self, function: RowFunction, width: int, settings: Mapping[str, Hashable]) -> Kernel:
        energy = self._energy
        (T,), binary, inputs = variables(1), variables(len(energy.binary)), variables(width)
        with _without_garbage_collection():
            results = function(RowFluid(energy, T, binary), *inputs, **settings)
            return compile_kernel([T, *binary, *inputs], results, energy.constants)

    @functools.cached_property
    def _digest(self) -> str:
        return hashlib.sha256(repr(self._energy.fingerprint).encode()).hexdigest()


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Graphs have no cycles, and searching them for some takes nearly half of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


_programs: dict[Hashable, Programs] = {}
_bound: dict[Hashable, tuple[Programs, Floats]] = {}


def programs_of(
    eos: EoS,
    mixing: MixingRule,
    components: Sequence[Component],
    slots: Sequence[Slot],
    varied: Sequence[Varied],
) -> tuple[Programs, Floats]:
    """A mixture's kernels and their constants. A comparison asks for the same ones many times."""
    key = _identity((eos, *mixing.parts()), components, varied)
    if known := _bound.get(key):
        return known
    energy = Energy(eos, mixing, components, slots, varied)
    programs = _programs.setdefault(energy.fingerprint, Programs(energy))
    known = programs, np.array(energy.constant_values)
    if len(_bound) >= _MAX_BOUND:
        _bound.clear()
    if key is not None:
        _bound[key] = known
    return known


def _identity(
    models: tuple[Model, ...], components: Sequence[Component], varied: Sequence[Varied]
) -> Hashable:
    """All that the models are given to read, or None if any of it could change."""
    for model in models:
        # Another's model may be edited and reloaded while Python runs, as in a notebook.
        if type(model).__module__.partition(".")[0] not in _OWN_PACKAGES:
            return None
    names = [name for model in models for name in (*model.requires, *model.defaults)]
    key: list[Hashable] = [models, tuple(varied)]
    for component in components:
        key.append((component.name, component.smiles, component.cas))
        for known in (component.properties[name] for name in names):
            value = tuple(known.value.items()) if isinstance(known.value, Mapping) else known.value
            key.append((value, known.origin))
    try:
        hash(tuple(key))
    except TypeError:
        return None
    return tuple(key)
