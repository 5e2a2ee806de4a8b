"""The Survey panel."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gravstudio.core.forward.bodies import Body
from gravstudio.core.forward.scene import Scene
from gravstudio.core.prepare.steps import Drop
from gravstudio.figures.charts import Handle, Shape
from gravstudio.gui.panel import Panel
from gravstudio.gui.panels.survey.bodies import BodyTable
from gravstudio.gui.panels.survey.placing import body_at, dragged, new_body
from gravstudio.gui.panels.survey.steps import crop, step_sections, toggle_station
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Dataset
from gravstudio.project.views import Mystery, SurveyView


class SurveyPanel(Panel):
    NAME = "survey"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = BodyTable(partial(self.attempt, self._edit_body))
        self.table.chosen.connect(self._choose)
        self.column.insertWidget(self.column.indexOf(self.view) + 1, self.table)

    @property
    def _scene(self) -> Scene | None:
        return self.workspace.dataset.scene if self.workspace.dataset else None

    @property
    def _chosen(self) -> int:
        dataset = self.workspace.dataset
        if dataset is None or dataset.scene is None:
            return -1
        return min(dataset.get(SurveyView).body or 0, len(dataset.scene.bodies) - 1)

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        if dataset.scene is None:
            fields = tuple(getattr(dataset.source, "fields", ()))
            view = [Section("View", SurveyView, "field", choices={"field": fields})] * (
                len(fields) > 1
            )
            return [*view, *step_sections(self.workspace, dataset)]
        commands = [
            Command(f"Add {shape}", f"Bury a {shape} under the survey.", partial(self._add, shape))
            for shape in ("prism", "sphere", "cylinder")
        ]
        commands.append(
            Command("Remove", "Remove the selected body.", self._remove, self._chosen >= 0)
        )
        if (mystery := dataset.get(Mystery)).seed is not None:
            reveal = Command(
                "Hide" if mystery.revealed else "Reveal and score",
                "Show the hidden bodies, and how close your model came.",
                partial(self.workspace.change, Mystery, "revealing", revealed=not mystery.revealed),
            )
            return [
                Section("Bodies", commands=commands),
                Section("Mystery", Mystery, "seed", [reveal]),
            ]
        clutter, change = dataset.scene.clutter, partial(self.workspace.change, Scene)
        ground = [
            Command(
                "Update clutter" if clutter else "Add clutter",
                "Use the Clutter panel's model as this survey's ground.",
                partial(self.attempt, self.workspace.add_clutter),
            ),
            Command(
                "No clutter",
                "Make the ground uniform again.",
                partial(change, "removing the clutter", clutter=None),
                bool(clutter),
            ),
        ]
        return [
            Section("View", SurveyView, "field"),
            Section("Bodies", commands=commands),
            Section(
                "Simulated survey", Scene, "width length spacing height noise gradient_noise seed"
            ),
            Section("Ground", Scene, "voxels" * bool(clutter and clutter.model == "delta"), ground),
        ]

    def show_controls(self) -> None:
        super().show_controls()
        self.table.setVisible(self._scene is not None)
        self.table.show_bodies(self._scene.bodies if self._scene else (), self._chosen)

    def moved(self, name: str, handle: Handle) -> None:
        if isinstance(handle, Shape) and name == "crop":
            crop(self.workspace, handle)
        if isinstance(handle, Shape) and (scene := self._scene) and name == f"body {self._chosen}":
            self._replace(
                self._chosen, "dragging", dragged(scene.bodies[self._chosen], handle, scene)
            )

    def clicked(self, plot: str, x: float, y: float) -> None:
        if self.view.page and (stations := self.view.page.automatic.get(Drop, {}).get("stations")):
            toggle_station(self.workspace, stations, x, y)
        if plot and self._scene and (place := body_at(self._scene, x, y)) is not None:
            self._choose(place)

    def _choose(self, place: int) -> None:
        self.workspace.look(SurveyView, body=place)

    def _edit_body(self, place: int, name: str, value: Any) -> None:
        if self._scene:
            self._replace(
                place, f"changing the {name} of", self._scene.bodies[place].replace(**{name: value})
            )

    def _remove(self) -> None:
        self._replace(self._chosen, "removing")

    def _replace(self, place: int, verb: str, *bodies: Body) -> None:
        if scene := self._scene:
            label = f"{verb} body {scene.bodies[place].name or place + 1}"
            self.workspace.change(
                Scene, label, bodies=(*scene.bodies[:place], *bodies, *scene.bodies[place + 1 :])
            )

    def _add(self, shape: str) -> None:
        if (dataset := self.workspace.dataset) and (scene := dataset.scene):
            dataset = dataset.changed(Scene, bodies=(*scene.bodies, new_body(shape, scene)))
            self.workspace.update(
                f"adding a {shape}", dataset.changed(SurveyView, body=len(scene.bodies))
            )
