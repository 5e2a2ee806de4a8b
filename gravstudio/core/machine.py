"""The processors and memory that a computation may use."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
