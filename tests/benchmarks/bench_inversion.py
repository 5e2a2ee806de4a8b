"""The compact inversion."""

import contextlib
import sys
import time
from pathlib import Path

import numpy as np

import gravstudio as gs
from tests.benchmarks.measure import Row, alone, faster
from tests.references import MGAL, case, correlation, inversion_cases, rms, scene, true_density


def score(truth, settings):
    found = gs.invert_compact(gs.simulate(truth).observed, settings)
    return correlation(found.volume["density"], true_density(truth, found.volume))


def by_us():
    truth, settings = inversion_cases()["Model II"]
    grid = gs.simulate(truth).observed
    begun = time.perf_counter()
    found = gs.invert_compact(grid, settings)
    spent = time.perf_counter() - begun
    return (
        spent,
        correlation(found.volume["density"], true_density(truth, found.volume)),
        float(rms(found.residual["gz"]) / settings.noise),
    )


def by_simpeg():
    import discretize
    from simpeg import (
        data,
        data_misfit,
        directives,
        inverse_problem,
        inversion,
        maps,
        optimization,
        regularization,
    )
    from simpeg.potential_fields import gravity

    truth, settings = inversion_cases()["Model II"]
    grid = gs.simulate(truth).observed
    x, y = np.meshgrid(grid.easting, grid.northing)
    mesh = discretize.TensorMesh([[(2000, 48)], [(2000, 48)], [(1000, 20)]], "CCN")

    def simulation(points):
        survey = gravity.Survey(gravity.SourceField([gravity.Point(points, components="gz")]))
        return gravity.Simulation3DIntegral(
            mesh, survey=survey, rhoMap=maps.IdentityMap(mesh), engine="choclo"
        )

    points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, 100.0)])
    simulation(points[:2]).dpred(np.zeros(mesh.n_cells))  # compiles its kernels
    begun = time.perf_counter()
    forward = simulation(points)
    observed = data.Data(
        forward.survey, dobs=-grid["gz"].ravel() / MGAL, standard_deviation=settings.noise / MGAL
    )
    problem = inverse_problem.BaseInvProblem(
        data_misfit.L2DataMisfit(observed, forward),
        regularization.Sparse(mesh, norms=[0, 2, 2, 2], reference_model=np.zeros(mesh.n_cells)),
        optimization.ProjectedGNCG(maxIter=100, lower=0, upper=0.8, cg_maxiter=20, cg_rtol=1e-3),
    )
    steps = [
        directives.UpdateSensitivityWeights(every_iteration=False),
        directives.UpdateIRLS(max_irls_iterations=20),
        directives.BetaEstimate_ByEig(beta0_ratio=10, random_seed=0),
        directives.UpdatePreconditioner(),
    ]
    with contextlib.redirect_stdout(sys.stderr):
        model = inversion.BaseInversion(problem, steps).run(np.full(mesh.n_cells, 1e-4))
    spent = time.perf_counter() - begun
    volume = gs.Volume(
        origin=grid.origin,
        spacing=grid.spacing,
        thickness=1000,
        fields={"density": model.reshape(20, 48, 48)[::-1]},
    )
    return spent, correlation(volume["density"], true_density(truth, volume))


def bench_simpeg_speed():
    ((spent, ours, misfit), memory), ((their_time, theirs), their_memory) = (
        alone(by_us),
        alone(by_simpeg),
    )
    yield Row(
        "Compact inversion's correlation with Model II, 48 × 48 × 20",
        ours,
        "",
        ("≥", round(max(theirs, 0.8), 2)),
        f"SimPEG: {theirs:.3f}; our misfit is {misfit:.2f} of the noise",
    )
    yield faster("Its speed against SimPEG", spent, their_time, 15)
    yield Row(
        "Its peak memory against SimPEG",
        memory / their_memory,
        "×",
        ("≤", 0.33),
        f"{memory:.2f} against {their_memory:.2f} GB",
    )


