"""What every page of the Voids panel says: its estimates, its warnings, and whether to Run."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.notes import Note, warning
from gravstudio.core.points import Survey
from gravstudio.core.profile import Profile
from gravstudio.core.voids.posterior import Posterior
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.stations import chosen_stations
from gravstudio.figures.charts import Page
from gravstudio.figures.maps import Units
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.pages.notes import PageNote
from gravstudio.figures.pages.pieces import Fact
from gravstudio.figures.pages.voids.parameters import axes_of
from gravstudio.figures.pages.voids.posteriors import (
    SOIL_LABELS,
    Posteriors,
    main_posterior,
    wanted_soils,
)
from gravstudio.figures.ticks import number, span
from gravstudio.project.methods.voids import VOIDS
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView

_NOT_RUN = "Press Run to sample the voids that could explain these readings."
# The exponential of much more than this overflows.
_MOST_LOG_ODDS = 700


class _Readings(NamedTuple):
    """What follows from the choice of the readings that Run would fit."""

    field: str
    automatic: dict[str, Any]
    """The values of the settings, with the priors scaled to those readings."""
    warnings: list[Note]


def voids_page(
    study: Study,
    draw: Callable[[Study, Posteriors, Units], Page],
    draw_before_run: Callable[[Study, Units], Page] | None = None,
) -> Page:
    """Draw one of the panel's pages, and add what they all say.

    Parameters
    ----------
    study
        Holds the data, the settings and any posteriors.
    draw
        Makes the page from the posteriors, of which there is at least one.
    draw_before_run
        Makes it while there are none. Without this it has no charts until then.
    """
    data = study.survey()
    units = Units.suiting(data, study.display)
    posteriors, waiting = _kept_posteriors(study)
    readings = _chosen_readings(study, data)
    facts: list[Fact] = []
    if posteriors:
        page = draw(study, posteriors, units)
        facts = _facts(main_posterior(study, posteriors), units)
    elif draw_before_run:
        page = draw_before_run(study, units)
    else:
        page = Page()
    return replace(
        page,
        facts=[*facts, *page.facts],
        warnings=[*readings.warnings, *_posterior_warnings(posteriors)],
        waiting=waiting,
        unit=units.of(readings.field),
        automatic={VoidSettings: readings.automatic},
    )


def _kept_posteriors(study: Study) -> tuple[Posteriors, str]:
    """Return those of the wanted posteriors that there are, and why Run is needed, if it is."""
    soils = wanted_soils(study.get(VoidSettings), study.get(VoidsView))
    posteriors = {}
    waiting = ""
    for soil in soils:
        posterior, is_current = study.kept(VOIDS[soil])
        if posterior is not None:
            posteriors[soil] = posterior
        if not is_current:
            waiting = OUT_OF_DATE
    if len(posteriors) < len(soils):
        waiting = _NOT_RUN
    return posteriors, waiting


def _chosen_readings(study: Study, data: Survey) -> _Readings:
    """Choose the readings as Run would. A region that the user drew badly is only warned of."""
    settings = study.get(VoidSettings)
    try:
        chosen = study.remember(chosen_stations, data, settings)
        priors = with_priors(chosen.stations, settings)
    except GravstudioError as error:
        if isinstance(data, Profile) or not settings.region:
            raise
        # The page stays, so that the region can be dragged to where it works.
        note = warning(PageNote.UNUSABLE_REGION, str(error), settings=error.settings)
        return _Readings(data.main_field, automatic={}, warnings=[note])

    warnings = []
    used = len(chosen.stations.easting)
    if used < chosen.held:
        text = (
            f"{used} of the region's {chosen.held:,} readings are used; "
            "draw a smaller region to use them all."
        )
        warnings.append(warning(PageNote.READINGS_THINNED, text, settings=["region"]))
    field = chosen.stations.main_field
    return _Readings(field, automatic={**dict(priors), "field": field}, warnings=warnings)


def _facts(posterior: Posterior, units: Units) -> list[Fact]:
    """Quote the void's depth and volume, and how far the samples can be trusted."""
    axes = axes_of(posterior, units)
    intervals = []
    for name in ("depth", "volume"):
        summary = posterior.summary[name]
        interval = span(summary["q05"], summary["q95"], axes[name].unit)
        intervals.append((f"{axes[name].label} (90 %)", interval))
    odds = np.exp(min(posterior.log_bayes_factor, _MOST_LOG_ODDS))
    return [
        *intervals,
        ("Odds on a void", f"{number(odds, digits=2)} to 1"),
        ("Worst R-hat", f"{posterior.worst_r_hat:.3f}"),
        ("Fewest effective samples", f"{posterior.least_effective:,.0f}"),
    ]


def _posterior_warnings(posteriors: Posteriors) -> list[Note]:
    """Gather the posteriors' warnings. Where two are compared, each says which it is about."""
    warnings = []
    for soil, posterior in posteriors.items():
        prefix = f"{SOIL_LABELS[soil]}: " if len(posteriors) > 1 else ""
        for note in posterior.warnings:
            warnings.append(Note(prefix + note, note.kind, note.severity, note.settings))
    return warnings
