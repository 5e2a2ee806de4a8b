"""The numerics: datasets and settings in, results out, all in SI."""

from typing import TYPE_CHECKING

from gravstudio._lazy import exports

if TYPE_CHECKING:
    from gravstudio.core.clutter.fit import ClutterFitSettings as ClutterFitSettings
    from gravstudio.core.clutter.fit import fit_clutter as fit_clutter
    from gravstudio.core.clutter.generator import Patch as Patch
    from gravstudio.core.clutter.generator import generate_clutter as generate_clutter
    from gravstudio.core.clutter.model import ClutterModel as ClutterModel
    from gravstudio.core.clutter.model import Sensor as Sensor
    from gravstudio.core.clutter.spectra import power_spectrum as power_spectrum
    from gravstudio.core.clutter.statistics import autocorrelation as autocorrelation
    from gravstudio.core.clutter.statistics import (
        density_structure_function as density_structure_function,
    )
    from gravstudio.core.clutter.statistics import structure_function as structure_function
    from gravstudio.core.errors import Cancelled as Cancelled
    from gravstudio.core.errors import GravstudioError as GravstudioError
    from gravstudio.core.forward.bodies import Cylinder as Cylinder
    from gravstudio.core.forward.bodies import Prism as Prism
    from gravstudio.core.forward.bodies import Sphere as Sphere
    from gravstudio.core.forward.exact import exact_fields as exact_fields
    from gravstudio.core.forward.scene import Scene as Scene
    from gravstudio.core.forward.scene import simulate as simulate
    from gravstudio.core.grid import Grid as Grid
    from gravstudio.core.imaging.compact import invert_compact as invert_compact
    from gravstudio.core.imaging.dexp import image_dexp as image_dexp
    from gravstudio.core.imaging.settings import ImagingSettings as ImagingSettings
    from gravstudio.core.imaging.wavenumber import image_density as image_density
    from gravstudio.core.points import readings_along as readings_along
    from gravstudio.core.prepare.steps import Crop as Crop
    from gravstudio.core.prepare.steps import Detrend as Detrend
    from gravstudio.core.prepare.steps import Drop as Drop
    from gravstudio.core.prepare.steps import Gridding as Gridding
    from gravstudio.core.prepare.steps import Reduce as Reduce
    from gravstudio.core.prepare.steps import Resample as Resample
    from gravstudio.core.prepare.steps import Ties as Ties
    from gravstudio.core.profile import Profile as Profile
    from gravstudio.core.stations import Stations as Stations
    from gravstudio.core.tensor.derive import TensorSettings as TensorSettings
    from gravstudio.core.tensor.derive import derive_tensor as derive_tensor
    from gravstudio.core.tensor.euler import EulerSettings as EulerSettings
    from gravstudio.core.tensor.euler import euler_solutions as euler_solutions
    from gravstudio.core.tensor.locate import LocateSettings as LocateSettings
    from gravstudio.core.tensor.locate import locate_sources as locate_sources
    from gravstudio.core.tunnel.detectability import (
        false_alarm_probability as false_alarm_probability,
    )
    from gravstudio.core.tunnel.detectability import simulate_line as simulate_line
    from gravstudio.core.tunnel.scan import scan_for_tunnels as scan_for_tunnels
    from gravstudio.core.tunnel.settings import TunnelSettings as TunnelSettings
    from gravstudio.core.tunnel.settings import TunnelTrial as TunnelTrial
    from gravstudio.core.voids.posterior import sample_voids as sample_voids
    from gravstudio.core.voids.settings import VoidSettings as VoidSettings
    from gravstudio.core.volume import Volume as Volume

# Each module is imported when one of its names is first used, so the window starts without most.
__all__, __getattr__ = exports(
    __name__,
    {
        "clutter.fit": "ClutterFitSettings fit_clutter",
        "clutter.generator": "Patch generate_clutter",
        "clutter.model": "ClutterModel Sensor",
        "clutter.spectra": "power_spectrum",
        "clutter.statistics": "autocorrelation density_structure_function structure_function",
        "errors": "Cancelled GravstudioError",
        "forward.bodies": "Cylinder Prism Sphere",
        "forward.exact": "exact_fields",
        "forward.scene": "Scene simulate",
        "grid": "Grid",
        "imaging.compact": "invert_compact",
        "imaging.dexp": "image_dexp",
        "imaging.settings": "ImagingSettings",
        "imaging.wavenumber": "image_density",
        "points": "readings_along",
        "prepare.steps": "Crop Detrend Drop Gridding Reduce Resample Ties",
        "profile": "Profile",
        "stations": "Stations",
        "tensor.derive": "TensorSettings derive_tensor",
        "tensor.euler": "EulerSettings euler_solutions",
        "tensor.locate": "LocateSettings locate_sources",
        "tunnel.detectability": "false_alarm_probability simulate_line",
        "tunnel.scan": "scan_for_tunnels",
        "tunnel.settings": "TunnelSettings TunnelTrial",
        "voids.posterior": "sample_voids",
        "voids.settings": "VoidSettings",
        "volume": "Volume",
    },
)
