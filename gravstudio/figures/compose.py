"""From the views that a figure names to the pages that are drawn."""

from collections.abc import Callable
from dataclasses import replace

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress, silent
from gravstudio.figures.charts import Chart, Matrix, Page, Plot, Solid, Table
from gravstudio.figures.maps import with_contours, with_scale_bar
from gravstudio.figures.pages import PANELS, pages_of
from gravstudio.figures.sheet import Sheet
from gravstudio.project.document import Display, Figure
from gravstudio.project.results import Results
from gravstudio.project.study import Study
from gravstudio.project.views import FigureSettings, Framing


def _each_plot(chart: Chart, change: Callable[[int, int, Plot], Plot]) -> Chart:
    if isinstance(chart, Matrix):
        return replace(
            chart,
            rows=[
                [plot and change(i, j, plot) for j, plot in enumerate(row)]
                for i, row in enumerate(chart.rows)
            ],
        )
    return change(0, 0, chart) if isinstance(chart, Plot) else chart


def _dressed(name: str, chart: Chart, framing: Framing, settings: FigureSettings) -> Chart:
    zooms = {zoom[:3]: zoom[3:] for zoom in framing.zooms}

    def dress(row: int, column: int, plot: Plot) -> Plot:
        if limits := zooms.get((name, row, column)):
            plot = plot.but(
                x=replace(plot.x, limits=limits[:2]), y=replace(plot.y, limits=limits[2:])
            )
        # Taken out of its page, a map can no longer borrow its neighbour's colour bar.
        if framing.chart and isinstance(chart, Plot):
            plot = plot.but(colour_bar=True)
        plot = plot if settings.markers else plot.but(handles={})
        plot = with_contours(plot) if settings.contours and plot.equal else plot
        plot = (
            with_scale_bar(plot)
            if settings.scale_bar and plot.equal and row == column == 0
            else plot
        )
        return plot if settings.titles else plot.but(title="")

    if isinstance(chart, Solid):
        return replace(chart, camera=framing.camera)
    return (
        replace(chart, title="")
        if isinstance(chart, Table) and not settings.titles
        else _each_plot(chart, dress)
    )


def framed_page(study: Study, framing: Framing, settings: FigureSettings) -> Page:
    if framing.panel not in PANELS or framing.page not in (pages := pages_of(framing.panel)):
        raise GravstudioError(f"The {framing.panel} panel has no page '{framing.page}'.")
    page = pages[framing.page](study)
    if page.waiting:
        raise GravstudioError(
            "A result in this figure is missing or out of date. Press Run in its panel first."
        )
    if framing.chart:
        if framing.chart not in page.charts:
            raise GravstudioError(f"The page '{framing.page}' has no chart '{framing.chart}'.")
        page = Page(charts={framing.chart: page.charts[framing.chart]})
    return replace(
        page,
        charts={
            name: _dressed(name, chart, framing, settings) for name, chart in page.charts.items()
        },
    )


def sheet_of(
    figure: Figure,
    results: Results,
    display: Display,
    *,
    eager: bool = True,
    progress: Progress = silent,
) -> Sheet:
    pages = []
    for part in figure.parts:
        page = framed_page(
            Study(part.dataset, results, display, progress, eager), part.framing, figure.settings
        )
        pages.append((part.dataset.name if figure.settings.heading else "", page))
    return Sheet(pages, figure.settings)
