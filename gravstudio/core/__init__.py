"""The numerics: datasets and settings in, results out, all in SI."""

from gravstudio.core.errors import Cancelled, GravstudioError
from gravstudio.core.forward.bodies import Cylinder, Prism, Sphere
from gravstudio.core.forward.exact import exact_fields
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.imaging.wavenumber import image_density
from gravstudio.core.profile import Profile
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.volume import Volume

__all__ = [
    "Cancelled",
    "Cylinder",
    "GravstudioError",
    "Grid",
    "ImagingSettings",
    "Prism",
    "Profile",
    "Scene",
    "Sphere",
    "Stations",
    "TensorSettings",
    "Volume",
    "derive_tensor",
    "exact_fields",
    "image_density",
    "simulate",
]
