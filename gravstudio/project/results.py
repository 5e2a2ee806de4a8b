"""Results, remembered by their inputs."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from threading import Lock
from typing import Any, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")

# The newest results stay whatever their size: they are the chain behind what is shown.
_ALWAYS_CACHED = 3
# Runs of a method before its latest that stay, so that undoing a change brings its result back.
_EARLIER_RUNS = 2


@dataclass(frozen=True, eq=False)
class Run:
    """The result of a method that waits for Run, whole or as far as it has got.

    Attributes
    ----------
    inputs
        What it was computed from; None if that is no longer known.
    value
        The result.
    """

    inputs: Hashable
    value: Any


class _Cached(NamedTuple):
    """A result in the cache, with the bytes that its arrays take."""

    value: Any
    size: int


class Results:
    """A cache for any thread, which drops what was used longest ago.

    Settings are compared by value and data by identity; neither can change.

    Parameters
    ----------
    budget
        The bytes that the cached arrays may take.
    most
        How many results may be cached.

    Attributes
    ----------
    runs
        The results of the methods that wait for Run, by dataset id and method name, the newest
        last. They are never dropped for room. A change replaces the whole mapping.
    """

    def __init__(self, budget: float = 1.5e9, most: int = 48) -> None:
        self._budget = budget
        self._most = most
        self._cache: OrderedDict[Hashable, _Cached] = OrderedDict()
        self._lock = Lock()
        self.runs: dict[tuple[str, str], tuple[Run, ...]] = {}

    def runs_of(self, dataset: str, name: str) -> tuple[Run, ...]:
        """Return the kept runs of one method on one dataset, the newest last.

        Parameters
        ----------
        dataset
            The dataset's id.
        name
            The method's.
        """
        return self.runs.get((dataset, name), ())

    def keep(self, dataset: str, name: str, run: Run) -> None:
        """Keep a run, in place of any earlier one with the same inputs.

        Parameters
        ----------
        dataset
            The dataset's id.
        name
            The method's.
        run
            The result and its inputs.
        """
        with self._lock:
            earlier = [each for each in self.runs_of(dataset, name) if each.inputs != run.inputs]
            self.runs = {**self.runs, (dataset, name): (*earlier[-_EARLIER_RUNS:], run)}

    def forget_all_but(self, datasets: Collection[str]) -> None:
        """Drop the runs of the datasets that are gone for good.

        Parameters
        ----------
        datasets
            The ids of those whose runs stay.
        """
        with self._lock:
            self.runs = {
                (dataset, name): runs
                for (dataset, name), runs in self.runs.items()
                if dataset in datasets
            }

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return a result from the cache, or compute it and put it there.

        Parameters
        ----------
        key
            All that the result depends on.
        compute
            Makes the result. It runs outside the lock, so other threads need not wait.
        """
        with self._lock:
            if key in self._cache:
                self._cache.move_to_end(key)
                return self._cache[key].value
        value = compute()
        size = _bytes_in_arrays(value, set())
        with self._lock:
            self._cache[key] = _Cached(value, size)
            while self._too_full():
                self._cache.popitem(last=False)
        return value

    def _too_full(self) -> bool:
        if len(self._cache) > self._most:
            return True
        if len(self._cache) <= _ALWAYS_CACHED:
            return False
        return sum(each.size for each in self._cache.values()) > self._budget


def _bytes_in_arrays(value: Any, seen: set[int]) -> int:
    """Add up the arrays anywhere inside a value, counting each once."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, Mapping):
        members = list(value.values())
    elif isinstance(value, tuple | list):
        members = list(value)
    else:
        members = list(getattr(value, "__dict__", {}).values())
    return sum(_bytes_in_arrays(member, seen) for member in members)
