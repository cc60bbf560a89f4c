"""Turns LLVM assembly into callable machine code, through a cache on disk.

Code comes in two grades that give the same bits. Plain code compiles several times faster, and
tuned code runs several times faster.
"""

import functools
import hashlib
import os
import threading
import zlib
from typing import Any, NamedTuple

from scfframe.base.files import read_cache, write_cache
from scfframe.errors import InputError

CACHE = "kernels"

_lock = threading.RLock()
_loaded: dict[str, "MachineCode"] = {}


class Target(NamedTuple):
    triple: str
    cpu: str
    features: str
    width: int
    """How many numbers a vector register holds."""


class Assembly(NamedTuple):
    """What `lower` wrote. It is unpacked only when it has to be compiled."""

    digest: bytes
    lines: int
    packed: bytes

    @classmethod
    def of(cls, text: str) -> "Assembly":
        content = text.encode()
        return cls(hashlib.sha256(content).digest(), text.count("\n"), zlib.compress(content, 1))


class MachineCode(NamedTuple):
    address: int
    lanes: int
    """How many rows it takes at a time."""
    is_tuned: bool


def load(assembly: Assembly, tuned: bool) -> MachineCode:
    """Tuned code if that is asked for or was compiled before, or else plain. It stays loaded."""
    import llvmlite

    with _lock:
        for is_tuned in (True,) if tuned else (True, False):
            # With two registers a value, the processor works on one while the other waits.
            lanes = target().width * (2 if is_tuned else 1)
            name = f"{'tuned' if is_tuned else 'plain'}{lanes}_{assembly.digest.hex()}"
            if name in _loaded:
                break
            key = f"{llvmlite.__version__} {target()} {name}"
            content = read_cache(CACHE, key)
            if content is None and is_tuned == tuned:
                content = _compile(assembly, name, lanes, tuned)
                write_cache(CACHE, key, content)
            if content is not None:
                _loaded[name] = MachineCode(_link(name, content), lanes, is_tuned)
                break
        return _loaded[name]


@functools.cache
def target() -> Target:
    """This machine's processor, or as much of it as `SCFFRAME_CPU` allows."""
    import llvmlite.binding as llvm

    limit = os.environ.get("SCFFRAME_CPU", "").strip().lower()
    if limit not in ("", "native", "avx2"):
        raise InputError(f"SCFFRAME_CPU is '{limit}'. Set it to avx2 or native, or unset it.")
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu = llvm.get_process_triple(), llvm.get_host_cpu_name()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform; the CPU's name then serves.
        features = ""
    present = features.split(",")
    if "+avx512f" not in present:
        return Target(triple, cpu, features, 4 if "+avx" in present else 2)
    if limit == "avx2":
        return Target(triple, "x86-64-v3", "", 4)
    return Target(triple, cpu, features, 8)


def _compile(assembly: Assembly, name: str, lanes: int, tuned: bool) -> bytes:
    import llvmlite.binding as llvm

    machine = _machine(tuned)
    text = zlib.decompress(assembly.packed).decode().replace("LANES", str(lanes))
    module = llvm.parse_assembly(text.replace("NAME", name))
    module.triple = target().triple
    module.verify()
    if tuned:
        passes = llvm.create_new_module_pass_manager()
        passes.add_always_inliner_pass()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return bytes(machine.emit_object(module))


def _link(name: str, content: bytes) -> int:
    import llvmlite.binding as llvm

    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(content))
    engine.finalize_object()
    return int(engine.get_function_address(name))


@functools.cache
def _engine() -> Any:
    import llvmlite.binding as llvm

    # The engine takes ownership of its machine, so it gets one of its own.
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine.__wrapped__(False))


@functools.cache
def _machine(tuned: bool) -> Any:
    import llvmlite.binding as llvm

    triple, cpu, features, _ = target()
    family = llvm.Target.from_triple(triple)
    return family.create_target_machine(cpu=cpu, features=features, opt=int(tuned), jit=True)
