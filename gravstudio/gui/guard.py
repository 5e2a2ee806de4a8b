"""Keeping exceptions out of Qt."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

_Arguments = ParamSpec("_Arguments")


def guarded(handler: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """Report what an event handler raises. PySide can crash if it is left to do that itself."""

    @wraps(handler)
    def run(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        try:
            handler(*arguments, **keywords)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return run
