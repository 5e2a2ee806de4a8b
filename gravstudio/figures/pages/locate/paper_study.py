"""The object-detection paper's study: one block, weighed at many depths in many materials."""

import numpy as np

from gravstudio.core.tensor.mass_study import BLOCK_VOLUME, DEPTHS, MATERIALS, MassStudy, mass_study
from gravstudio.figures.charts import Axis, Line, Matrix, Page, Plot, Points, Rule, Series, Table
from gravstudio.figures.ticks import number
from gravstudio.project.study import Study

# The depths of the block's top that have a column in the table, in m.
_TABULATED_DEPTHS = (1, 10, 20, 30, 40, 50)
# From under the lightest block to well over the heaviest, in kg.
_MASS_LIMITS = (700, 6e4)
_DEPTH_AXIS = Axis("Depth of the top", "m", log=True)
_TRUE_MASSES = BLOCK_VOLUME * np.array(list(MATERIALS.values()))


def paper_study_page(study: Study) -> Page:
    """Compare the estimated masses with the true ones. The dataset plays no part."""
    masses = study.compute(mass_study)
    return Page(
        charts={
            "plots": Matrix([[_mass_plot(masses), _error_plot(masses)]]),
            "table": _mass_table(masses),
        },
        heights=(1.8, 1),
        caption=(
            "A block of 0.9 × 1.2 × 0.5 m under a grid ten depths wide. The paper's masses "
            "fall with depth because its formula lacks G and a square."
        ),
    )


def _mass_plot(masses: MassStudy) -> Plot:
    """Plot each material's fitted and true mass against depth."""
    depths = np.array(DEPTHS, float)
    series: list[Series] = []
    for index, material in enumerate(MATERIALS):
        true = np.full(len(depths), _TRUE_MASSES[index])
        series.append(Line(depths, true, label=material, colour=index, width=0.8))
        series.append(Points(depths, masses.fitted[index], colour=index))
    return Plot(
        x=_DEPTH_AXIS,
        y=Axis("Mass", "kg", log=True, limits=_MASS_LIMITS),
        title="Estimated (dots) and true (lines)",
        series=series,
    )


def _error_plot(masses: MassStudy) -> Plot:
    """Plot the relative error of both estimates against depth."""
    depths = np.array(DEPTHS, float)
    estimates = {"fitted": masses.fitted, "from g and the tensor alone": masses.direct}
    series: list[Series] = [Rule("y", 0)]
    for colour, (label, by_material) in enumerate(estimates.items()):
        # The method is linear in the density, so the first material stands for all.
        error = by_material[0] / _TRUE_MASSES[0] - 1
        series.append(Line(depths, error, label=label, colour=colour))
        series.append(Points(depths, error, colour=colour))
    return Plot(
        x=_DEPTH_AXIS, y=Axis("Error", "%"), title="The same for every material", series=series
    )


def _mass_table(masses: MassStudy) -> Table:
    """List each material's true mass, and its fitted mass at some of the depths."""
    header = ["Mass (kg)", "True", *(f"At {depth} m" for depth in _TABULATED_DEPTHS)]
    columns = [DEPTHS.index(depth) for depth in _TABULATED_DEPTHS]
    rows = []
    for index, material in enumerate(MATERIALS):
        values = [_TRUE_MASSES[index], *masses.fitted[index, columns]]
        rows.append([material, *(number(value, digits=4) for value in values)])
    return Table(header, rows)
