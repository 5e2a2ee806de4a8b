"""How a long method reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the fraction done, from 0 to 1. It cancels the work by raising `Cancelled`."""


def silent(fraction: float) -> None:
    """The callback of a caller who neither watches nor cancels."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """Return the callback for a stage that spans `start` to `stop` of the whole."""
    return lambda fraction: progress(start + (stop - start) * fraction)
