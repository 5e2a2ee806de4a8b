"""Gravity gradiometry: everything in `gravstudio.core` and `gravstudio.io`, under one name."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gravstudio.core import *  # noqa: F403
    from gravstudio.io import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `gravstudio --help` does not wait for NumPy.
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in ("core", "io"):
        return import_module(f"{__name__}.{name}")
    if name == "__all__" or not (name.startswith("_") or name in ("cli", "gui")):
        modules = [import_module(f"{__name__}.{package}") for package in ("core", "io")]
        public = {each: module for module in modules for each in module.__all__}
        if name == "__all__":
            return sorted(public)
        if name in public:
            return getattr(public[name], name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
