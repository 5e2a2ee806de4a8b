"""One dataset, and the results that follow from its settings."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Generic, TypeVar

from gravstudio.core.errors import GravstudioError
from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.scene import Scene, simulate
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.data import ImagingData, prepare_imaging
from gravstudio.core.imaging.settings import ImagingSettings
from gravstudio.core.imaging.wavenumber import Image, image_prepared
from gravstudio.core.points import Survey
from gravstudio.core.prepare.steps import Step
from gravstudio.core.profile import Profile
from gravstudio.core.progress import Progress, silent
from gravstudio.core.stations import Stations
from gravstudio.core.tensor.derive import TensorSettings, derive_tensor
from gravstudio.core.volume import Volume
from gravstudio.io.contents import Data
from gravstudio.project.document import Dataset, Display, S
from gravstudio.project.mystery import hidden_scene, observed
from gravstudio.project.results import Results, Run
from gravstudio.project.views import Mystery

T = TypeVar("T")

_KINDS = {Stations: "scattered stations", Profile: "a profile", Volume: "a volume"}


class NeedsGridding(GravstudioError):
    """Stations where a grid is wanted, which one step puts right."""


@dataclass(frozen=True)
class Costly(Generic[T]):
    """A method that waits for Run, and whose result is kept with the project."""

    name: str
    label: str
    settings: Callable[[Dataset], Hashable]
    compute: Callable[["Study", Callable[[T], None] | None], T]
    """Takes the study, and a function to show stages of the result to, if anyone is watching."""

    def inputs_of(self, dataset: Dataset) -> Hashable:
        return dataset.source, dataset.steps, dataset.get(Mystery).seed, self.settings(dataset)


@dataclass(frozen=True)
class Study:
    """Computes on demand, through the cache. The window and the commands both work through it."""

    dataset: Dataset
    results: Results = field(default_factory=Results)
    display: Display = field(default_factory=Display)
    progress: Progress = silent
    eager: bool = True
    """Whether a costly result is computed when it is asked for, or waits to be run."""

    def get(self, record: type[S]) -> S:
        return self.dataset.get(record)

    def compute(self, method: Callable[..., T], *inputs: Hashable) -> T:
        """Return `method(*inputs, progress=...)`, from the cache if it is there."""
        self.progress(0.0)
        return self.results.get((method, inputs), lambda: method(*inputs, progress=self.progress))

    def remember(self, function: Callable[..., T], *inputs: Hashable) -> T:
        """As `compute`, for a function that reports no progress."""
        return self.results.get((function, inputs), lambda: function(*inputs))

    def kept(self, method: Costly[T]) -> tuple[T | None, bool]:
        """Return the result of a costly method, or else its last, and whether it is up to date."""
        inputs, runs = (
            method.inputs_of(self.dataset),
            self.results.runs.get((self.dataset.id, method.name), ()),
        )
        if current := [run for run in runs if run.inputs == inputs]:
            return current[-1].value, True
        if self.eager:
            return self.run(method), True
        return runs[-1].value if runs else None, False

    def result(self, method: Costly[T]) -> T:
        """The result of a costly method, which must be up to date."""
        value, current = self.kept(method)
        if value is None or not current:
            raise GravstudioError("That result is missing or out of date. Press Run in its panel.")
        return value

    def run(self, method: Costly[T], updated: Callable[[], None] | None = None) -> T:
        """Compute and keep a costly result. `updated` hears of each stage that has been kept."""

        def keep(value: T) -> None:
            self.results.keep(
                self.dataset.id, method.name, Run(method.inputs_of(self.dataset), value)
            )
            if updated:
                updated()

        value = method.compute(self, keep if updated else None)
        keep(value)
        return value

    @property
    def bodies(self) -> tuple[Body, ...]:
        """The true ones, where they are known and not hidden."""
        return self._truth.bodies if self._truth else ()

    @property
    def _truth(self) -> Scene | None:
        mystery = self.get(Mystery)
        if mystery.seed is None:
            return self.dataset.scene
        return hidden_scene(mystery.seed) if mystery.revealed else None

    def data(self, until: type[Step] | None = None) -> Data:
        """The source after its steps, or after those that come before one kind."""
        source, seed = self.dataset.source, self.get(Mystery).seed
        if seed is not None:
            return self.compute(observed, seed)
        data = self.compute(simulate, source).observed if isinstance(source, Scene) else source
        for step in takewhile(lambda each: type(each) is not until, self.dataset.steps):
            data = self.compute(Step.apply, step, data)
        return data

    def grid(self) -> Grid:
        data = self.data()
        if not isinstance(data, Grid):
            error = NeedsGridding if isinstance(data, Stations) else GravstudioError
            raise error(f"This needs a grid, and the data are {_KINDS[type(data)]}.")
        return data

    def survey(self) -> Survey:
        data = self.data()
        if isinstance(data, Volume):
            raise GravstudioError("This needs measurements, and the data are a volume.")
        return data

    def exact(self, height: float) -> Grid | None:
        """The true fields at a height, if the dataset is simulated."""
        scene = self._truth
        return self.compute(simulate, scene.replace(height=height)).exact if scene else None

    def tensor(self) -> Grid:
        return self.compute(derive_tensor, self.grid(), self.get(TensorSettings))

    def imaging_data(self) -> ImagingData:
        settings = self.get(ImagingSettings)
        inputs = (settings.components, settings.edges, settings.damping)
        return self.compute(prepare_imaging, self.grid(), *inputs)

    def image(self) -> Image:
        return self.compute(
            image_prepared,
            self.imaging_data(),
            self.get(ImagingSettings).replace(method="wavenumber"),
        )
