"""The name under which each settings record is stored. These names never change."""

from collections.abc import Mapping
from typing import Any

from gravstudio.core.errors import GravstudioError
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.settings import Settings
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.project import views

RECORDS: dict[str, type[Settings]] = {
    "tensor": TensorSettings,
    "imaging": ImagingSettings,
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
