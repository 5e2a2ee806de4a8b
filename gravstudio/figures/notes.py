"""The kinds of note that drawing a figure gives."""

from enum import StrEnum


class FigureNote(StrEnum):
    """Why a figure or a page may not show all that it should."""

    PLOTS_DO_NOT_FIT = "figure.plots-do-not-fit"
    LETTERS_MISSING = "figure.letters-missing"
    NO_3D = "figure.no-3d"
