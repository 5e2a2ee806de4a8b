"""Forward fields and the tensor."""

from pathlib import Path

import numpy as np
from scipy import fft

from gravstudio import derive_tensor, exact_fields, read, simulate
from gravstudio.core.machine import WORKERS
from gravstudio.core.units import TENSOR
from tests.benchmarks.measure import Row, faster, seconds, within
from tests.references import (
    E,
    correlation,
    grid_of,
    harmonica_field,
    random_prisms,
    rms,
    scene,
    survey,
)

SURVEYS = Path(__file__).resolve().parents[3] / "shared" / "data"


def bench_prisms():
    prisms = random_prisms(200)
    x, y = np.meshgrid(*[np.linspace(-64, 64, 128)] * 2)

    def ours():
        return exact_fields(prisms, easting=x, northing=y)

    def theirs():
        return {name: harmonica_field(prisms, x, y, 0, name) for name in ("gz", *TENSOR)}

    found = ours()
    error = max(
        np.abs(found[name] - each).max() / np.abs(each).max() for name, each in theirs().items()
    )
    yield Row("Prism fields less Harmonica's", error, "of the peak", ("≤", 1e-9))
    yield faster(
        "gz and tensor of 200 prisms on 128², against Harmonica",
        *seconds(ours, theirs, repeats=3),
        3,
    )


def bench_tensor_accuracy():
    cases = [
        ("Model II enclosed", "model-2", 1000, 0.04),
        ("Model II cut", "model-2", 400, 1.1),
        ("horst and graben", "horst-500", 250, 0.3),
    ]
    for title, name, spacing, limit in cases:
        derived, exact = (
            derive_tensor(survey(name, spacing=spacing)),
            simulate(scene(name, spacing=spacing)).exact,
        )
        worst = max(rms(derived[each] - exact[each]) for each in TENSOR) / E
        yield Row(f"Worst component's RMS error, {title}", worst, "E", ("≤", limit), "whole grid")
    if SURVEYS.is_dir():
        derived, inner = (
            derive_tensor(read(SURVEYS / "canobie/FSF_gD_2P67_final.ERS", unit="um/s2")),
            np.s_[30:-30, 30:-30],
        )
        scores = [
            correlation(
                derived[name][inner],
                read(SURVEYS / f"canobie/FSF_G{theirs}_2p67_final.ERS")["gz"][inner],
            )
            for name, theirs in zip(TENSOR, ("EE", "NE", "ED", "NN", "ND", "DD"), strict=True)
        ]
        yield Row(
            "Canobie: least correlation with a delivered component",
            min(scores),
            "",
            ("≥", 0.985),
            "30 cells in",
        )


def bench_tensor_speed():
    import harmonica
    import xrft

    grid = grid_of(np.random.default_rng(0).normal(size=(1024, 1024)))
    data = grid.to_xarray().gz.drop_vars("height")
    padded = np.pad(grid["gz"], 512)

    def theirs():
        # The six components by Harmonica's own kernels, sharing one forward transform.
        width = {"easting": 512, "northing": 512}
        spectrum = xrft.fft(xrft.pad(data, width, mode="linear_ramp", constant_values=None))
        x, y, z = (
            getattr(harmonica.filters, f"derivative_{axis}_kernel")(spectrum)
            for axis in ("easting", "northing", "upward")
        )
        inverse = (1 / z).where(z != 0, 0)
        return [
            xrft.ifft(spectrum * each, lag=[0, 0]).real[512:-512, 512:-512]
            for each in (x, y, z, x * x * inverse, x * y * inverse, y * y * inverse)
        ]

    def bare():
        spectrum = fft.rfft2(padded, workers=WORKERS)
        for _ in TENSOR:
            fft.irfft2(spectrum, workers=WORKERS)

    ours, peer, floor = seconds(lambda: derive_tensor(grid), theirs, bare, repeats=3)
    yield faster(
        "Tensor and vector of 1024², against Harmonica's filters for the tensor", ours, peer, 3
    )
    yield within("The same, against seven bare FFTs", ours, floor, 2)
    larger = grid_of(np.random.default_rng(0).normal(size=(3240, 3240)))
    yield Row(
        "The same on ten times the nodes",
        seconds(lambda: derive_tensor(larger), repeats=1)[0] / ours,
        "× the time",
    )
