"""How the window feels."""

from gravstudio import ImagingSettings
from gravstudio.project.document import Dataset
from tests.benchmarks.bench_imaging import field_grid
from tests.benchmarks.measure import Row, alone, seconds
from tests.benchmarks.screen import slider_latency, window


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
