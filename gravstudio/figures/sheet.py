"""The size of a figure and of its type, where the settings leave them open."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gravstudio.figures.charts import Chart, Page, Solid, Table, as_matrix
from gravstudio.project.views import WIDTHS, FigureSettings


@dataclass(frozen=True)
class Sheet:
    """The pages of a figure with their headings, and the size that they are drawn at."""

    pages: Sequence[tuple[str, Page]]
    settings: FigureSettings

    @property
    def columns(self) -> int:
        usual = (
            1
            if self.settings.size == "column" or any(len(page.charts) > 1 for _, page in self.pages)
            else 2
        )
        return min(self.settings.columns or usual, len(self.pages))

    @property
    def width(self) -> float:
        """In metres, like the height."""
        return self.settings.width or WIDTHS[self.settings.size]

    @property
    def height(self) -> float:
        if self.settings.height or self.settings.size == "slide":
            return self.settings.height or self.width * 9 / 16
        rows = -(-len(self.pages) // self.columns)
        return round(
            min(
                rows
                * max(_natural_height(page, self.width / self.columns) for _, page in self.pages),
                1.5,
            ),
            3,
        )

    @property
    def font(self) -> float:
        """Smaller than usual where many plots must share the width."""
        across = self.columns * max(_plots_across(page) for _, page in self.pages)
        usual = 12 if self.settings.size == "slide" else 8
        return self.settings.font or float(np.clip(round(self.width / across * 290) / 2, 3, usual))


def _shape(chart: Chart) -> tuple[float, float]:
    """About how many plots a chart is high and wide."""
    if isinstance(chart, Table):
        return (len(chart.rows) + 2) / 9, max(
            sum(len(cell) + 2 for cell in row) for row in (chart.header, *chart.rows)
        ) / 28
    if isinstance(chart, Solid):
        return 1, 1
    rows = as_matrix(chart).rows
    return len(rows), max(map(len, rows))


def _plots_across(page: Page) -> float:
    mosaic = np.array(page.mosaic)
    widths = np.array(page.widths or [1.0] * mosaic.shape[1])
    return max(
        _shape(chart)[1] * widths.sum() / widths[(mosaic == name).any(axis=0)].sum()
        for name, chart in page.charts.items()
    )


def _natural_height(page: Page, width: float) -> float:
    chart = next(iter(page.charts.values()))
    if len(page.charts) > 1 or isinstance(chart, Solid):
        return 0.78 * width
    high, wide = _shape(chart)
    if isinstance(chart, Table):
        return max(0.045 * high, 0.02)
    plot = next(as_matrix(chart).plots())[2]
    aspect = (
        np.clip(np.ptp(plot.limits[1]) / np.ptp(plot.limits[0]), 0.2, 2) * 0.74
        if plot.equal
        else 0.62 / (high**0.7 if wide == 1 else 1)
    )
    return float(width / wide * aspect * high + 0.014)
