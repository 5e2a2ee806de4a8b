"""A dataset's work as a short Python script on the public API."""

from pathlib import Path
from typing import Any

from gravstudio.core.clutter.fit import ClutterFitSettings
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.points import default_line
from gravstudio.core.profile import Profile
from gravstudio.core.settings import Settings
from gravstudio.core.tensor.derive import TensorSettings
from gravstudio.core.tensor.locate import LocateSettings
from gravstudio.core.tunnel.settings import TunnelTrial
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.io.atomic import replacing
from gravstudio.io.options import ReadOptions
from gravstudio.io.registry import write
from gravstudio.project.outputs import tunnel_inputs
from gravstudio.project.study import Study
from gravstudio.project.usage import panels_in_use
from gravstudio.project.views import Mystery, TunnelView

_IMAGERS = {"wavenumber": "image_density", "dexp": "image_dexp", "compact": "invert_compact"}


def code_for(value: Any, indent: str = "") -> str:
    """An expression that makes a value. A record names only what differs from its defaults."""
    inner = indent + "    "
    if isinstance(value, Settings):
        fields = type(value).model_fields
        parts = [
            f"{name}={code_for(each, inner)}"
            for name, each in value
            if each != fields[name].default
        ]
        opening = f"gs.{type(value).__name__}("
    elif isinstance(value, tuple) and any(isinstance(each, Settings) for each in value):
        return (
            "[\n" + "".join(f"{inner}{code_for(each, inner)},\n" for each in value) + f"{indent}]"
        )
    else:
        return repr(value)
    line = f"{opening}{', '.join(parts)})"
    if len(indent + line) < 80 and "\n" not in line:
        return line
    return f"{opening}\n" + "".join(f"{inner}{part},\n" for part in parts) + f"{indent})"


def _data_lines(study: Study, path: Path) -> list[str]:
    dataset = study.dataset
    if dataset.scene and dataset.get(Mystery).seed is None:
        return [f"scene = {code_for(dataset.scene)}", "data = gs.simulate(scene).observed"]
    if dataset.files and all(Path(each).is_file() for each in dataset.files):
        files = dataset.files[0] if len(dataset.files) == 1 else list(dataset.files)
        lines = [f"data = gs.read({files!r}, {code_for(dataset.get(ReadOptions))})"]
        return lines + [f"data = {code_for(step)}.apply(data)" for step in dataset.steps]
    # The files that it came from are not here, so the prepared data go beside the script.
    beside = path.with_name(f"{path.stem}-data.nc")
    write(beside, study.data())
    return [f"data = gs.read(Path(__file__).with_name({beside.name!r}), coordinates='m')"]


def _method_lines(study: Study, panel: str) -> list[str]:
    def call(name: str, function: str, record: type[Settings]) -> str:
        return f"{name} = gs.{function}(data, {code_for(study.get(record))})"

    data = study.data()
    if panel == "tensor" and isinstance(data, Grid):
        return [call("tensor", "derive_tensor", TensorSettings), "gs.write('tensor.nc', tensor)"]
    if panel == "imaging" and isinstance(data, Grid):
        return [
            call("image", _IMAGERS[study.get(ImagingSettings).method], ImagingSettings),
            "gs.write('density.nc', image.volume)",
        ]
    if panel == "clutter":
        return [call("fit", "fit_clutter", ClutterFitSettings), "print(fit.best)"]
    if panel == "locate" and isinstance(data, Grid):
        return [
            call("located", "locate_sources", LocateSettings),
            "print(*located.sources, sep='\\n')",
        ]
    if panel == "voids":
        return [
            call("posterior", "sample_voids", VoidSettings),
            "gs.write_samples('voids.nc', posterior)",
        ]
    if panel == "tunnel":
        view, survey = study.get(TunnelView), study.survey()
        source = "data"
        if view.source == "simulation":
            source = f"gs.simulate_line({code_for(study.get(TunnelTrial))})"
        elif not isinstance(survey, Profile):
            source = f"gs.readings_along(data, *{view.line or default_line(survey)!r})"
        return [
            f"profile = {source}",
            f"scan = gs.scan_for_tunnels(profile, {code_for(tunnel_inputs(study)[1])})",
            "print(*scan.candidates, sep='\\n')",
        ]
    return []


def write_script(path: Path, study: Study, panel: str = "") -> None:
    """Write the steps from the data to the result of each panel that is in use, and of `panel`."""
    blocks = [
        ['"""Repeats work done in gravstudio. Values are in SI."""'],
        ["from pathlib import Path"],
        ["import gravstudio as gs"],
    ]
    blocks.append([f"name = {study.dataset.name!r}", *_data_lines(study, path)])
    if "Path(" not in blocks[-1][-1]:
        del blocks[1]
    blocks += [_method_lines(study, each) for each in panels_in_use(study, panel)]
    with replacing(path) as temporary:
        temporary.write_text(
            "\n\n".join("\n".join(block) for block in blocks if block) + "\n", encoding="utf-8"
        )
