"""The page of a declared method that has none of its own."""

from collections.abc import Mapping
from typing import Any

from gravstudio.figures.charts import Page
from gravstudio.figures.maps import Units, data_plot
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.ticks import number
from gravstudio.io.contents import Data
from gravstudio.project.method import Method
from gravstudio.project.study import Study
from gravstudio.project.summaries import notes_of

_DIGITS = 4


def result_page(method: Method, study: Study) -> Page:
    """Show the dataset that a method makes, or else the data, beside its numbers and notes."""
    data: Data = study.grid() if method.takes == "grid" else study.survey()
    unit = Units.suiting(data, study.display).of(data.main_field)
    result, current = study.kept(method)
    if result is None:
        return Page(waiting=f"{method.description} Press Run.", unit=unit)

    made = method.output.part_of(result) if method.output else result
    shown = made if isinstance(made, Data) else data
    return Page(
        charts={"map": data_plot(shown, shown.main_field, Units.suiting(shown, study.display))},
        facts=_facts(method.summary(result)),
        warnings=notes_of(result),
        caption=method.description,
        waiting="" if current else OUT_OF_DATE,
        unit=unit,
    )


def _facts(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Label the single numbers and words of a summary."""
    facts = []
    for key, value in summary.items():
        label = key.replace("_", " ").capitalize()
        if isinstance(value, float):
            facts.append((label, number(value, _DIGITS)))
        elif isinstance(value, int | str):
            facts.append((label, str(value)))
    return facts
