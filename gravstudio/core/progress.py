"""How a long method reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Takes the fraction done, from 0 to 1. It cancels the work by raising `Cancelled`."""


def silent(fraction: float) -> None:
    """Do nothing: the callback of a caller who neither watches nor cancels.

    Parameters
    ----------
    fraction
        Of the work that is done.
    """


def part(progress: Progress, start: float, stop: float) -> Progress:
    """Make the callback for one stage of some work.

    Parameters
    ----------
    progress
        The callback of the whole.
    start, stop
        The fractions of the whole that are done when the stage begins and when it ends.

    Returns
    -------
    Progress
        Takes the fraction of the stage that is done.
    """

    def report(fraction: float) -> None:
        progress(start + (stop - start) * fraction)

    return report
