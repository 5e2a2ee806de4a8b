"""The pages of each panel: functions from a study to charts.

Each module has `VIEW`, its view record, and `PAGES`, its pages by title.
"""

from collections.abc import Callable
from importlib import import_module

from gravstudio.figures.charts import Page
from gravstudio.project.study import Study
from gravstudio.project.views import View

PANELS = ("survey", "tensor", "clutter", "imaging", "tunnel", "locate", "voids")
EXAMPLES = dict.fromkeys(PANELS, "model-2") | {
    "clutter": "fractal-ground",
    "tunnel": "tunnel",
    "locate": "buried-objects",
    "voids": "bunker-in-soil",
}
"""The example that suits each panel."""
OUT_OF_DATE = "Out of date: the data or the settings have changed since this was run. Press Run."


def pages_of(panel: str) -> dict[str, Callable[[Study], Page]]:
    return import_module(f"{__name__}.{panel}").PAGES


def view_of(panel: str) -> type[View]:
    return import_module(f"{__name__}.{panel}").VIEW
