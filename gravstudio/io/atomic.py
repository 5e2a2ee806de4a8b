"""Writing a file so that a failure leaves the old one whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from gravstudio.core.errors import GravstudioError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` if all goes well."""
    target = path.resolve()  # a link stays a link
    temporary = target.with_name(f".{uuid4().hex[:8]}.partial{path.suffix}")
    try:
        if target.is_dir():
            raise GravstudioError(f"Cannot write {path}: it is a folder.")
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise GravstudioError(f"Cannot write {path}: {reason}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
