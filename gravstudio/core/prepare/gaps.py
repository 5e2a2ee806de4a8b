"""Another address of `gravstudio.core.gaps.fill_gaps`, which released programs may import."""

from gravstudio.core.gaps import fill_gaps

__all__ = ["fill_gaps"]
