"""The result of each imaging method, in the one form that the pages draw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gravstudio.core.forward.voxels import correlation_with
from gravstudio.core.imaging.compact import Inversion, memory_needed
from gravstudio.core.imaging.dexp import ExtremePoint
from gravstudio.core.imaging.settings import CompactSettings
from gravstudio.core.imaging.wavenumber import Image
from gravstudio.core.notes import Note, warning
from gravstudio.core.volume import Volume
from gravstudio.figures.maps import Units
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.pages.notes import PageNote
from gravstudio.figures.ticks import number, quantity
from gravstudio.project.method import Method
from gravstudio.project.methods.imaging import COMPACT, DEXP, WAVENUMBER
from gravstudio.project.study import Study

WAVENUMBER_CAUTION = "This method's depths depend on the window: the data alone do not fix them."

_MOST_UNEXPLAINED = 0.2  # of the data's RMS, before a wavenumber image gets a warning
_MOST_NOISE_FACTS = 2  # more would push the settings out of the side bar


@dataclass(frozen=True)
class Outcome:
    """What any of the methods gives a page. The last four are as in `Page`.

    Attributes
    ----------
    volume
        The density; None until the method has been run.
    points
        DEXP's extreme points.
    """

    volume: Volume | None = None
    points: Sequence[ExtremePoint] = ()
    facts: Sequence[tuple[str, str]] = ()
    warnings: Sequence[Note] = ()
    caption: str = ""
    waiting: str = ""


def outcome_of(method: Method, study: Study, units: Units) -> Outcome:
    """Return what one of the three imaging methods has found."""
    if method is WAVENUMBER:
        return _wavenumber_outcome(study.result(WAVENUMBER), units)
    if method is DEXP:
        return _dexp_outcome(study)
    return _compact_outcome(study, units)


def correlation_with_truth(study: Study, volume: Volume) -> float | None:
    """Return how like the true bodies a volume is, if they are known."""
    return study.remember(correlation_with, study.bodies, volume) if study.bodies else None


def misfit_fact(inversion: Inversion) -> tuple[str, str]:
    """Label how closely an inversion fits the data."""
    return "Residual over the noise", f"{inversion.misfits[-1]:.2f}"


def _wavenumber_outcome(image: Image, units: Units) -> Outcome:
    name = image.residual.main_field
    unit = units.of(name)
    rms_residual = np.sqrt(np.nanmean(image.residual[name] ** 2))
    facts = [
        ("Iterations", str(image.iterations)),
        (f"RMS residual of {name}", quantity(rms_residual, unit, 2)),
        ("Background, not imaged", quantity(np.nanmean(image.background[name]), unit)),
    ]
    warnings = []
    unexplained = max(curve[-1] / (curve[0] or 1) for curve in image.convergence.values())
    if unexplained > _MOST_UNEXPLAINED:
        text = (
            f"{100 * unexplained:.0f} % of the data is left unexplained. "
            "Deepen the window, iterate more, or remove the regional field."
        )
        warnings.append(warning(PageNote.UNEXPLAINED, text))
    return Outcome(image.volume, facts=facts, warnings=warnings, caption=WAVENUMBER_CAUTION)


def _dexp_outcome(study: Study) -> Outcome:
    found = study.result(DEXP)
    warnings = []
    if not found.points:
        text = "No extreme point lies inside the volume. Deepen it, or raise the derivative."
        warnings.append(warning(PageNote.NO_EXTREME_POINT, text))
    return Outcome(
        found.volume,
        points=found.points,
        facts=[("Extreme points", str(len(found.points)))],
        warnings=warnings,
        caption=(
            "The extreme points lie at the sources. "
            "The shapes round them, and the densities, mean little."
        ),
    )


def _compact_outcome(study: Study, units: Units) -> Outcome:
    inversion, current = study.kept(COMPACT)
    if inversion is None:
        components = len(study.imaging_data().spectra)
        memory = memory_needed(study.grid().shape, study.get(CompactSettings), components)
        megabytes = number(memory / 1e6, 2)
        return Outcome(waiting=f"Press Run to invert. It will take about {megabytes} MB of memory.")

    facts = [("Iterations", str(len(inversion.misfits))), misfit_fact(inversion)]
    for name, level in list(inversion.noise.items())[:_MOST_NOISE_FACTS]:
        facts.append((f"Noise of {name}", quantity(level, units.of(name), 2)))
    return Outcome(
        inversion.volume,
        facts=facts,
        warnings=inversion.warnings,
        caption=(
            "One compact model that fits the data. "
            "Bounds that you trust do most to make it the true one."
        ),
        waiting="" if current else OUT_OF_DATE,
    )
