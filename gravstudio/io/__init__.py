"""Reading and writing files."""

from gravstudio.io.interpret import read
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import write

__all__ = ["ReadOptions", "read", "write"]
