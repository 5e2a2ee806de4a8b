"""Reading and writing files."""

from typing import TYPE_CHECKING

from gravstudio._lazy import exports

if TYPE_CHECKING:
    from gravstudio.io.interpret import read as read
    from gravstudio.io.options import ReadOptions as ReadOptions
    from gravstudio.io.registry import write as write
    from gravstudio.io.samples import write_samples as write_samples

__all__, __getattr__ = exports(
    __name__,
    {
        "interpret": "read",
        "options": "ReadOptions",
        "registry": "write",
        "samples": "write_samples",
    },
)
