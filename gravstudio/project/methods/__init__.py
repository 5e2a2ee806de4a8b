"""The methods that gravstudio ships. Each module here declares its own, and is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

from gravstudio.project.method import METHODS

__all__ = ["METHODS"]

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
