"""The Tunnel panel."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer

from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.tunnel.settings import TunnelSettings, TunnelTrial
from gravstudio.figures.charts import Handle, Segment, Slider
from gravstudio.gui.panel import Panel
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.gui.workspace import Workspace
from gravstudio.project.document import Dataset
from gravstudio.project.views import TunnelView

_FRAMES = 100


class TunnelPanel(Panel):
    NAME = "tunnel"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._frame = 0
        self._player = QTimer(self, interval=45)
        self._player.timeout.connect(self._advance)

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        settings, simulated = (
            dataset.get(TunnelSettings),
            dataset.get(TunnelView).source == "simulation",
        )
        take = Command(
            "Clutter panel's ground",
            "Simulate in the model that is on the Clutter panel's sliders.",
            partial(
                self.workspace.change,
                TunnelTrial,
                "taking the clutter",
                clutter=dataset.get(ClutterModel),
            ),
            dataset.get(ClutterModel) != dataset.get(TunnelTrial).clutter,
        )
        if page == "Detectability":
            return [
                Section(
                    "Tunnel and survey",
                    TunnelTrial,
                    "field depth radius noise length spacing height",
                    [take],
                ),
                Section("Decision", TunnelTrial, "peak false_alarms detection"),
                Section("Finer points", TunnelTrial, "contrast lines seed", folded=True),
            ]
        known = settings.clutter is not None
        background = [
            Command(
                "From the line",
                "Estimate noise and clutter from the profile itself.",
                partial(
                    self.workspace.change,
                    TunnelSettings,
                    "estimating the clutter",
                    clutter=None,
                    noise=None,
                ),
                known,
            ),
            Command(
                "From the model",
                "Take them as known: the simulation's, or else the Clutter panel's.",
                self._use_model,
            ),
        ]
        ground = Section(
            "Noise and clutter",
            TunnelSettings,
            "noise" * (known and (page == "Map" or not simulated)),
            background,
        )
        if page == "Map":
            across = Command(
                "Scan across it",
                "Lay the profile at right angles to the course.",
                self._across,
                self._course() is not None,
            )
            return [
                Section("Scan", TunnelSettings, "field depth peak contrast"),
                Section("Map", TunnelView, "direction", [across]),
                ground,
            ]
        play = Command(
            "Stop" if self._player.isActive() else "Play",
            "Slide the template along the line.",
            self._play,
        )
        return [
            Section("Profile", TunnelView, "source template", [play]),
            *[
                Section(
                    "Simulated line",
                    TunnelTrial,
                    "field depth radius position noise length spacing height seed",
                    [take],
                )
            ]
            * simulated,
            Section(
                "Scan",
                TunnelSettings,
                "filter depth peak contrast false_alarms" + " field" * (not simulated),
            ),
            ground,
        ]

    def moved(self, name: str, handle: Handle) -> None:
        if isinstance(handle, Segment):
            self.workspace.change(
                TunnelView, "moving the profile", line=(handle.start, handle.end), template=None
            )
        elif isinstance(handle, Slider):
            self.workspace.look(TunnelView, template=handle.position)

    def row_chosen(self, table: str, row: int) -> None:
        self.workspace.look(TunnelView, candidate=row, template=None)

    def _use_model(self) -> None:
        if dataset := self.workspace.dataset:
            sensor = dataset.get(Sensor)
            field = (
                self.view.page.automatic.get(TunnelSettings, {}).get("field")
                if self.view.page
                else None
            )
            scene, noise = dataset.scene, sensor.noise if sensor.field == field else 0.0
            model = scene.clutter if scene and scene.clutter else dataset.get(ClutterModel)
            if scene and scene.clutter:
                noise = scene.noise if field == "gz" else scene.gradient_noise
            self.workspace.change(
                TunnelSettings, "taking the clutter as known", clutter=model, noise=noise
            )

    def _course(self) -> tuple[tuple[float, float], float] | None:
        return (
            self.view.page.automatic.get(TunnelView, {}).get("course") if self.view.page else None
        )

    def _across(self) -> None:
        if (course := self._course()) and self.view.page:
            (x, y), angle = course[0], np.radians(course[1])
            limits = next(iter(self.view.views["maps"].cells.values())).plot.limits
            east, north = (
                np.array([np.cos(angle), -np.sin(angle)]) * np.ptp(limits, axis=1).min() * 0.45
            )
            line = ((x - east, y - north), (x + east, y + north))
            self.workspace.change(
                TunnelView,
                "moving the profile",
                line=line,
                page="Scan",
                source="data",
                template=None,
            )

    def _play(self) -> None:
        self._frame = 0
        self._player.stop() if self._player.isActive() else self._player.start()
        self.show_controls()

    def _advance(self) -> None:
        ends = (
            self.view.page.sliders.get(TunnelView, {}).get("template") if self.view.page else None
        )
        if ends is None or not self.isVisible() or self._frame > _FRAMES:
            self._player.stop()
            self.workspace.look(TunnelView, template=None)
        elif self.settled:
            self.workspace.look(
                TunnelView, template=float(np.interp(self._frame, (0, _FRAMES), ends))
            )
            self._frame += 1
