"""Timing, peak memory, and the rows that a benchmark reports."""

import operator
import subprocess
import sys
import time
from ast import literal_eval
from dataclasses import dataclass

_TESTS = {"≥": operator.ge, "≤": operator.le}


@dataclass(frozen=True)
class Row:
    what: str
    value: float
    unit: str = "×"
    target: tuple[str, float] | tuple[float, float] | None = None
    """A comparison and a bound, or a range."""
    detail: str = ""

    @property
    def met(self):
        if self.target is None:
            return True
        first, second = self.target
        return (
            _TESTS[first](self.value, second) if first in _TESTS else first <= self.value <= second
        )

    def __str__(self):
        goal = ""
        if self.target:
            first, second = self.target
            goal = f"{first} {second:g}" if first in _TESTS else f"{first:g} to {second:g}"
        value = f"{self.value:,.0f}" if self.value >= 1000 else f"{self.value:.3g}"
        measured = f"{value} {self.unit}".strip().replace(" ×", "×") + (
            "" if self.met else " (missed)"
        )
        return f"| {self.what} | {measured} | {goal} | {self.detail} |"


def seconds(*works, repeats=5):
    """The best time of each piece of work. They take turns, after one round to warm up."""
    best = [float("inf")] * len(works)
    for turn in range(repeats + 1):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            if turn or not repeats:
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def duration(value):
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def faster(what, ours, theirs, least):
    return Row(
        what,
        theirs / ours,
        "× faster",
        ("≥", least),
        f"{duration(ours)} against {duration(theirs)}",
    )


def within(what, ours, floor, most):
    return Row(what, ours / floor, "×", ("≤", most), f"{duration(ours)} against {duration(floor)}")


def alone(function, *arguments):
    """Call a function in a new process. Returns its result, a literal, and the peak memory
    in GB."""
    code = (
        f"from {function.__module__} import {function.__name__} as f\n"
        f"result = f(*{arguments!r})\n"
        # Unlike getrusage, this does not inherit the parent's peak.
        "peak = next(line for line in open('/proc/self/status') if line.startswith('VmHWM'))\n"
        "print(repr((result, int(peak.split()[1]) * 1024e-9)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, check=True
    )
    return literal_eval(done.stdout.splitlines()[-1])
