"""A page of charts as a matplotlib figure, and that figure as a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from gravstudio.core.progress import Progress, silent
from gravstudio.figures import offscreen
from gravstudio.figures.axes import add_colour_bar, draw_plot
from gravstudio.figures.charts import Page, Solid, Table, as_matrix
from gravstudio.figures.colours import colour_of
from gravstudio.io.atomic import replacing

_ONE_AT_A_TIME = RLock()  # matplotlib's settings are global


@contextmanager
def _styled(font: float) -> Iterator[None]:
    settings: Any = {
        "font.size": font,
        "axes.titlesize": font,
        "axes.titlepad": 0.45 * font,
        "axes.labelpad": 0.3 * font,
        "axes.linewidth": 0.07 * font,
        "legend.fontsize": 0.85 * font,
        "legend.edgecolor": "none",
        "legend.handlelength": 1.6,
        "legend.labelspacing": 0.25,
        "figure.constrained_layout.h_pad": 0.45 * font / 72,
        "figure.constrained_layout.w_pad": 0.45 * font / 72,
        "text.parse_math": False,
        "text.usetex": False,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "savefig.bbox": "standard",
    }
    for axis in ("xtick", "ytick"):
        settings |= {
            f"{axis}.labelsize": 0.9 * font,
            f"{axis}.major.size": 0.3 * font,
            f"{axis}.major.pad": 0.25 * font,
            f"{axis}.major.width": 0.07 * font,
        }
    with _ONE_AT_A_TIME, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save_page(
    page: Page,
    paths: list[Path],
    *,
    size: tuple[float, float] = (11, 7.5),
    font: float = 8,
    dpi: int = 150,
    progress: Progress = silent,
) -> None:
    """Write a page to each path, in the format of its extension. `size` is in inches."""
    with _styled(font):
        figure = Figure(size, dpi=dpi, layout="constrained")
        mosaic = np.array(page.mosaic)
        grid = figure.add_gridspec(
            *mosaic.shape, height_ratios=page.heights or None, width_ratios=page.widths or None
        )
        for name, chart in page.charts.items():
            rows, columns = np.nonzero(mosaic == name)
            cell = grid[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
            _draw_chart(figure.add_subfigure(cell), chart, font, progress)
        for path in paths:
            with replacing(path) as temporary:
                figure.savefig(temporary)


def _draw_chart(figure: Any, chart: Any, font: float, progress: Progress) -> None:
    if isinstance(chart, Table):
        _draw_table(figure.add_subplot(), chart, font)
    elif isinstance(chart, Solid):
        _draw_solid(figure, chart, font, progress)
    else:
        matrix = as_matrix(chart)
        grid = figure.add_gridspec(len(matrix.rows), max(map(len, matrix.rows)))
        for row, column, plot in matrix.plots():
            axes = figure.add_subplot(grid[row, column])
            draw_plot(axes, plot, font)
            if matrix.linked:
                axes.label_outer()


def _draw_table(axes: Any, table: Table, font: float) -> None:
    axes.set_axis_off()
    axes.set_title(table.title)
    rows = [table.header, *table.rows]
    widths = np.array([[len(cell) + 2 for cell in row] for row in rows]).max(axis=0)
    drawn = axes.table(
        rows,
        colWidths=widths / widths.sum(),
        cellLoc="center",
        bbox=(0, 0, 1, 1),
        edges="horizontal",
    )
    drawn.auto_set_font_size(False)
    for (row, _), cell in drawn.get_celld().items():
        cell.set(edgecolor=colour_of("muted"), linewidth=0.04 * font)
        cell.set_text_props(fontsize=0.9 * font, weight="bold" if row == 0 else "normal")


def _draw_solid(figure: Any, solid: Solid, font: float, progress: Progress) -> None:
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set_title(solid.title)
    pixels_in_font = font * figure.dpi / 72
    size = (round(figure.bbox.width), round(max(figure.bbox.height - 5 * pixels_in_font, 50)))
    pixels = offscreen.render(solid, size, round(pixels_in_font), progress)
    if pixels is None:
        axes.text(
            0.5,
            0.5,
            "This machine has no OpenGL for the 3D view.",
            ha="center",
            transform=axes.transAxes,
        )
    else:
        axes.imshow(pixels, interpolation="none")
        add_colour_bar(axes, solid.scale, font, below=True)
