"""Gravity gradiometry: everything in `gravstudio.core` and `gravstudio.io`, under one name."""

import logging
from typing import TYPE_CHECKING, Any

import lazy_loader

from gravstudio import core, io

if TYPE_CHECKING:
    from gravstudio.core import *  # noqa: F403
    from gravstudio.io import *  # noqa: F403

# Each name is imported when it is first used, so that `gravstudio --help` does not wait for NumPy.
_find, _, __all__ = lazy_loader.attach(__name__, submod_attrs={"core": dir(core), "io": dir(io)})

# A library says nothing until the program that uses it sets logging up.
logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _find(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
