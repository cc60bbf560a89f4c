"""Turns LLVM assembly into callable machine code, through a cache on disk."""

import functools
import threading
from typing import Any

from scfframe.base.files import read_cache, write_cache

_lock = threading.RLock()
_engines: dict[bytes, Any] = {}


def assemble(assembly: str) -> bytes:
    """An object file for this machine."""
    key = f"{host_key()}\n{assembly}"
    code = read_cache("kernels", key)
    if code is None:
        import llvmlite.binding as llvm

        with _lock:
            module = llvm.parse_assembly(assembly)
            module.triple = _host()[0]
            module.verify()
            code = bytes(_target_machine().emit_object(module))
        write_cache("kernels", key, code)
    return code


def address_of(code: bytes) -> int:
    """The address of the object file's function `kernel`, which stays loaded for good."""
    import llvmlite.binding as llvm

    with _lock:
        if code not in _engines:
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _engines[code] = engine
        return int(_engines[code].get_function_address("kernel"))


def host_key() -> str:
    """All that machine code depends on besides its source."""
    import llvmlite

    with _lock:
        return " ".join((llvmlite.__version__, *_host()))


def _target_machine() -> Any:
    """A new one each time, because an engine takes ownership of its own."""
    import llvmlite.binding as llvm

    triple, cpu, features = _host()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(cpu=cpu, features=features, opt=1, jit=True)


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
