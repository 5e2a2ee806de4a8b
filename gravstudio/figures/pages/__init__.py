"""The pages of each panel: functions from a study to charts.

Each module has `VIEW`, its view record, and `PAGES`, its pages by title.
"""

from collections.abc import Callable
from importlib import import_module

from gravstudio.figures.charts import Page
from gravstudio.project.study import Study
from gravstudio.project.views import View

PANELS = ("survey", "tensor", "imaging")


def pages_of(panel: str) -> dict[str, Callable[[Study], Page]]:
    return import_module(f"{__name__}.{panel}").PAGES


def view_of(panel: str) -> type[View]:
    return import_module(f"{__name__}.{panel}").VIEW
