"""Reading and gridding flight lines."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import gravstudio as gs
from tests.benchmarks.measure import Row, alone, within


def read_and_grid(path):
    begun = time.perf_counter()
    gs.Gridding().apply(gs.read(path))
    return time.perf_counter() - begun


def bench_lines_speed():
    runs = []
    with TemporaryDirectory() as folder:
        for lines, samples in ((63, 1588), (200, 5000)):
            x, y = np.meshgrid(8.0 * np.arange(samples), 200.0 * np.arange(lines))
            y = y + 15 * np.sin(x / 700 + y)
            table = np.column_stack(
                [x.ravel() + 4e5, y.ravel() + 7e6, (np.sin(x / 900) * np.cos(y / 1300)).ravel()]
            )
            np.savetxt(
                path := Path(folder, "lines.csv"), table, "%.3f", ",", header="x,y,gz", comments=""
            )
            runs.append(alone(read_and_grid, str(path)))
    yield Row("Peak memory to read and grid a million line samples", runs[1][1], "GB", ("≤", 2))
    yield within("Its time, against a tenth of the samples", runs[1][0], runs[0][0], 12)
