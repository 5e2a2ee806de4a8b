"""The Voids panel's pages, and what they all say."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

import numpy as np

from gravstudio.core.errors import GravstudioError
from gravstudio.core.profile import Profile
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.stations import chosen_stations
from gravstudio.figures.charts import (
    Page,
)
from gravstudio.figures.maps import Units
from gravstudio.figures.pages import OUT_OF_DATE
from gravstudio.figures.pages.voids.chains import marginals, pairs, traces
from gravstudio.figures.pages.voids.maps import excavation, fit, isosurfaces
from gravstudio.figures.pages.voids.parameters import (
    NAMES,
    Posteriors,
    axes_of,
    main_posterior,
)
from gravstudio.figures.ticks import number, span
from gravstudio.project.costly import VOIDS
from gravstudio.project.study import Study
from gravstudio.project.views import VoidsView


def wanted_soils(settings: VoidSettings, view: VoidsView) -> list[str]:
    return list(NAMES) if view.compare else [settings.soil]


def _page(draw: Callable[[Study, Posteriors, Units], Page]) -> Callable[[Study], Page]:
    """Give a page the posteriors, and what every page of this panel says about them."""

    @wraps(draw)
    def page(study: Study) -> Page:
        data, settings = study.survey(), study.get(VoidSettings)
        units = Units.suiting(data, study.display)
        kept = {
            soil: study.kept(VOIDS[soil]) for soil in wanted_soils(settings, study.get(VoidsView))
        }
        results = {soil: posterior for soil, (posterior, _) in kept.items() if posterior}
        waiting = "" if all(current for _, current in kept.values()) else OUT_OF_DATE
        if len(results) < len(kept):
            waiting = "Press Run to sample the voids that could explain these readings."
        field, automatic, notes = data.main_field, {}, []
        try:
            stations, _, held = study.remember(chosen_stations, data, settings)
            field, automatic = (
                stations.main_field,
                dict(with_priors(stations, settings)) | {"field": stations.main_field},
            )
            notes = [
                f"{len(stations.easting)} of the region's {held:,} readings are used; "
                "draw a smaller region to use them all."
            ] * (held > len(stations.easting))
        except GravstudioError as error:
            if isinstance(data, Profile) or not settings.region:
                raise
            notes = [str(error)]
        drawn = draw(study, results, units) if results or draw is excavation else Page()
        facts = []
        if results:
            main = main_posterior(study, results)
            axes, summary = axes_of(main, units), main.summary
            facts = [
                (
                    f"{axes[name].label} (90 %)",
                    span(summary[name]["q05"], summary[name]["q95"], axes[name].unit),
                )
                for name in ("depth", "volume")
            ]
            facts += [
                ("Odds on a void", f"{number(np.exp(min(main.log_bayes_factor, 700)), 2)} to 1"),
                ("Worst R-hat", f"{main.worst_r_hat:.3f}"),
                ("Fewest effective samples", f"{main.least_effective:,.0f}"),
            ]
        warnings = [
            f"{NAMES[soil]}: " * (len(results) > 1) + each
            for soil, posterior in results.items()
            for each in posterior.warnings
        ]
        return replace(
            drawn,
            facts=[*facts, *drawn.facts],
            warnings=[*notes, *warnings],
            waiting=waiting,
            unit=units.of(field),
            automatic={VoidSettings: automatic},
        )

    return page


VIEW = VoidsView
PAGES = {
    "Where to dig": _page(excavation),
    "3D": _page(isosurfaces),
    "Traces": _page(traces),
    "Marginals": _page(marginals),
    "Pairs": _page(pairs),
    "Fit": _page(fit),
}
