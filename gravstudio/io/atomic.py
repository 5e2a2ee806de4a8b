"""Writing a file so that a failure leaves the old one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from gravstudio.core.errors import WriteError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` if all goes well.

    Parameters
    ----------
    path
        The file to make or replace. Missing folders are made.

    Yields
    ------
    Path
        An empty, hidden file in the same folder, with the same extension.

    Raises
    ------
    WriteError
        If `path` is a folder, or the system refuses any part of the writing.
    """
    target = path.resolve()  # a link stays a link
    temporary = target.with_name(f".{uuid4().hex[:8]}.partial{path.suffix}")
    try:
        if target.is_dir():
            raise WriteError(f"Cannot write {path}: it is a folder.")
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        _put_in_place(temporary, target)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise WriteError(f"Cannot write {path}: {reason}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _put_in_place(temporary: Path, target: Path) -> None:
    """Flush the new file to the disk, and give it the old one's permissions and name."""
    with temporary.open("rb+") as file:
        os.fsync(file.fileno())
    if target.exists():
        temporary.chmod(target.stat().st_mode)
    temporary.replace(target)
