"""Other addresses of the methods that wait for Run, which released programs may import."""

from gravstudio.project.methods import METHODS
from gravstudio.project.methods.clutter import CLUTTER_FIT
from gravstudio.project.methods.imaging import COMPACT as INVERSION
from gravstudio.project.methods.voids import VOIDS

__all__ = ["CLUTTER_FIT", "COSTLY", "INVERSION", "VOIDS"]

COSTLY = tuple(method for method in METHODS.values() if method.waits_for_run)
