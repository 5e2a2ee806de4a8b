"""Results, remembered by their inputs."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")

# The newest results stay whatever their size: they are the chain behind what is shown.
_ALWAYS_CACHED = 3
# The bytes that earlier runs may take. They stay so that undoing a change brings its result back.
_BUDGET_OF_EARLIER_RUNS = 2e9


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

    @property
    def finished(self) -> bool:
        """Whether the method came to its end, and was not stopped or is not still going."""
        return getattr(self.value, "finished", True)

    @cached_property
    def size(self) -> int:
        """The bytes that the result's arrays take."""
        return _bytes_in_arrays(self.value, set())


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
        last. Only `make_room` drops any for room. A change replaces the whole mapping.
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

    def run_with(self, dataset: str, name: str, inputs: Hashable) -> Run | None:
        """Return the kept run that was computed from some inputs, if there is one.

        Parameters
        ----------
        dataset
            The dataset's id.
        name
            The method's.
        inputs
            All that the result depends on. No two kept runs have the same.
        """
        return next((run for run in self.runs_of(dataset, name) if run.inputs == inputs), None)

    def keep(self, dataset: str, name: str, run: Run) -> None:
        """Keep a run, in place of any earlier one with the same inputs.

        An unfinished run never takes the place of a finished one, since it may yet be cancelled.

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
            earlier = self.run_with(dataset, name, run.inputs)
            if earlier is not None and earlier.finished and not run.finished:
                return
            others = [each for each in self.runs_of(dataset, name) if each is not earlier]
            self.runs = {**self.runs, (dataset, name): (*others, run)}

    def make_room(self, needed: Collection[Run], budget: float = _BUDGET_OF_EARLIER_RUNS) -> None:
        """Drop earlier runs, each method's oldest first, until the rest are within a budget.

        Parameters
        ----------
        needed
            Runs that stay in any case, as does the newest of each method on each dataset.
        budget
            In bytes, for all the others together.
        """
        with self._lock:
            spare = [run for runs in self.runs.values() for run in runs[:-1] if run not in needed]
            excess = sum(run.size for run in spare) - budget
            dropped = set()
            for run in spare:
                if excess <= 0:
                    break
                dropped.add(run)
                excess -= run.size
            if dropped:
                self.runs = {
                    key: tuple(run for run in runs if run not in dropped)
                    for key, runs in self.runs.items()
                }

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
