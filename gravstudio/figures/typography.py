"""matplotlib's settings for a figure, in which every size follows that of the type."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any

import matplotlib
from matplotlib.font_manager import fontManager

POINTS_PER_INCH = 72

# As shares of the font size.
SMALL_TYPE = 0.9
HAIRLINE = 0.07

# For the scripts that DejaVu lacks, where the system has one of them.
_WIDER_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "Noto Sans",
)
# matplotlib's sizes that are in points, as shares of the font size.
_SIZES = {
    "font.size": 1,
    "axes.titlesize": 1,
    "axes.titlepad": 0.45,
    "axes.labelpad": 0.3,
    "axes.linewidth": HAIRLINE,
    "legend.fontsize": 0.85,
}
_TICK_SIZES = {
    "labelsize": SMALL_TYPE,
    "major.size": 0.3,
    "major.pad": 0.25,
    "major.width": HAIRLINE,
}
_PADDING_ROUND_PLOTS = 0.45

_FIXED_SETTINGS = {
    "legend.edgecolor": "none",
    "legend.handlelength": 1.6,
    "legend.labelspacing": 0.25,
    # Names come from users' files, and are never markup.
    "text.parse_math": False,
    "text.usetex": False,
    # Text stays text, which can be searched and edited: TrueType in a PDF, and no paths in an SVG.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "savefig.bbox": "standard",
}
_ONE_AT_A_TIME = RLock()  # matplotlib's settings are global


@contextmanager
def styled(font: float) -> Iterator[list[warnings.WarningMessage]]:
    """Set matplotlib up for one figure, and yield the list in which its warnings gather.

    Parameters
    ----------
    font
        The size of type, in points.
    """
    with (
        _ONE_AT_A_TIME,
        matplotlib.rc_context(_settings(font)),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        yield caught


def _settings(font: float) -> dict[Any, Any]:
    """Return matplotlib's settings for a size of type."""
    installed = {each.name for each in fontManager.ttflist}
    fallbacks = [name for name in _WIDER_FONTS if name in installed]
    padding_in_inches = _PADDING_ROUND_PLOTS * font / POINTS_PER_INCH
    settings = {
        **_FIXED_SETTINGS,
        "font.family": ["DejaVu Sans", *fallbacks],
        "figure.constrained_layout.h_pad": padding_in_inches,
        "figure.constrained_layout.w_pad": padding_in_inches,
    }
    for name, share in _SIZES.items():
        settings[name] = share * font
    for name, share in _TICK_SIZES.items():
        settings[f"xtick.{name}"] = share * font
        settings[f"ytick.{name}"] = share * font
    return settings
