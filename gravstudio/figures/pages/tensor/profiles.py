"""The profiles under the maps of the Components page."""

from collections.abc import Sequence

from gravstudio.core.grid import Grid
from gravstudio.core.profile import Profile
from gravstudio.core.units import TENSOR, VECTOR
from gravstudio.figures.charts import Axis, Line, Plot, Segment
from gravstudio.figures.maps import Units

# The line's ends lie inside the border by the grid's width over this, so that they can be grabbed.
_INSETS_IN_A_WIDTH = 10
# Gradients and gravity differ in unit, so each has a plot of its own.
_FIELDS_BY_PLOT = {"Gradient": TENSOR, "Gravity": VECTOR}


def default_segment(grid: Grid) -> Segment:
    """Return a line from west to east through the middle of a grid."""
    west, east, south, north = grid.bounds
    middle = (south + north) / 2
    inset = (east - west) / _INSETS_IN_A_WIDTH
    return Segment((west + inset, middle), (east - inset, middle))


def profile_plots(
    shown: Grid,
    names: Sequence[str],
    line: Segment,
    units: Units,
    *,
    truth: Grid | None,
    truth_label: str,
) -> list[Plot]:
    """Plot fields along a line: gradients and gravity apart, as far as each is asked for.

    Parameters
    ----------
    shown
        The fields on the maps, which are drawn in colour.
    names
        Of the fields to plot. Those that a grid lacks are passed over.
    line
        Where the profile runs.
    units
        Of the axes.
    truth
        Fields to draw broad and pale behind the others, if any.
    truth_label
        What the legend calls those.
    """
    profile = _profile_of(shown, names, line)
    true_profile = _profile_of(truth, names, line)
    plots = []
    for title, group in _FIELDS_BY_PLOT.items():
        series = [*_pale_lines(true_profile, group, truth_label), *_coloured_lines(profile, group)]
        if series:
            plot = Plot(
                x=units.axis("Distance along the line"),
                y=Axis(title, units.of(group[0])),
                series=series,
            )
            plots.append(plot)
    return plots


def _profile_of(grid: Grid | None, names: Sequence[str], line: Segment) -> Profile | None:
    """Sample those of the named fields that a grid holds; None if it holds none."""
    if grid is None:
        return None
    fields = {name: grid[name] for name in names if name in grid.fields}
    if not fields:
        return None
    return Profile.across(grid.with_fields(fields), line.start, line.end)


def _coloured_lines(profile: Profile | None, group: Sequence[str]) -> list[Line]:
    """Draw each of a profile's fields that is in a group, in a colour of its own."""
    if profile is None:
        return []
    names = [name for name in profile.fields if name in group]
    return [
        Line(profile.distance, profile[name], label=name, colour=colour, width=1.1)
        for colour, name in enumerate(names)
    ]


def _pale_lines(profile: Profile | None, group: Sequence[str], label: str) -> list[Line]:
    """Draw the same lines all alike, with one entry in the legend."""
    return [
        Line(line.x, line.y, label=label if place == 0 else "", colour="pale", width=3)
        for place, line in enumerate(_coloured_lines(profile, group))
    ]
