"""The name under which each settings record is stored. These names never change."""

from collections.abc import Mapping
from typing import Any

from gravstudio.core.clutter.fit import ClutterFitSettings
from gravstudio.core.clutter.generator import Patch
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.errors import GravstudioError
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.settings import Settings
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.tensor.euler import EulerSettings
from gravstudio.core.tensor.locate import LocateSettings
from gravstudio.core.tunnel.settings import TunnelSettings, TunnelTrial
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.io.options import ReadOptions
from gravstudio.project import views

RECORDS: dict[str, type[Settings]] = {
    "tensor": TensorSettings,
    "imaging": ImagingSettings,
    "clutter": ClutterModel,
    "sensor": Sensor,
    "patch": Patch,
    "clutter_fit": ClutterFitSettings,
    "tunnel": TunnelSettings,
    "tunnel_trial": TunnelTrial,
    "locate": LocateSettings,
    "euler": EulerSettings,
    "voids": VoidSettings,
    "clutter_view": views.ClutterView,
    "tunnel_view": views.TunnelView,
    "locate_view": views.LocateView,
    "voids_view": views.VoidsView,
    "read": ReadOptions,
    "mystery": views.Mystery,
    "survey_view": views.SurveyView,
    "tensor_view": views.TensorView,
    "imaging_view": views.ImagingView,
}


def record_named(name: str) -> type[Settings]:
    if name not in RECORDS:
        raise GravstudioError(f"There are no settings called '{name}'. Use: {', '.join(RECORDS)}.")
    return RECORDS[name]


def from_stored(stored: Mapping[str, Any]) -> dict[type[Settings], Settings]:
    return {
        record_named(name): record_named(name).model_validate(values)
        for name, values in stored.items()
    }
