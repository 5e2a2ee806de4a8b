"""One dataset, and the results that follow from its settings."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.imaging.wavenumber import Image, image_prepared
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, silent
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.volume import Volume
from gravstudio.io.contents import Data
from gravstudio.project.document import Dataset, Display, S
from gravstudio.project.results import Results

T = TypeVar("T")

_KINDS = {Stations: "scattered stations", Profile: "a profile", Volume: "a volume"}


@dataclass(frozen=True)
class Study:
    """Computes on demand, through the cache. The window and the commands both work through it."""

    dataset: Dataset
    results: Results = field(default_factory=Results)
    display: Display = field(default_factory=Display)
    progress: Progress = silent

    def get(self, record: type[S]) -> S:
        return self.dataset.get(record)

    def compute(self, method: Callable[..., T], *inputs: Hashable) -> T:
        """Return `method(*inputs, progress=...)`, from the cache if it is there."""
        self.progress(0.0)
        return self.results.get((method, inputs), lambda: method(*inputs, progress=self.progress))

    def remember(self, function: Callable[..., T], *inputs: Hashable) -> T:
        """As `compute`, for a function that reports no progress."""
        return self.results.get((function, inputs), lambda: function(*inputs))

    @property
    def bodies(self) -> tuple[Body, ...]:
        return self.dataset.scene.bodies if self.dataset.scene else ()

    def data(self) -> Data:
        source = self.dataset.source
        return self.compute(simulate, source).observed if isinstance(source, Scene) else source

    def grid(self) -> Grid:
        data = self.data()
        if not isinstance(data, Grid):
            raise GravstudioError(f"This needs a grid, and the data are {_KINDS[type(data)]}.")
        return data

    def exact(self, height: float) -> Grid | None:
        """The true fields at a height, if the dataset is simulated."""
        scene = self.dataset.scene
        return self.compute(simulate, scene.replace(height=height)).exact if scene else None

    def tensor(self) -> Grid:
        return self.compute(derive_tensor, self.grid(), self.get(TensorSettings))

    def imaging_data(self) -> ImagingData:
        settings = self.get(ImagingSettings)
        inputs = (settings.components, settings.edges, settings.damping)
        return self.compute(prepare_imaging, self.grid(), *inputs)

    def image(self) -> Image:
        return self.compute(image_prepared, self.imaging_data(), self.get(ImagingSettings))
