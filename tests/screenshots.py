"""Draws the manual's pictures: python -m tests.screenshots FOLDER"""

import sys
from pathlib import Path

from PIL import Image

from gravstudio import ImagingSettings
from gravstudio.figures.pages import EXAMPLES, PANELS
from tests.benchmarks.screen import window
from tests.gui.driver import pixels

folder = Path(sys.argv[1])


def save(widget, name):
    Image.fromarray(pixels(widget).astype("uint8")).quantize(255, dither=Image.Dither.NONE).save(
        folder / f"{name}.png", optimize=True
    )


with window() as app:
    for panel in PANELS:
        shown = {dataset.scene: dataset.id for dataset in app.workspace.project.datasets}
        app.show(panel, example=None if EXAMPLES[panel] == "model-2" and shown else EXAMPLES[panel])
        if panel == "imaging":
            app.workspace.select(next(iter(shown.values())))
            app.set(style="isosurfaces", threshold=20, exaggeration=2.5, drape=20)
        if app.page.waiting:
            app.press("Run")
        save(app.window, panel)
    app.show("locate", example="buried-objects")
    app.window.export_figure("data")
    app.window.export.form.editors["scale_bar"].box.click()
    app.settle()
    save(app.window.export, "export")
    app.window.export.reject()
    app.workspace.select(app.workspace.project.datasets[0].id)
    app.workspace.change(ImagingSettings, lower=0, upper=800, layers=20, coarsen=2)
    app.show("imaging", "Compare")
    app.press("Run")
    save(app.window, "compare")
    app.menu("Lessons", "4")
    app.window.lessons.next.click()
    app.settle()
    save(app.window, "lesson")
