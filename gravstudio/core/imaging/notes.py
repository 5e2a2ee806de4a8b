"""The kinds of note that imaging can leave."""

from enum import StrEnum


class ImagingNote(StrEnum):
    """What a warning of `invert_compact` is about."""

    UNFINISHED = "imaging.unfinished"
    """The inversion is still running, or was stopped."""
    POOR_FIT = "imaging.poor-fit"
    """The model cannot fit the data down to their noise."""
    WEAK_DATA = "imaging.weak-data"
    """Even a nearly empty model fits the data within their noise."""
