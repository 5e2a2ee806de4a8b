"""A page of charts as a matplotlib figure, and that figure as a file."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from string import ascii_lowercase
from threading import RLock
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from gravstudio.core.errors import GravstudioError
from gravstudio.core.progress import Progress, silent
from gravstudio.figures import offscreen
from gravstudio.figures.axes import add_colour_bar, draw_plot
from gravstudio.figures.charts import Solid, Table, as_matrix
from gravstudio.figures.colours import colour_of
from gravstudio.figures.sheet import Sheet
from gravstudio.io.atomic import replacing

FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}
_MOST_PIXELS = 1.5e8
# For the scripts that DejaVu lacks, where the system has one of them.
_WIDER_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "Noto Sans",
)
_ONE_AT_A_TIME = RLock()  # matplotlib's settings are global


@contextmanager
def _styled(font: float) -> Iterator[list[Any]]:
    installed = {each.name for each in fontManager.ttflist}
    settings: Any = {
        "font.family": ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed)],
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
    with (
        _ONE_AT_A_TIME,
        matplotlib.rc_context(settings),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        yield caught


def save_figure(
    sheet: Sheet,
    targets: Sequence[Path | BinaryIO],
    *,
    progress: Progress = silent,
    dpi: float | None = None,
) -> list[str]:
    """Write a figure to each path by its extension, and to each stream as PNG. Returns warnings."""
    settings, font, inches = (
        sheet.settings,
        sheet.font,
        (sheet.width / 0.0254, sheet.height / 0.0254),
    )
    dpi = dpi or settings.resolution
    if np.prod(inches) * dpi**2 > _MOST_PIXELS:
        raise GravstudioError(
            "That would be over 150 million pixels. Lower the size or the resolution."
        )
    for target in targets:
        if isinstance(target, Path) and target.suffix.lower() not in FORMATS:
            raise GravstudioError(
                f"Cannot write {target.name}. End its name in {', '.join(FORMATS)}."
            )
    with _styled(font) as caught:
        figure = Figure(inches, dpi=dpi, layout="constrained")
        places = figure.add_gridspec(-(-len(sheet.pages) // sheet.columns), sheet.columns)
        for index, (heading, page) in enumerate(sheet.pages):
            part = figure.add_subfigure(places[divmod(index, sheet.columns)])
            if heading:
                part.suptitle(heading, fontsize=1.1 * font, fontweight="bold")
                body = part.add_gridspec(
                    2, 1, height_ratios=[2.4 * font / 72, inches[1] / places.nrows]
                )[1]
                part = part.add_subfigure(body)
            mosaic = np.array(page.mosaic)
            grid = part.add_gridspec(
                mosaic.shape[0],
                mosaic.shape[1],
                height_ratios=page.heights or None,
                width_ratios=page.widths or None,
            )
            for name in dict.fromkeys(mosaic.flat):
                progress(0.6 * index / len(sheet.pages))
                rows, columns = np.nonzero(mosaic == name)
                cell = grid[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
                _draw_chart(part.add_subfigure(cell), page.charts[name], font, progress)
        for index, axes in enumerate(figure.axes if settings.letters else ()):
            axes.set_title(
                f"({ascii_lowercase[index % 26] * (index // 26 + 1)}) {axes.get_title()}",
                loc="left",
            )
            axes.set_title("")
        _settle(figure, progress)
        for target in targets:
            progress(0.8)
            if isinstance(target, Path):
                with replacing(target) as temporary:
                    figure.savefig(temporary, format=target.suffix[1:].lower())
            else:
                figure.savefig(target, format="png")
    said = " ".join(str(each.message) for each in caught)
    found = {
        "collapsed": "The plots do not fit. Make the figure larger, or the font smaller.",
        "missing from": "No installed font has some of the letters.",
    }
    return [text for sign, text in found.items() if sign in said]


def _settle(figure: Any, progress: Progress) -> None:
    """Lay out until nothing is clipped. A map keeps its shape, so one pass can leave it too
    wide."""
    for _ in range(6):
        progress(0.7)
        figure.get_layout_engine().execute(figure)
        drawn, page = figure.get_tightbbox(), figure.bbox_inches
        if (drawn.min > 0.015).all() and (drawn.max < page.max - 0.015).all():
            break
    figure.set_layout_engine("none")


def _draw_chart(figure: Any, chart: Any, font: float, progress: Progress) -> None:
    if isinstance(chart, Table):
        _draw_table(figure.add_subplot(), chart, font)
    elif isinstance(chart, Solid):
        _draw_solid(figure, chart, font, progress)
    else:
        matrix = as_matrix(chart)
        grid = figure.add_gridspec(
            len(matrix.rows), max(map(len, matrix.rows)), height_ratios=matrix.heights or None
        )
        for row, column, plot in matrix.plots():
            axes = figure.add_subplot(grid[row, column])
            draw_plot(axes, plot, font)
            if matrix.linked or matrix.stacked:
                axes.label_outer()


def _draw_table(axes: Any, table: Table, font: float) -> None:
    axes.set_axis_off()
    axes.set_title(table.title)
    rows = [table.header, *table.rows]
    height = min(len(rows) * 2.1 * font / 72 * axes.figure.dpi / axes.figure.bbox.height, 1)
    widths = np.array([[len(cell) + 2 for cell in row] for row in rows]).max(axis=0)
    drawn = axes.table(
        rows,
        colWidths=widths / widths.sum(),
        cellLoc="center",
        bbox=(0, 1 - height, 1, height),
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


def typeset(equation: str, colour: str, size: float, dpi: float) -> bytes:
    """An equation as a PNG on a clear ground."""
    with _styled(size), matplotlib.rc_context({"text.parse_math": True, "mathtext.fontset": "cm"}):
        figure, image = Figure(dpi=dpi), BytesIO()
        figure.text(0, 0, f"${equation}$", color=colour)
        try:
            figure.savefig(
                image, format="png", transparent=True, bbox_inches="tight", pad_inches=0.02
            )
        except ValueError:
            raise GravstudioError(f"This equation cannot be typeset: {equation}") from None
    return image.getvalue()
