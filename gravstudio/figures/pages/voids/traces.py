"""The Traces page: each parameter's samples, in the order in which the chains drew them."""

import numpy as np

from gravstudio.core.voids.posterior import Posterior
from gravstudio.figures.charts import Axis, Line, Page, Plot, Rule, Series
from gravstudio.figures.maps import Units
from gravstudio.figures.pages.pieces import in_rows
from gravstudio.figures.pages.voids.parameters import axes_of, truth_of
from gravstudio.figures.pages.voids.posteriors import Posteriors, main_posterior
from gravstudio.project.study import Study

# A long chain is thinned to about this many draws.
_DRAWS_SHOWN = 150


def traces_page(study: Study, posteriors: Posteriors, units: Units) -> Page:
    """Plot the chains of each parameter."""
    posterior = main_posterior(study, posteriors)
    truth = truth_of(study, posterior)
    plots = [
        _trace_plot(posterior, name, axis, truth.get(name))
        for name, axis in axes_of(posterior, units).items()
    ]
    return Page(
        charts={"traces": in_rows(plots, columns=4)},
        caption="One colour for each chain. Chains that have converged overlap, like grass.",
    )


def _trace_plot(posterior: Posterior, name: str, axis: Axis, true_value: float | None) -> Plot:
    """Plot one parameter's chains, with a rule at its true value if that is known."""
    chains = posterior.samples[name]
    _, draw_count = chains.shape
    draws = np.arange(0, draw_count, max(draw_count // _DRAWS_SHOWN, 1))
    series: list[Series] = [
        Line(draws, chain[draws], colour=colour, width=0.5) for colour, chain in enumerate(chains)
    ]
    if true_value is not None:
        series.append(Rule("y", true_value, colour="ink"))
    summary = posterior.summary[name]
    title = f"R-hat {summary['rhat']:.3f}, ESS {summary['ess']:.0f}"
    return Plot(x=Axis("Draw"), y=axis, title=title, series=series)
