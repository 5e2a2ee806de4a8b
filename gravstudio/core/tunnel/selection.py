"""Taking tunnels from a line: one by one with the whitened filter, or as the paper does."""

import logging
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress
from gravstudio.core.tunnel.background import Background
from gravstudio.core.tunnel.candidates import Fit
from gravstudio.core.tunnel.line import Line, places_at_depth
from gravstudio.core.tunnel.search import Found, Search, chance_of
from gravstudio.core.tunnel.templates import peak_heights

_log = logging.getLogger(__name__)

# No more tunnels are taken than this. A short line gives one for every so many readings.
_MOST_CANDIDATES = 5
_READINGS_TO_A_CANDIDATE = 8
# False-alarm probabilities. The best candidate is listed whatever its own, and others up to the
# first. One below the second is surely there, and is allowed for when earlier ones are judged.
_WORTH_LISTING = 0.3
_BEYOND_DOUBT = 0.002
# Nothing is left to find once the whitened residual is this share of the readings.
_FULLY_EXPLAINED = 1e-4

# A fitted depth may go past those that were searched, by these factors.
_SHALLOWEST_FACTOR = 0.5
_DEEPEST_FACTOR = 1.5
# The fit starts this share of the way inside its bounds.
_INSIDE_BOUNDS = 1e-9
_MOST_EVALUATIONS = 40
_GRADIENT_TOLERANCE = 1e-14

# The paper's filter is run on so many lines with no tunnel.
_BATCHES = 8
_LINES_TO_A_BATCH = 500


class _Tunnels(NamedTuple):
    """Rows of position and depth in m, and the squared radius at each in m²."""

    places: Array
    sizes: Array


