"""Each panel's result in the form in which commands and reports hand it over."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from gravstudio.core.clutter.fit import ClutterFit
from gravstudio.core.imaging.dexp import Dexp, dexp
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.points import default_line, readings_along
from gravstudio.core.profile import Profile
from gravstudio.core.tensor.locate import Located, LocateSettings, locate_sources
from gravstudio.core.tunnel.detectability import simulate_line
from gravstudio.core.tunnel.scan import Scan, scan_for_tunnels
from gravstudio.core.tunnel.settings import TunnelSettings, TunnelTrial
from gravstudio.core.units import file_unit, size_of
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.volume import Volume
from gravstudio.io.samples import unit_of_parameter
from gravstudio.project.costly import CLUTTER_FIT, INVERSION, VOIDS
from gravstudio.project.study import Study
from gravstudio.project.views import TunnelView


def dexp_of(study: Study) -> Dexp:
    return study.compute(
        dexp, study.imaging_data(), study.get(ImagingSettings).replace(method="dexp")
    )


def density_of(study: Study) -> Volume:
    if isinstance(data := study.data(), Volume):
        return data
    method = study.get(ImagingSettings).method
    if method == "compact":
        return study.result(INVERSION).volume
    return dexp_of(study).volume if method == "dexp" else study.image().volume


def tunnel_inputs(study: Study) -> tuple[Profile, TunnelSettings]:
    view, settings, trial = study.get(TunnelView), study.get(TunnelSettings), study.get(TunnelTrial)
    if view.source == "simulation":
        known = settings.clutter is not None
        settings = settings.replace(
            field=None,
            noise=trial.noise if known else None,
            clutter=trial.clutter if known else None,
        )
        return study.remember(simulate_line, trial), settings
    data = study.survey()
    return data if isinstance(data, Profile) else study.remember(
        readings_along, data, *(view.line or default_line(data))
    ), settings


def scan_of(study: Study) -> Scan:
    return study.compute(scan_for_tunnels, *tunnel_inputs(study))


def located(study: Study) -> Located:
    return study.compute(locate_sources, study.grid(), study.get(LocateSettings))


def posterior_of(study: Study) -> Posterior:
    return study.result(VOIDS[study.get(VoidSettings).soil])


def clutter_summary(study: Study) -> dict[str, Any]:
    fit: ClutterFit = study.result(CLUTTER_FIT)
    unit = file_unit(fit.best.sensor.field)
    models = [
        {
            "name": each.name,
            **each.model.model_dump(),
            "noise": each.sensor.noise / size_of(unit),
            "delta_bic": each.score,
        }
        for each in fit.models
    ]
    intervals = {
        name: [end / (size_of(unit) if name == "noise" else 1) for end in ends]
        for name, ends in fit.best.intervals.items()
    }
    return {
        "best": models[0] | {"intervals": intervals},
        "models": models,
        "unit": unit,
        "notes": list(fit.warnings),
    }


def tunnel_summary(study: Study) -> dict[str, Any]:
    scan = scan_of(study)
    return {"candidates": [asdict(each) for each in scan.candidates], "notes": list(scan.notes)}


def locate_summary(study: Study) -> dict[str, Any]:
    found = located(study)
    return {
        "sources": [asdict(each) for each in found.sources],
        "gauss_mass": found.gauss_mass,
        "notes": list(found.warnings),
    }


def voids_summary(study: Study) -> dict[str, Any]:
    posterior, parameters = posterior_of(study), {}
    for name, summary in posterior.summary.items():
        unit = unit_of_parameter(posterior, name)
        parameters[name] = (
            summary
            | {key: summary[key] / size_of(unit) for key in ("mean", "q05", "q95")}
            | {"unit": unit}
        )
    verdict = {
        "evidence": posterior.evidence,
        "log_bayes_factor": posterior.log_bayes_factor,
        "converged": posterior.converged,
    }
    return {"parameters": parameters, **verdict, "notes": posterior.warnings}


def strict_json(value: Any) -> str:
    """JSON in which a number that is not finite is null."""

    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: plain(each) for key, each in item.items()}
        if isinstance(item, list | tuple):
            return [plain(each) for each in item]
        item = item.item() if hasattr(item, "item") else item
        return None if isinstance(item, float) and not math.isfinite(item) else item

    return json.dumps(plain(value))
