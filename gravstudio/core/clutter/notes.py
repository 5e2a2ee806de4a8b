"""The kinds of note that a fit of clutter can carry."""

from enum import StrEnum


class ClutterNote(StrEnum):
    """What a note on a fit of clutter is about."""

    COVER_FITTED = "clutter.cover-fitted"
    """The sensors are on the ground, so a cover was fitted though none was asked for."""
    READINGS_LEFT_OUT = "clutter.readings-left-out"
    """The survey is larger than a fit uses."""
    POOR_FIT = "clutter.poor-fit"
    """Even the best model misfits more than chance would."""
