"""How the window feels."""

import os
import subprocess
import sys
import time
import traceback
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gravstudio import ImagingSettings, TensorSettings
from gravstudio.figures.pages import EXAMPLES
from gravstudio.project.document import Dataset, Project
from gravstudio.project.results import Results
from tests.benchmarks.bench_imaging import field_grid
from tests.benchmarks.measure import Row, alone, seconds, within
from tests.benchmarks.screen import need_display, slider_latency, window
from tests.references import grid_of


def bench_imaging_sliders():
    with window() as app:
        for page in ("Slices", "3D"):
            app.show("imaging", page, example="model-2")
            yield Row(
                f"Imaging slider to repainted {page} page, 128 × 128 × 40",
                slider_latency(app, "bottom"),
                "ms",
            )


def turn_field():
    with window() as app:
        app.workspace.add(
            Dataset("field", field_grid()).changed(ImagingSettings, depth=8000, layers=53)
        )
        app.show("imaging")
        plotter = app.panel.view.views["solid"].plotter

        def turn():
            plotter.camera.Azimuth(10)
            plotter.grab()

        return 1000 * seconds(turn)[0]


def bench_turning():
    frame, memory = alone(turn_field)
    yield Row("A frame of turning 930 × 997 × 53 in 3D", frame, "ms", detail="software OpenGL")
    yield Row("The whole window's peak memory for it", memory, "GB", ("≤", 1.5))


BARE = """
import os, numpy, pyqtgraph as pg
app, view = pg.mkQApp(), pg.image(numpy.random.rand(128, 128))
view.grab()
os._exit(0)
"""
OURS = """
import os, sys
from gravstudio.cli import main
from gravstudio.gui.panel import Panel
shown = Panel._show_page
Panel._show_page = lambda panel, *more: (shown(panel, *more), panel.grab(), os._exit(0))
main([])
"""


def bench_start_speed():
    need_display()
    with TemporaryDirectory() as home:
        variables = os.environ | {"XDG_CONFIG_HOME": home, "XDG_DATA_HOME": home}
        ours, bare, helping = seconds(
            *(
                partial(
                    subprocess.run,
                    [sys.executable, *each],
                    env=variables,
                    capture_output=True,
                    check=True,
                )
                for each in (["-c", OURS], ["-c", BARE], ["-m", "gravstudio", "--help"])
            )
        )
    yield within("Warm start to the first map, against a bare pyqtgraph window", ours, bare, 1.5)
    yield Row("`gravstudio --help`", helping, "s", ("≤", 0.3))


def bench_panning_speed():
    from PySide6.QtWidgets import QApplication

    with window() as app:
        app.workspace.add(
            Dataset("large", grid_of(np.random.default_rng(0).normal(0, 1e-5, (4096, 4096))))
        )
        app.show("survey")
        view, times = app.panel.view.views["map"], []
        for zoom in (1, 0.3, 0.1):
            view.cells[0, 0].view.scaleBy((zoom, zoom))
            for _ in range(10):
                begun = time.perf_counter()
                view.cells[0, 0].view.translateBy((0.01 * zoom, 0.01 * zoom))
                QApplication.processEvents()
                view.grab()
                times.append(time.perf_counter() - begun)
    yield Row(
        "A frame of panning a 4096² grid",
        1000 * np.quantile(times, 0.9),
        "ms",
        ("≤", 33),
        "90th percentile",
    )


def longest_stall(app, start):
    """The longest wait of a 5 ms timer, from a job's start until its result has been drawn."""
    from PySide6.QtCore import QEventLoop, QTimer

    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=5)

    def tick():
        ticks.append(time.perf_counter())
        if app.panel.settled and not app.workspace.jobs.busy:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    start()
    loop.exec()
    timer.stop()
    assert app.panel.error is None
    return 1000 * np.diff(ticks).max()


def bench_stalls_speed():
    with window() as app:
        stalls = {}
        app.workspace.add(Dataset("field", field_grid()))
        for panel, page, record, change in (
            ("tensor", "Components", TensorSettings, {"continuation": 100}),
            ("imaging", "Slices", ImagingSettings, {"layers": 50}),
        ):
            app.show(panel, page)
            stalls[panel] = longest_stall(app, partial(app.workspace.change, record, **change))
        app.show("imaging", "3D", example="bunker")
        app.set(method="compact")
        stalls["inversion"] = longest_stall(app, app.panel.run)
        for panel, page in (("clutter", "Fit"), ("voids", "Where to dig")):
            app.show(panel, page, example=EXAMPLES[panel])
            stalls[panel] = longest_stall(app, app.panel.run)
    detail = ", ".join(f"{name} {value:.0f}" for name, value in stalls.items())
    yield Row(
        "Longest stall of the event loop in five jobs, drawing included",
        max(stalls.values()),
        "ms",
        ("≤", 100),
        detail,
    )


def walk():
    import gc

    import psutil

    from tests.gui.walk import Walk

    with window() as app, TemporaryDirectory() as folder:
        errors, walker, sizes = [], Walk(app, Path(folder), seed=1), []
        app.workspace.jobs.crashed.connect(errors.append)
        sys.excepthook = lambda _, error, __: errors.append(error)
        for _ in range(4):
            walker.take(500)
            app.workspace.load(Project(), Results())
            app.settle()
            gc.collect()
            sizes.append(psutil.Process().memory_info().rss / 1e9)
        for error in errors:
            traceback.print_exception(error)
    return len(errors), sizes


def bench_walk_accuracy():
    (errors, sizes), _ = alone(walk)
    yield Row("Exceptions in a random walk of 2,000 actions", errors, "", ("≤", 0))
    detail = (
        f"{', '.join(f'{each:.2f}' for each in sizes)} GB after each "
        "quarter, with the project closed"
    )
    yield Row(
        "Its memory at the end, against half way", sizes[3] / sizes[1], "×", ("≤", 1.1), detail
    )
