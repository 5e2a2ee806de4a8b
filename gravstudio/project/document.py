"""The project as an immutable value. An edit makes a new one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, TypeVar
from uuid import uuid4

from gravstudio.core.forward.scene import Scene
from gravstudio.core.prepare.steps import STEPS, Gridding, Resample, Step
from gravstudio.core.settings import About, Settings
from gravstudio.core.stations import Stations
from gravstudio.io.contents import Data
from gravstudio.project.views import FigureSettings, Framing

SUFFIX = ".gravproj"
S = TypeVar("S", bound=Settings)


class Display(Settings):
    """The units that people see."""

    gravity: Annotated[
        Literal["auto", "mGal", "µGal", "µm/s²", "ng"],
        About("Gravity in", "The unit of gx, gy and gz.", names={"auto": "mGal or µGal, to suit"}),
    ] = "auto"
    density: Annotated[Literal["kg/m³", "g/cm³"], About("Density in", "The unit of images.")] = (
        "kg/m³"
    )


@dataclass(frozen=True)
class Dataset:
    """Measurements or a scene, with the settings that have been chosen for them."""

    name: str
    source: Data | Scene
    notes: tuple[str, ...] = ()
    settings: Mapping[type[Settings], Settings] = field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    """What is done to the source, in order, before any method sees it."""
    files: tuple[str, ...] = ()
    """Where the source was read from, with the `ReadOptions` among the settings."""
    id: str = field(default_factory=lambda: uuid4().hex)

    @property
    def scene(self) -> Scene | None:
        return self.source if isinstance(self.source, Scene) else None

    def get(self, record: type[S]) -> S:
        """Return the settings of one kind: the defaults, until they are changed."""
        for found in (self.source, *self.steps, self.settings.get(record)):
            if isinstance(found, record):
                return found
        return record()

    def has(self, step: type[Step]) -> bool:
        return any(isinstance(each, step) for each in self.steps)

    def without(self, step: type[Step]) -> "Dataset":
        steps = (each for each in self.steps if not isinstance(each, step))
        return replace(
            self,
            steps=tuple(
                each for each in steps if not (step is Gridding and isinstance(each, Resample))
            ),
        )

    def gridded(self) -> "Dataset":
        """The dataset with a step that grids it, if it is stations and has none."""
        return self.with_settings(self.get(Gridding)) if isinstance(self.source, Stations) else self

    def with_settings(self, settings: Settings) -> "Dataset":
        if isinstance(settings, Scene):
            return replace(self, source=settings)
        if isinstance(settings, Step):
            steps = (*(each for each in self.steps if type(each) is not type(settings)), settings)
            return replace(
                self, steps=tuple(sorted(steps, key=lambda each: STEPS.index(type(each))))
            )
        if settings == self.get(type(settings)):
            return self
        return replace(self, settings={**self.settings, type(settings): settings})

    def changed(self, record: type[Settings], **changes: Any) -> "Dataset":
        return self.with_settings(self.get(record).replace(**changes))


@dataclass(frozen=True)
class Part:
    """A view in a figure. It keeps the dataset as it was, so later changes leave the figure
    alone."""

    dataset: Dataset
    framing: Framing


@dataclass(frozen=True)
class Figure:
    name: str
    parts: tuple[Part, ...]
    settings: FigureSettings = field(default_factory=FigureSettings)


@dataclass(frozen=True)
class Project:
    datasets: tuple[Dataset, ...] = ()
    selected: str | None = None
    """The id of the dataset that the panels show."""
    display: Display = field(default_factory=Display)
    figures: tuple[Figure, ...] = ()
    panel: str = "survey"
    """The one that was in front when the project was saved."""

    @property
    def every_dataset(self) -> list[Dataset]:
        """Those that figures hold too."""
        return [*self.datasets, *(part.dataset for figure in self.figures for part in figure.parts)]

    @property
    def current(self) -> Dataset | None:
        return self.find(self.selected)

    def find(self, id: str | None) -> Dataset | None:
        return next((dataset for dataset in self.datasets if dataset.id == id), None)

    def added(self, dataset: Dataset) -> "Project":
        """Add a dataset, under a name that no other has, and select it."""
        names = {each.name for each in self.datasets}
        name, number = dataset.name, 1
        while name in names:
            number += 1
            name = f"{dataset.name} ({number})"
        datasets = (*self.datasets, replace(dataset, name=name))
        return replace(self, datasets=datasets, selected=dataset.id)

    def updated(self, dataset: Dataset) -> "Project":
        datasets = tuple(dataset if each.id == dataset.id else each for each in self.datasets)
        return replace(self, datasets=datasets)

    def removed(self, id: str) -> "Project":
        place = [dataset.id for dataset in self.datasets].index(id)
        datasets = self.datasets[:place] + self.datasets[place + 1 :]
        selected = self.selected
        if selected == id:
            selected = datasets[max(place - 1, 0)].id if datasets else None
        return replace(self, datasets=datasets, selected=selected)
