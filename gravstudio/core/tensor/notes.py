"""The kinds of note that locating sources can leave."""

from enum import StrEnum


class LocateNote(StrEnum):
    """What a warning of `locate_sources` is about."""

    SMALL_GRID = "locate.small-grid"
    """Much of a source's pull falls outside the grid."""
    NOT_POINT_LIKE = "locate.not-point-like"
    """A source is large against its distance from the sensors."""
    UNEXPLAINED = "locate.unexplained"
    """The sources leave much of the anomaly behind."""
    NO_SOURCE = "locate.no-source"
    """Nothing stands out from the noise and the background."""
