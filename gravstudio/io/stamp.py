"""Telling whether a file has been written since it was last seen."""

from pathlib import Path
from typing import NamedTuple


class FileStamp(NamedTuple):
    """What changes whenever a file is written or replaced.

    Attributes
    ----------
    modified
        The time, in nanoseconds.
    size
        In bytes.
    """

    modified: int
    size: int

    @classmethod
    def of(cls, path: Path) -> "FileStamp | None":
        """Return a file's stamp, or None if the file is gone or out of reach.

        Parameters
        ----------
        path
            The file.
        """
        try:
            status = path.stat()
        except OSError:
            return None
        return cls(status.st_mtime_ns, status.st_size)
