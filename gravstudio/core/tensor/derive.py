"""The vector and the tensor from gz, after Mickus and Hinojosa (2001)."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np

from gravstudio.core.edges import Edges, Plane
from gravstudio.core.errors import SettingError
from gravstudio.core.fields import Array
from gravstudio.core.fourier import Frame, Spectrum
from gravstudio.core.grid import Grid
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.settings import About, Settings
from gravstudio.core.tensor.levels import missing_levels, pull_of_copies
from gravstudio.core.tensor.recover import default_components, gz_spectrum, transform_all
from gravstudio.core.units import Measured

_log = logging.getLogger(__name__)

# Each of these takes an inverse transform. tzz needs none, since the tensor has no trace.
_TRANSFORMED = ("gx", "gy", "txx", "txy", "txz", "tyy", "tyz")

# These edges bring the field to zero, so that the survey's copies are bodies that stand apart.
_TAPERED_EDGES = ("smooth", "ramp")


class TensorSettings(Settings):
    """How `derive_tensor` extends, continues and filters a grid.

    With `components` as None it uses gz or, if there is none, all that the grid holds.

    References
    ----------
    Mickus and Hinojosa (2001), Journal of Applied Geophysics 46.
    """

    components: Annotated[
        tuple[Measured, ...] | None,
        About(
            "Derive from",
            "Several measured components are combined by least squares, "
            "which also calms their noise.",
        ),
    ] = None
    edges: Edges = "smooth"
    continuation: Annotated[
        float,
        About(
            "Continue upward",
            "Show the field as it would be this much higher, which calms noise. "
            "Negative is downward, which sharpens.",
            unit="m",
            limits=(-1e6, 1e6),
        ),
    ] = 0.0
    most_gain: Annotated[
        float,
        About(
            "Most gain",
            "Downward continuation amplifies no wave more than this.",
            unit="×",
            limits=(1.1, 1e6),
            slider=(2, 1000),
            log=True,
        ),
    ] = 20.0
    longest: Annotated[
        float | None,
        About(
            "Longest wave",
            "A Gaussian filter passes half of this wavelength, and less of longer ones.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="All",
        ),
    ] = None
    shortest: Annotated[
        float | None,
        About(
            "Shortest wave",
            "A Gaussian filter passes half of this wavelength, and less of shorter ones.",
            unit="m",
            limits=(1e-3, 1e8),
            log=True,
            unset="All",
        ),
    ] = None

    def check(self) -> None:
        """Raise `SettingError` if there is nothing to derive from, or no wave would pass."""
        if self.components is not None and not self.components:
            raise SettingError(
                "Choose at least one component to derive from.", settings=["components"]
            )
        if self.longest and self.shortest and self.shortest >= self.longest:
            raise SettingError(
                "The shortest wave must be shorter than the longest.",
                settings=["shortest", "longest"],
            )

    @property
    def filters(self) -> bool:
        """Whether the field is continued or filtered at all."""
        return bool(self.continuation or self.longest or self.shortest)

    def gain(self, k: Array) -> Array:
        """Compute what continuation and the band-pass multiply each wave by.

        Parameters
        ----------
        k
            Radial wavenumbers, in rad/m.

        Returns
        -------
        Array
            A ratio for each wavenumber.
        """
        gain = np.exp(-abs(self.continuation) * k)
        if self.continuation < 0:
            # Tikhonov's inverse of the upward continuation, with its damping kept off k = 0.
            damping = (1 - gain) / (2 * self.most_gain)
            gain = gain / (gain**2 + damping**2)
        if self.shortest:
            gain *= low_pass(k, self.shortest)
        if self.longest:
            gain *= 1 - low_pass(k, self.longest)
        return gain


def derive_tensor(
    grid: Grid, settings: TensorSettings | None = None, *, progress: Progress = silent
) -> Grid:
    """Derive the gravity vector and tensor from a level grid.

    The spectrum of gz is multiplied by i kx/k for gx, -kx²/k for txx, -kx ky/k for txy and i kx
    for txz, and likewise in y. A grid without gz gives that spectrum from the components that it
    has, and its gz is then known only up to a constant.

    Parameters
    ----------
    grid
        Holds gz in m/s², or gradients in 1/s². Gaps are filled for the transform, and stay gaps.
    settings
        Which components are used, how the edges are extended, and how the field is continued and
        filtered.
    progress
        Is told the fraction done, and may raise `Cancelled`.

    Returns
    -------
    Grid
        gx, gy and gz in m/s², and the six distinct components of the tensor in 1/s², on the same
        nodes, with x east, y north and z down. Its height includes the continuation, but is never
        under 0.

    Raises
    ------
    DataError
        If the grid lacks the components to derive from, or they have no values.
    LimitError
        If the transform needs more memory than is free.

    References
    ----------
    Mickus and Hinojosa (2001), Journal of Applied Geophysics 46. The paper's -i is +i with
    NumPy's transform.

    Examples
    --------
    Straight over a point mass, tzz is twice gz over the depth.

    >>> import gravstudio as gs
    >>> exact = gs.simulate(gs.Scene(bodies=[gs.Sphere(depth=5, radius=2)])).exact
    >>> tensor = gs.derive_tensor(exact.with_fields({"gz": exact["gz"]}))
    >>> print(f"{2 * tensor['gz'].max() / tensor['tzz'].max():.1f} m")
    5.0 m
    """
    settings = settings or TensorSettings()
    names = settings.components or default_components(grid)
    frame = Frame(grid, settings.edges)
    _log.debug("Deriving the tensor from %s, padded to %s", names, frame.shape)
    frame.require_memory("The tensor", spectra=4 + len(names), grids=11)
    spectra = transform_all(frame, names, part(progress, 0, 0.3))
    gz = _filtered(gz_spectrum(frame, spectra), frame, settings)

    fields = _other_components(gz, frame, part(progress, 0.3, 1))
    if names == ("gz",) and not settings.filters:
        fields["gz"] = grid["gz"].copy()
    else:
        fields["gz"] = frame.inverse(gz.values.copy()) + gz.plane.on(grid.shape, grid.spacing)
    if "gz" not in names and not settings.filters:
        _restore_levels(fields, grid, names)

    missing = frame.missing(names)
    if missing.any():
        for values in fields.values():
            values[missing] = np.nan
    return replace(grid, fields=fields, height=max(grid.height + settings.continuation, 0))


def _filtered(gz: Spectrum, frame: Frame, settings: TensorSettings) -> Spectrum:
    """Continue and band-pass the spectrum of gz."""
    if not settings.filters:
        return gz
    values = gz.values * frame.unfolded(settings.gain(frame.quadrant))
    # A plane is the longest wave of all.
    plane = Plane() if settings.longest else gz.plane
    return Spectrum(values, plane)


def _other_components(gz: Spectrum, frame: Frame, progress: Progress) -> dict[str, Array]:
    """Return the eight components other than gz, on the grid's nodes."""
    fields = {}
    for done, name in enumerate(_TRANSFORMED):
        progress(done / len(_TRANSFORMED))
        fields[name] = frame.inverse(gz.values * frame.operator(name))
    fields["txz"] += gz.plane.east
    fields["tyz"] += gz.plane.north
    if frame.edges in _TAPERED_EDGES:
        rows, columns = frame.shape
        east_spacing, north_spacing = frame.spacing
        period = (columns * east_spacing, rows * north_spacing)
        txx_of_copies, tyy_of_copies = pull_of_copies(frame.grid.extent, period)
        mean_gz = gz.values[0, 0].real / (rows * columns)
        fields["txx"] -= mean_gz * txx_of_copies
        fields["tyy"] -= mean_gz * tyy_of_copies
    fields["tzz"] = -(fields["txx"] + fields["tyy"])
    return fields


def _restore_levels(fields: dict[str, Array], grid: Grid, names: tuple[str, ...]) -> None:
    """Shift the derived fields, in place, to the levels of the measured ones."""
    for name, level in missing_levels(grid.fields, with_uv(fields), names).items():
        if name in fields:
            fields[name] += level


def with_uv(fields: Mapping[str, Array]) -> dict[str, Array]:
    """Add the component that Falcon gradiometers measure, tuv = (tyy - txx) / 2.

    Parameters
    ----------
    fields
        Components by name, among them txx and tyy in 1/s².

    Returns
    -------
    dict
        The same components, and tuv.
    """
    return {**fields, "tuv": (fields["tyy"] - fields["txx"]) / 2}


def low_pass(k: Array, wavelength: float) -> Array:
    """Compute the gain of a Gaussian filter that passes long waves.

    Parameters
    ----------
    k
        Radial wavenumbers, in rad/m.
    wavelength
        That of which half is passed, in metres.

    Returns
    -------
    Array
        From 1 at k = 0, down towards 0.
    """
    relative_wavenumber = k * wavelength / (2 * np.pi)
    return np.exp(-np.log(2) * relative_wavenumber**2)
