"""The kinds of note that a scan for tunnels can carry."""

from enum import StrEnum


class TunnelNote(StrEnum):
    """What a note of a `Scan` is about."""

    STATIONS_AVERAGED = "tunnel.stations-averaged"
    """The line had too many stations, so neighbours were averaged."""
    SPIKES_DROPPED = "tunnel.spikes-dropped"
    """Single readings that stood far from their neighbours were left out."""
    CLUTTER_ESTIMATED = "tunnel.clutter-estimated"
    """Noise and clutter were estimated from the line, for want of a model."""
    RADIUS_EXCEEDS_DEPTH = "tunnel.radius-exceeds-depth"
    """A convincing candidate would break the surface, if it were a round tunnel."""
    STATIONS_TOO_SPARSE = "tunnel.stations-too-sparse"
    """The stations are too far apart to show anything that people dig."""
