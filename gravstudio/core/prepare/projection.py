"""From longitude and latitude to metres."""

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.prepare.resample import interpolate

WIDEST = 60.0  # degrees; the methods take the ground to be flat


class Projection:
    """A conformal projection for a survey: its UTM zone, or a stereographic one if it is wide."""

    def __init__(self, longitude: Array, latitude: Array, datum: str | None = None) -> None:
        from pyproj import CRS, Transformer

        if np.abs(latitude).max() > 90.001 or np.abs(longitude).max() > 540:
            raise GravstudioError(
                "The coordinates cannot be degrees: latitudes must lie within ±90. "
                "Check which is which, and their unit."
            )
        longitude = (longitude - longitude[0] + 180) % 360 - 180 + longitude[0]
        east, north = (float(each.min() + each.max()) / 2 for each in (longitude, latitude))
        east = (east + 180) % 360 - 180
        width = np.ptp(longitude) * np.cos(np.radians(north))
        if max(width, np.ptp(latitude)) > WIDEST:
            raise GravstudioError(
                f"The data span more than {WIDEST:g} degrees, and cannot be treated as flat. "
                "Cut out the region of interest first."
            )
        if width <= 12 and abs(north) < 80:
            zone = int((east + 180) // 6) + 1
            self.crs = f"EPSG:{(32600 if north >= 0 else 32700) + zone}"
            self.name = f"UTM zone {zone}{'N' if north >= 0 else 'S'}"
        else:
            self.crs = f"+proj=sterea +lat_0={north:.2f} +lon_0={east:.2f} +datum=WGS84 +type=crs"
            self.name = f"a stereographic projection about {east:.2f}°, {north:.2f}°"
        source = CRS(datum) if datum and CRS(datum).is_geographic else CRS("EPSG:4326")
        self._transformer = Transformer.from_crs(source, self.crs, always_xy=True)

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        longitude, latitude = np.broadcast_arrays(longitude, latitude)
        return self._transformer.transform(longitude, latitude)

    def grid(self, degrees: Grid) -> Grid:
        """Resample a grid whose origin and spacing are in degrees onto square cells."""
        longitude, latitude = degrees.easting, degrees.northing
        sides = [(longitude, latitude[[0, -1], None]), (longitude[[0, -1], None], latitude)]
        x, y = np.hstack([np.reshape(self.forward(*side), (2, -1)) for side in sides])
        spacing = float(
            f"{np.sqrt(np.ptp(x) * np.ptp(y) / np.prod(np.subtract(degrees.shape, 1))):.2g}"
        )
        easting, northing = (
            spacing * np.arange(np.floor(each.min() / spacing), np.ceil(each.max() / spacing) + 1)
            for each in (x, y)
        )
        east, north = self._transformer.transform(
            *np.meshgrid(easting, northing), direction="INVERSE"
        )
        middle = longitude.mean()
        columns = ((east - middle + 180) % 360 - 180 + middle - longitude[0]) / degrees.spacing[0]
        rows = (north - latitude[0]) / degrees.spacing[1]
        return Grid(
            origin=(easting[0], northing[0]),
            spacing=(spacing, spacing),
            fields={name: interpolate(degrees[name], rows, columns) for name in degrees.fields},
            height=degrees.height,
            crs=self.crs,
            elevation=None
            if degrees.elevation is None
            else interpolate(degrees.elevation, rows, columns),
        )
