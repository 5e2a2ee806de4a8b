"""The limits on what is read, and the refusals that many formats share."""

import numpy as np

from gravstudio.core.errors import LimitError, ReadError
from gravstudio.core.machine import require_memory

MOST_NODES = 100_000_000
"""Of a grid or a volume."""
MOST_ROWS = 20_000_000
"""Of a table."""
MOST_BYTES = 4 * 2**30
"""Of any file."""

PICTURE = "It is a colour picture, not a grid of values. Ask for the grid that it was drawn from."
HEADER_CUT_SHORT = "The file is cut short inside its header."

_BYTES_PER_VALUE = 8


def check_size(*counts: int, variables: int = 1) -> None:
    """Refuse, from its header, a grid that is empty or too big.

    Parameters
    ----------
    *counts
        The number of nodes along each axis.
    variables
        How many arrays of that shape will be read.

    Raises
    ------
    ReadError
        If an axis has no nodes.
    LimitError
        If there are more than `MOST_NODES`, or more than the free memory holds.
    """
    shape = " x ".join(map(str, counts))
    if min(counts) < 1:
        raise ReadError(f"The header gives a size of {shape}, so the file is damaged.")
    nodes = np.prod(counts, dtype=float)
    remedy = "Crop or thin the grid first."
    if nodes > MOST_NODES:
        raise LimitError(f"{shape} nodes are more than the limit of {MOST_NODES:,}. {remedy}")
    arrays = 2 * variables + 1  # each as read and in SI, and one to work in
    require_memory(_BYTES_PER_VALUE * nodes * arrays, task="Reading it", remedy=remedy)


def too_many_rows() -> LimitError:
    """Make the error for a table of more than `MOST_ROWS`."""
    return LimitError(f"It has more than the limit of {MOST_ROWS:,} rows. Split or thin it.")


def cut_short(found: int, expected: int, what: str) -> ReadError:
    """Make the error for a file that holds less than its header promises.

    Parameters
    ----------
    found, expected
        How many it holds, and how many it should.
    what
        What is counted, in the plural.

    Returns
    -------
    ReadError
        For the caller to raise.
    """
    return ReadError(
        f"The file is cut short: it holds {found:,} of the {expected:,} {what} that its header "
        "promises. Copy or export it again."
    )


def undecodable(cause: BaseException) -> ReadError:
    """Make the error for a file that the library which decodes it gave up on.

    Parameters
    ----------
    cause
        What the library raised.

    Returns
    -------
    ReadError
        For the caller to raise.
    """
    return ReadError(f"The file is cut short or damaged ({cause}). Copy or export it again.")
