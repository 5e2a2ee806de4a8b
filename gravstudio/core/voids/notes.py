"""The kinds of note that the posterior of a void can carry."""

from enum import StrEnum


class VoidNote(StrEnum):
    """What a warning of a `Posterior` is about."""

    NO_EVIDENCE = "voids.no-evidence"
    """Noise alone explains the data about as well as a void does."""
    NOT_CONVERGED = "voids.not-converged"
    """The chains disagree, or hold too few independent samples."""
