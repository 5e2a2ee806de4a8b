"""The controls of the steps that prepare measured data."""

from functools import partial

import numpy as np

from gravstudio.core.grid import Grid
from gravstudio.core.prepare.steps import STEPS, Crop, Drop, Gridding, Resample, Step
from gravstudio.core.settings import parameters
from gravstudio.core.stations import Stations
from gravstudio.figures.charts import Shape
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Dataset


def step_sections(workspace: Workspace, dataset: Dataset) -> list[Section]:
    """A section for each step that the dataset has, then buttons for those that it could have."""

    def add(step: type[Step]) -> None:
        if workspace.dataset:
            workspace.update(step.TITLE.lower(), workspace.dataset.with_settings(step()))

    def remove(step: type[Step]) -> None:
        if workspace.dataset:
            workspace.update(f"removing {step.TITLE.lower()}", workspace.dataset.without(step))

    sections, offers = [], []
    for step in STEPS:
        kind = Grid if step is Resample and dataset.has(Gridding) else type(dataset.source)
        if dataset.has(step):
            undo = Command(f"Remove '{step.TITLE}'", "Take this step out.", partial(remove, step))
            sections.append(
                Section(step.TITLE, step, " ".join(each.name for each in parameters(step)), [undo])
            )
        elif kind in step.TAKES:
            offers.append(Command(step.TITLE, step.__doc__ or "", partial(add, step)))
    return sections + [Section("Add a step", commands=offers)] * bool(offers)


def crop(workspace: Workspace, frame: Shape) -> None:
    digits = 3 - int(np.log10(max(frame.size)))
    (west, south), (east, north) = (
        np.round(np.add(frame.centre, side * np.array(frame.size)), digits).tolist()
        for side in (-0.5, 0.5)
    )
    workspace.change(Crop, "cropping", west=west, east=east, south=south, north=north)


def toggle_station(workspace: Workspace, stations: Stations, x: float, y: float) -> None:
    nearest = np.hypot(stations.easting - x, stations.northing - y).argmin()
    point = (float(stations.easting[nearest]), float(stations.northing[nearest]))
    if dataset := workspace.dataset:
        marked = tuple(sorted(set(dataset.get(Drop).marked) ^ {point}))
        workspace.update("marking a station", dataset.changed(Drop, marked=marked))
