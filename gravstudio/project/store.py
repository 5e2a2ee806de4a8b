"""The .gravproj file: a zip of project.json and NumPy arrays, with nothing in it that can run."""

import dataclasses
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import gravstudio
from gravstudio.core.clutter.estimates import Estimate
from gravstudio.core.clutter.fit import ClutterFit, FittedModel
from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.scene import Scene
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.compact import Inversion
from gravstudio.core.machine import require_memory
from gravstudio.core.prepare import steps
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, silent
from gravstudio.core.settings import Settings
from gravstudio.core.stations import Stations
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.volume import Volume
from gravstudio.io.atomic import replacing
from gravstudio.io.registry import naming
from gravstudio.project.costly import COSTLY
from gravstudio.project.document import Dataset, Display, Figure, Part, Project
from gravstudio.project.records import RECORDS
from gravstudio.project.results import Results, Run
from gravstudio.project.views import FigureSettings, Framing

VERSION = 1
MOST_UNPACKED, _MOST_TEXT = 8 * 2**30, 64 * 2**20

# The only types that a file can name. Neither these names nor their fields' ever change.
_TYPES: dict[str, type] = {
    **RECORDS,
    "project": Project,
    "dataset": Dataset,
    "display": Display,
    "figure": Figure,
    "figure_part": Part,
    "figure_settings": FigureSettings,
    "framing": Framing,
    "scene": Scene,
    "grid": Grid,
    "stations": Stations,
    "profile": Profile,
    "volume": Volume,
    "ties": steps.Ties,
    "reduce": steps.Reduce,
    "drop": steps.Drop,
    "crop": steps.Crop,
    "gridding": steps.Gridding,
    "resample": steps.Resample,
    "detrend": steps.Detrend,
    "fit_result": ClutterFit,
    "fitted_model": FittedModel,
    "estimate": Estimate,
    "inversion": Inversion,
    "posterior": Posterior,
}
_NAMES = {kind: name for name, kind in _TYPES.items()}


class _Encoder:
    def __init__(self) -> None:
        self.arrays: list[np.ndarray] = []
        self._seen: dict[int, int] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            self.arrays.append(value)
            return {"array": len(self.arrays) - 1}
        if isinstance(value, Settings):
            return {"type": _NAMES[type(value)], "values": value.model_dump(mode="json")}
        if dataclasses.is_dataclass(value):
            # What is shared stays shared, since results know their data by identity.
            if id(value) in self._seen:
                return {"same": self._seen[id(value)]}
            number = self._seen[id(value)] = len(self._seen)
            values = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
            if isinstance(value, Dataset):
                values["settings"] = list(value.settings.values())
            return {
                "type": _NAMES[type(value)],
                "number": number,
                "values": {name: self.encode(each) for name, each in values.items()},
            }
        if isinstance(value, Mapping):
            return {"map": {key: self.encode(each) for key, each in value.items()}}
        if isinstance(value, list | tuple):
            return [self.encode(each) for each in value]
        return value.item() if isinstance(value, np.generic) else value


class _Decoder:
    def __init__(self, archive: zipfile.ZipFile, progress: Progress) -> None:
        self._archive, self._progress = archive, progress
        self._seen: dict[int, Any] = {}

    def decode(self, value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(self.decode, value))
        if not isinstance(value, dict):
            return value
        if "array" in value:
            return self._array(value["array"])
        if "same" in value:
            return self._seen[value["same"]]
        if "map" in value:
            return {key: self.decode(each) for key, each in value["map"].items()}
        kind = _TYPES[value["type"]]
        if issubclass(kind, Settings):
            return kind.model_validate(value["values"])
        values = {name: self.decode(each) for name, each in value["values"].items()}
        if kind is Dataset:
            values["settings"] = {type(each): each for each in values["settings"]}
        self._seen[value["number"]] = made = kind(**values)
        return made

    def _array(self, number: int) -> np.ndarray:
        self._progress(number / len(self._archive.filelist))
        member = self._archive.getinfo(f"arrays/{number}.npy")
        with self._archive.open(member) as file:
            np.lib.format.read_magic(file)
            shape, _, kind = np.lib.format.read_array_header_1_0(file)
            if (
                kind.kind not in "fiub"
                or np.prod(shape, dtype=float) * kind.itemsize != member.file_size - file.tell()
            ):
                raise ValueError("an array is not what its header says")
            file.seek(0)
            return np.lib.format.read_array(file, allow_pickle=False)


