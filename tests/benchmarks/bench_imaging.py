"""Wavenumber imaging."""

import numpy as np
from scipy import fft

from gravstudio import ImagingSettings, image_density
from gravstudio.core.forward.voxels import correlation_with
from gravstudio.core.machine import WORKERS
from tests.benchmarks.measure import Row, alone, faster, seconds, within
from tests.references import grid_of, looped_image, scene, survey, window_weights


def bench_closed_form():
    grid, settings = survey("model-1"), ImagingSettings(depth=20000, top=1000, bottom=10000)
    score = correlation_with(scene("model-1").bodies, image_density(grid, settings).volume)
    yield Row(
        "Wavenumber image's correlation with Model I", score, "", ("≥", 0.84), "window 1 to 10 km"
    )
    faces, padded = np.linspace(0, 20000, 41), np.pad(grid["gz"], 64, mode="linear_ramp")
    weights = window_weights(faces[1:] - 250, 20000, 1000, 10000)
    times = seconds(
        lambda: image_density(grid, settings),
        lambda: looped_image(padded, 1000, faces, weights, 2, 20),
        repeats=3,
    )
    yield faster("Imaging 128 × 128 × 40, against 20 looped iterations, padded alike", *times, 15)


def field_grid():
    return grid_of(np.random.default_rng(0).normal(size=(930, 997)).cumsum(0).cumsum(1) * 1e-7, 50)


def image_field():
    image_density(field_grid(), ImagingSettings(depth=8000, layers=53))


def bench_field_size():
    padded = np.zeros((1875, 2000), np.float32)  # the precision of our layers

    def bare():
        spectrum = fft.rfft2(padded, workers=WORKERS)
        for _ in range(53):
            fft.irfft2(spectrum, padded.shape, workers=WORKERS)

    yield within(
        "Imaging 930 × 997 × 53, against its 54 bare FFTs",
        *seconds(image_field, bare, repeats=2),
        3,
    )
    yield Row("Its peak memory", alone(image_field)[1], "GB", ("≤", 1.5))
