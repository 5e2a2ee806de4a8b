"""Results, remembered by their inputs."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from threading import Lock
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Run:
    """A costly result, whole or as far as it has got."""

    inputs: Hashable
    value: Any


class Results:
    """A cache for any thread, which drops what was used longest ago.

    Settings are compared by value and datasets by identity; neither can change.
    """

    def __init__(self, budget: float = 1.5e9, most: int = 48) -> None:
        self._budget, self._most = budget, most
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = Lock()
        self.runs: dict[tuple[str, str], tuple[Run, ...]] = {}
        """Costly results by dataset id and method, the newest last. They are never dropped for
        room.
        """

    def keep(self, dataset: str, name: str, run: Run) -> None:
        """A few earlier runs stay too, so that undoing a change brings its result back."""
        with self._lock:
            earlier = [
                each for each in self.runs.get((dataset, name), ()) if each.inputs != run.inputs
            ]
            self.runs = {**self.runs, (dataset, name): (*earlier[-2:], run)}

    def forget_all_but(self, datasets: Collection[str]) -> None:
        with self._lock:
            self.runs = {key: runs for key, runs in self.runs.items() if key[0] in datasets}

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = _size(value, set())
        with self._lock:
            self._entries[key] = (value, size)
            # The newest few stay whatever their size: they are the chain behind what is shown.
            while len(self._entries) > self._most or (
                len(self._entries) > 3 and sum(n for _, n in self._entries.values()) > self._budget
            ):
                self._entries.popitem(last=False)
        return value


def _size(value: Any, seen: set[int]) -> int:
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, Mapping):
        value = list(value.values())
    elif not isinstance(value, tuple | list):
        value = list(getattr(value, "__dict__", {}).values())
    return sum(_size(each, seen) for each in value)
