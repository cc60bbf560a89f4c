"""Spreads the chunks of a large batch over the cores. Kernels run without Python's lock."""

import contextvars
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from scfframe.errors import InputError

ChunkResult = TypeVar("ChunkResult")

_is_confined = contextvars.ContextVar("is_confined", default=False)
_starting = threading.Lock()
_MEGABYTE = 2**20
_MOST_MEGABYTES = 255
"""The largest stack that Python starts a thread with on Windows."""


@contextmanager
def one_thread() -> Iterator[None]:
    """For a task that is one of many which already share the cores."""
    token = _is_confined.set(True)
    try:
        yield
    finally:
        _is_confined.reset(token)


def thread_count() -> int:
    """`SCFFRAME_THREADS`, or else every core that this process may use, but one in a worker."""
    if _is_confined.get():
        return 1
    if setting := os.environ.get("SCFFRAME_THREADS", "").strip():
        if not setting.isdecimal() or int(setting) < 1:
            raise InputError(
                f"SCFFRAME_THREADS is '{setting}'. Set it to a whole number from 1, or unset it."
            )
        return int(setting)
    if multiprocessing.parent_process() is not None or _is_dask_worker():
        return 1
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_chunks(work: Callable[[slice], ChunkResult], count: int, size: int) -> list[ChunkResult]:
    """`work` for each `size` of `count` rows, in order. Threads do not change the chunks."""
    chunks = [slice(start, start + size) for start in range(0, max(count, 1), size)]
    if len(chunks) == 1 or (threads := thread_count()) == 1:
        return [work(rows) for rows in chunks]
    with one_thread():
        context = contextvars.copy_context()  # It also holds numpy's `errstate`.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda rows: context.copy().run(work, rows), chunks))


def call_with_stack(size: int, function: Callable[..., None], *arguments: int) -> None:
    """Runs machine code that could overflow the caller's stack, on a thread with `size` bytes."""
    with ThreadPoolExecutor(1) as pool:
        with _starting:
            usual = threading.stack_size(min(size // _MEGABYTE + 1, _MOST_MEGABYTES) * _MEGABYTE)
            try:
                running = pool.submit(function, *arguments)
            finally:
                threading.stack_size(usual)
        running.result()


def _is_dask_worker() -> bool:
    if (distributed := sys.modules.get("distributed")) is None:
        return False
    try:
        distributed.get_worker()
    except ValueError:
        return False
    return True