def save_project(
    path: Path, project: Project, results: Results, *, progress: Progress = silent
) -> None:
    """Write a project with its costly results. A failure leaves any earlier file whole."""
    encoder, runs = _Encoder(), []
    document = encoder.encode(project)
    for place, dataset in enumerate(project.every_dataset):
        for method in COSTLY:
            kept = results.runs.get((dataset.id, method.name), ())
            current = [run for run in kept if run.inputs == method.inputs_of(dataset)]
            if run := next(reversed(current or kept), None):
                runs.append(
                    {
                        "dataset": place,
                        "method": method.name,
                        "current": bool(current),
                        "value": encoder.encode(run.value),
                    }
                )
    if sum(each.nbytes for each in encoder.arrays) > MOST_UNPACKED - _MOST_TEXT:
        raise GravstudioError(
            f"The project is over the limit of {MOST_UNPACKED // 2**30} GiB. Remove a dataset."
        )
    text = json.dumps(
        {
            "format": "gravproj",
            "version": VERSION,
            "written_by": gravstudio.__version__,
            "project": document,
            "runs": runs,
        },
        indent=1,
    )
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("project.json", text)
        for number, array in enumerate(encoder.arrays):
            progress(number / len(encoder.arrays))
            # Measured values hardly compress, and trying takes far longer than writing them.
            archive.compression = (
                zipfile.ZIP_STORED if array.nbytes > 2**22 else zipfile.ZIP_DEFLATED
            )
            with archive.open(f"arrays/{number}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, array, version=(1, 0), allow_pickle=False)


def load_project(path: Path, *, progress: Progress = silent) -> tuple[Project, Results]:
    with naming(path):
        try:
            with zipfile.ZipFile(path) as archive:
                return _read(archive, progress)
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
            AttributeError,
            RuntimeError,
        ) as error:
            raise GravstudioError(f"It is damaged, or is not a project ({error!r}).") from None


def _read(archive: zipfile.ZipFile, progress: Progress) -> tuple[Project, Results]:
    size = sum(member.file_size for member in archive.infolist())
    if size > MOST_UNPACKED or archive.getinfo("project.json").file_size > _MOST_TEXT:
        raise GravstudioError(
            f"It unpacks past the limit of {MOST_UNPACKED // 2**30} GiB, or of 64 MiB of text."
        )
    require_memory(1.2 * size, task="Opening it", remedy="Close other programs.")
    with archive.open("project.json") as file:
        stored = json.loads(file.read(_MOST_TEXT))
    if stored["version"] > VERSION:
        raise GravstudioError(
            "It was written by a newer gravstudio "
            f"({stored.get('written_by', 'unknown')}), in format "
            f"{stored['version']}; this one reads up to format {VERSION}. Upgrade to open it."
        )
    decoder, results, methods = (
        _Decoder(archive, progress),
        Results(),
        {method.name: method for method in COSTLY},
    )
    project = decoder.decode(stored["project"])
    datasets = project.every_dataset
    if not all(
        isinstance(each.name, str)
        and isinstance(each.source, Scene | Grid | Stations | Profile | Volume)
        for each in datasets
    ):
        raise ValueError("a dataset has no name or no data")
    for run in stored["runs"]:
        dataset, method = datasets[run["dataset"]], methods[run["method"]]
        results.keep(
            dataset.id,
            method.name,
            Run(
                method.inputs_of(dataset) if run["current"] else None, decoder.decode(run["value"])
            ),
        )
    return project, results
