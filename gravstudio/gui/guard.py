"""Keeping exceptions out of Qt."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

P = ParamSpec("P")


def guarded(handler: Callable[P, None]) -> Callable[P, None]:
    """Report what an event handler raises. PySide can crash if it is left to do that itself."""

    @wraps(handler)
    def run(*arguments: P.args, **keywords: P.kwargs) -> None:
        try:
            handler(*arguments, **keywords)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return run
