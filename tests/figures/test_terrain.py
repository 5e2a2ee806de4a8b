import numpy as np
import pytest

from gravstudio.core.grid import Grid
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.figures.colours import SEQUENTIAL
from gravstudio.figures.maps import Units, data_plot
from gravstudio.project.document import Display

COAST = np.linspace(-300, 500, 12).reshape(3, 4)


def plot_of(terrain):
    return data_plot(terrain, "elevation", Units.suiting(terrain, Display()))


def test_terrain_across_the_datum_runs_from_low_to_high_in_metres_on_a_map_in_km():
    plot = plot_of(Grid(fields={"elevation": COAST}, spacing=(2000, 3000), origin=(0, 0)))
    assert (plot.scale.colours, plot.scale.unit) == (SEQUENTIAL, "m")
    assert (plot.scale.low, plot.scale.high) == (-300, 500)
    assert plot.x.unit == "km"


@pytest.mark.parametrize("level", [0.0, 120.0])
def test_flat_ground_lies_in_the_middle_of_a_sequential_scale(level):
    flat = Grid(fields={"elevation": np.full((3, 4), level)}, spacing=(5, 5), origin=(0, 0))
    scale = plot_of(flat).scale
    assert scale.colours == SEQUENTIAL
    assert (scale.low + scale.high) / 2 == pytest.approx(level)
    assert scale.high - scale.low >= 2


def test_spot_heights_and_a_levelled_line_are_in_metres_too():
    along = np.arange(12.0)
    fields = {"elevation": COAST.ravel()}
    scale = plot_of(Stations(fields=fields, easting=along, northing=along**2)).scale
    assert (scale.colours, scale.unit) == (SEQUENTIAL, "m")
    assert plot_of(Profile(fields=fields, distance=along)).y.title == "elevation (m)"
