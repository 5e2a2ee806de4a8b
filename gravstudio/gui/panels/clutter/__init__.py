"""The Clutter panel."""

from collections.abc import Sequence
from functools import partial

from gravstudio.core.clutter.fit import ClutterFit, ClutterFitSettings
from gravstudio.core.clutter.generator import Patch
from gravstudio.core.clutter.model import ClutterModel, Sensor
from gravstudio.core.tunnel.settings import TunnelSettings, TunnelTrial
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.gui.panel import Panel
from gravstudio.gui.panels.clutter.presets import PRESETS, with_preset
from gravstudio.gui.widgets.sidebar import Command, Section
from gravstudio.project.costly import CLUTTER_FIT
from gravstudio.project.document import Dataset
from gravstudio.project.study import Costly, Study
from gravstudio.project.views import ClutterView, Curve

_MOST_KEPT = 6


class ClutterPanel(Panel):
    NAME = "clutter"

    def costly(self, dataset: Dataset, page: str) -> Sequence[Costly]:
        return [CLUTTER_FIT] if page == "Fit" else []

    def sections(self, dataset: Dataset, page: str) -> Sequence[Section]:
        if page == "Fit":
            fit, current = Study(dataset, self.workspace.results, eager=False).kept(CLUTTER_FIT)
            hand_on = Command(
                "Use this fit",
                "Put the best model on the sliders, and into the Tunnel and Voids panels.",
                partial(self._use, fit),
                current,
            )
            return [
                Section(
                    "Fit",
                    ClutterFitSettings,
                    "field model cover shortest",
                    [self.run_command(), hand_on],
                )
            ]
        model, sensor, kept = (
            dataset.get(ClutterModel),
            dataset.get(Sensor),
            dataset.get(ClutterView).kept,
        )
        commands = [
            Command(
                "Keep this curve",
                "Leave this model's curves on the plots, to compare others with.",
                self._keep,
                len(kept) < _MOST_KEPT,
            ),
            Command(
                "Clear curves",
                "Take the kept curves off.",
                partial(self.workspace.change, ClutterView, "clearing the curves", kept=()),
                bool(kept),
            ),
            Command(
                "Add to the survey" if dataset.scene else "New survey on it",
                "Make this the ground of a simulated survey, for the other panels to see.",
                partial(self.attempt, self.workspace.add_clutter),
            ),
        ]
        presets = [
            Command(name, help, partial(self._preset, name))
            for name, (help, _, _) in PRESETS.items()
        ]
        simulating = page == "Simulate"
        return [
            Section(
                "Ground",
                ClutterModel,
                "model amplitude thickness" + " exponent outer_scale" * (model.model != "delta"),
                commands,
            ),
            Section(
                "Sensor",
                Sensor,
                "field height"
                + " baseline" * (sensor.field == "tzz")
                + " noise" * simulating
                + " second_height" * (not simulating or sensor.second_height is not None),
            ),
            *[Section("Realisation", Patch, "size spacing seed", folded=True)] * simulating,
            Section("Cover", ClutterModel, "cover", folded=True),
            Section("Ridley's figures", commands=presets, folded=True),
        ]

    def _keep(self) -> None:
        if dataset := self.workspace.dataset:
            curve = Curve(model=dataset.get(ClutterModel), sensor=dataset.get(Sensor))
            self.workspace.change(
                ClutterView, "keeping a curve", kept=(*dataset.get(ClutterView).kept, curve)
            )

    def _preset(self, name: str) -> None:
        if dataset := self.workspace.dataset:
            self.workspace.update(name, with_preset(dataset, name))

    def _use(self, fit: ClutterFit | None) -> None:
        if fit and (dataset := self.workspace.dataset):
            model, sensor = fit.best.model, fit.best.sensor
            dataset = (
                dataset.with_settings(model)
                .with_settings(sensor)
                .changed(TunnelSettings, clutter=model, noise=sensor.noise, field=sensor.field)
                .changed(TunnelTrial, clutter=model, noise=sensor.noise, field=sensor.field)
                .changed(VoidSettings, clutter=model)
            )
            self.workspace.update("using the fit", dataset)
            self.workspace.hovered.emit("The Tunnel and Voids panels now use this clutter.")
