"""The processors and memory that a computation may use."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator
from functools import cache
from threading import Lock
from typing import Any, TypeVar

import psutil

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress, silent

T = TypeVar("T")

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
WORKERS = min(_CORES or 1, 8)


def for_each(work: Callable[[T], None], items: Sequence[T], progress: Progress = silent) -> None:
    """Run `work`, which should release the GIL, on every item, on all processors."""
    if len(items) == 1:
        work(items[0])
        progress(1.0)
        return
    pool = ThreadPoolExecutor(WORKERS)
    try:
        for done, _ in enumerate(pool.map(work, items), start=1):
            progress(done / len(items))
    finally:
        pool.shutdown(cancel_futures=True)


def require_memory(size: float, *, task: str, remedy: str) -> None:
    """Refuse a task that needs more than the free memory; `size` is its estimate in bytes."""
    if size < 1e8:
        return
    free = psutil.virtual_memory().available
    if size > free:
        raise GravstudioError(
            f"{task} needs about {size / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB is free. "
            f"{remedy}"
        )


def return_freed_memory() -> None:
    """The C library on Linux keeps what worker threads have freed, until it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class _OneThread(ContextDecorator):
    """Keeps linear algebra on one thread for as long as any caller is inside.

    On small matrices its own threads only spin, and take the processors from ours.
    """

    def __init__(self) -> None:
        self._lock, self._inside = Lock(), 0
        self._limits: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limits = _thread_pools().limit(limits=1, user_api="blas")
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limits.restore_original_limits()


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (its library must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


one_thread_for_algebra = _OneThread()