def one_by_one(
    line: Line, values: Array, places: Array, search: Search, by_chance: Array, progress: Progress
) -> tuple[list[Fit], Background]:
    """Take the best template, refine all that are taken, and search what they leave.

    Parameters
    ----------
    line
        Its stations and settings.
    values
        Its readings in SI, less their median.
    places
        Rows of position and depth in m, one for each of the search's templates.
    search
        For tunnels at those places.
    by_chance
        The strengths that it finds in lines with no tunnel, ascending.
    progress
        Told the fraction done.

    Returns
    -------
    fits : list of Fit
        In the order in which they were taken.
    background : Background
        The likeliest of the search's, with the convincing tunnels allowed for.
    """
    templates = line.signals(places)
    most = np.clip(len(values) // _READINGS_TO_A_CANDIDATE, 1, _MOST_CANDIDATES)
    taken = _Tunnels(places=np.empty((0, 2)), sizes=np.empty(0))
    chances: list[float] = []
    for turn in range(most):
        progress(turn / _MOST_CANDIDATES)
        if turn == 0:
            found = search.run(values[None])
            background = search.backgrounds[found.without_it.item()]
        else:
            found = _search_beside(taken.places, templates, line, values, search)
        chance = chance_of(found.strength.item(), by_chance)
        _log.debug("Tunnel %d would have a false-alarm probability of %.3g", turn + 1, chance)
        if turn > 0 and chance > _WORTH_LISTING:
            break
        chances.append(chance)
        likeliest = search.backgrounds[found.with_it.item()]
        if chance < line.settings.false_alarms:
            background = likeliest
        whitener = likeliest.whitener
        starts = np.vstack([taken.places, places[found.template.item()]])
        taken = _refined(line, values, whitener, starts)
        if chance > _WORTH_LISTING or _explain_all(taken, line, values, whitener):
            break

    chances = _judged_again(taken.places, chances, line, values, search, by_chance)
    fits = [
        Fit(place, size, chance)
        for place, size, chance in zip(taken.places, taken.sizes, chances, strict=True)
    ]
    if line.settings.peak == "signed":
        fits = [fit for fit in fits if fit.size > 0]
    return fits, background


def _search_beside(
    known: Array, templates: Array, line: Line, values: Array, search: Search
) -> Found:
    """Try templates on a line, while tunnels at known places are free to grow and to shift."""
    explained = line.signals_and_slopes(known).reshape(-1, len(values))
    signed = line.settings.peak == "signed"
    return Search(search.backgrounds, templates, signed, explained).run(values[None])


def _explain_all(tunnels: _Tunnels, line: Line, values: Array, whitener: Array) -> bool:
    """Tell whether some tunnels leave next to nothing of the readings."""
    residual = (values - tunnels.sizes @ line.signals(tunnels.places)) @ whitener
    return bool(np.linalg.norm(residual) < _FULLY_EXPLAINED * np.linalg.norm(values @ whitener))


def _judged_again(
    places: Array, chances: list[float], line: Line, values: Array, search: Search, by_chance: Array
) -> list[float]:
    """Revise the false-alarm probabilities of tunnels, now that the later ones are known."""
    revised = list(chances)
    # A tunnel that was taken first was judged with the others still in the data, posing as clutter.
    for index, place in enumerate(places):
        later = range(index + 1, len(places))
        sure = [other for other in later if chances[other] < _BEYOND_DOUBT]
        if sure:
            found = _search_beside(places[sure], line.signals(place[None]), line, values, search)
            revised[index] = chance_of(found.strength.item(), by_chance)
    # Looking again is a further chance for luck, so no later find counts for more than an earlier.
    return np.maximum.accumulate(revised).tolist()


def _refined(line: Line, values: Array, whitener: Array, places: Array) -> _Tunnels:
    """Move tunnels off the search's lattice to where they fit best. Their sizes are linear."""
    from scipy.optimize import least_squares

    white = values @ whitener
    free = line.free_columns
    depths = line.depths()
    low = np.array([line.stations[0], _SHALLOWEST_FACTOR * depths[0]])[free]
    high = np.array([line.stations[-1], _DEEPEST_FACTOR * depths[-1]])[free]

    def fitted(shares: Array) -> tuple[_Tunnels, Array]:
        """Size tunnels that lie these shares of the way from low to high; give their residual."""
        moved = places.copy()
        moved[:, free] = low + (high - low) * shares.reshape(len(places), -1)
        design = (line.signals(moved) @ whitener).T
        sizes, *_ = np.linalg.lstsq(design, white)
        return _Tunnels(moved, sizes), white - design @ sizes

    def relative_residual(shares: Array) -> Array:
        _, residual = fitted(shares)
        return residual / np.linalg.norm(white)

    shares = ((places[:, free] - low) / (high - low)).ravel()
    start = np.clip(shares, _INSIDE_BOUNDS, 1 - _INSIDE_BOUNDS)
    best = least_squares(
        relative_residual,
        start,
        bounds=(0, 1),
        max_nfev=_MOST_EVALUATIONS,
        gtol=_GRADIENT_TOLERANCE,
    )
    tunnels, _ = fitted(best.x)
    return tunnels


def by_the_paper(
    line: Line, values: Array, background: Background, progress: Progress
) -> tuple[Fit, Array]:
    """Take the one highest peak of the paper's filter, over all positions and depths.

    Parameters
    ----------
    line
        Its stations and settings.
    values
        Its readings in SI, less their median.
    background
        The clutter and noise that a peak is judged against.
    progress
        Told the fraction done.

    Returns
    -------
    fit : Fit
        The tunnel that would give that peak.
    by_chance : Array
        The highest peaks of lines with no tunnel, ascending, in standard deviations.

    References
    ----------
    Ridley (2019), section 4.
    """
    depths = line.depths()
    filters = [line.paper_filter(depth) for depth in depths]
    positions = filters[0].positions  # the same at every depth
    places = np.concatenate([places_at_depth(positions, depth) for depth in depths])
    matrix = np.concatenate([each.matrix for each in filters])

    noise_to_sizes = background.colour() @ matrix.T
    variances = (noise_to_sizes**2).sum(axis=0).reshape(len(depths), len(positions))
    # One divisor for each depth, since the paper's threshold does not vary along the line.
    deviations = np.repeat(np.sqrt(variances.mean(axis=1)), len(positions))

    random = np.random.default_rng(1)
    peaks = []
    for batch in range(_BATCHES):
        progress(batch / _BATCHES)
        noise = random.standard_normal((_LINES_TO_A_BATCH, len(noise_to_sizes)))
        peaks.append(
            peak_heights(noise @ noise_to_sizes / deviations, line.settings.peak).max(axis=1)
        )
    by_chance = np.sort(np.concatenate(peaks))

    sizes = matrix @ values
    best = peak_heights(sizes / deviations, line.settings.peak).argmax()
    chance = chance_of(abs(sizes[best]) / deviations[best], by_chance)
    return Fit(places[best], sizes[best], chance), by_chance