def per_iteration(nodes, layers):
    truth, settings = case(
        scene("model-2").bodies,
        nodes,
        96000 / nodes,
        100,
        0.002,
        depth=20000,
        layers=layers,
        lower=0,
        upper=800,
        coarsen=1,
    )
    times = []
    gs.invert_compact(
        gs.simulate(truth).observed, settings, on_update=lambda _: times.append(time.perf_counter())
    )
    return float(np.median(np.diff(times)))


def bench_growth_speed():
    (small, _), (large, memory) = alone(per_iteration, 58, 20), alone(per_iteration, 128, 40)
    yield Row("Compact inversion's peak memory at 128 × 128 × 40", memory, "GB", ("≤", 1))
    yield Row("Its time an iteration at 9.7 times the cells", large / small, "×", ("≤", 15))


def unseen(seed):
    """Two random blocks of one sign, at a random scale."""
    random = np.random.default_rng([seed, 41])
    cell, density = (
        10 ** random.uniform(-0.3, 3),
        random.choice([-1, 1]) * random.uniform(200, 1500),
    )
    bodies = []
    for side in (-1, 1):
        east, north, length, width, top, height = cell * random.uniform(
            [5, -6, 3, 3, 1, 2], [9, 6, 8, 8, 4, 6]
        )
        bodies.append(
            gs.Prism(
                easting=side * east,
                northing=north,
                length=length,
                width=width,
                top=top,
                bottom=top + height,
                rotation=random.uniform(0, 90),
                density=density,
            )
        )
    return case(
        bodies,
        36,
        cell,
        cell / 4,
        0.01,
        depth=14 * cell,
        layers=14,
        lower=min(density, 0),
        upper=max(density, 0),
    )


def bench_scenes_accuracy():
    for name, cases in (
        ("six scenes that set its defaults", inversion_cases().values()),
        ("ten random scenes that did not", map(unseen, range(10))),
    ):
        scores = [score(*each) for each in cases]
        yield Row(
            f"Its median correlation on {name}",
            np.median(scores),
            "",
            detail=f"{min(scores):.2f} to {max(scores):.2f}",
        )
    sphere = gs.simulate(gs.Scene(bodies=[gs.Sphere(depth=8, radius=1)])).observed
    yield Row(
        "DEXP's error in a point mass's depth",
        100 * abs(gs.image_dexp(sphere).points[0].depth / 8 - 1),
        "%",
        ("≤", 5),
    )


def bench_laguna_accuracy():
    folder = Path(__file__).resolve().parents[3] / "shared/data/laguna-del-maule"
    if not folder.is_dir():
        return
    stations, peer = gs.read(folder / "LdM_grav_obs.grv"), gs.read(folder / "Lpout.mod")
    volume = gs.invert_compact(
        gs.Gridding().apply(stations),
        gs.ImagingSettings(depth=7000, layers=28, lower=-600, upper=300),
    ).volume
    # The peer's depths count from its mesh's top, and ours from the stations.
    top = float((folder / "craig_chile.msh").read_text().splitlines()[1].split()[2])
    theirs = (
        peer.to_xarray()
        .density.interp(
            easting=volume.easting,
            northing=volume.northing,
            depth=volume.depth + top - np.mean(stations.elevation),
        )
        .values
    )
    ours = np.where(np.isnan(theirs), np.nan, volume["density"])
    axes = np.meshgrid(volume.depth, volume.northing, volume.easting, indexing="ij")
    centres = np.array(
        [[axis[each < np.nanmin(each) / 2].mean() for axis in axes] for each in (ours, theirs)]
    )
    down, north, east = centres[0] - centres[1]
    detail = (
        f"the light bodies' centres are {np.hypot(north, east):.0f} m apart "
        f"in plan and {abs(down):.0f} m in depth"
    )
    yield Row(
        "Its correlation with the published model of Laguna del Maule",
        correlation(ours, theirs),
        "",
        detail=detail,
    )
