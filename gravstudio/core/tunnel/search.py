"""The search of a line for its most convincing tunnel, and what chance alone would find."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, silent
from gravstudio.core.tunnel.background import Background

_log = logging.getLogger(__name__)

TINY = 1e-300
"""Added to a norm that may be 0, before dividing by it."""

# Cosines are in single precision, so no template is believed to leave less of a line's variance.
_LEAST_UNEXPLAINED = 1e-7

# Multiplications spent on lines with no tunnel. Fewer are drawn where each is dear, to keep the
# longest lines to a few seconds.
_EFFORT = 8e9
_FEWEST_EMPTY_LINES = 1000
_MOST_EMPTY_LINES = 20_000
_LINES_TO_A_BATCH = 500
# Draws in the tail, beyond which the law of a Gaussian field's maximum takes over.
_TAIL = 40
# That law is inverted from a table, which reaches so many standard deviations into the tail.
_TABLE_REACH = 4
_TABLE_ENTRIES = 200


@dataclass(frozen=True)
class Found:
    """The best template of each of some lines. Every attribute has a value for each line.

    Attributes
    ----------
    strength
        In standard deviations: the root of twice the gain in log likelihood.
    template
        The index of the best template.
    with_it, without_it
        The indices of the likeliest background with that template, and with none.
    """

    strength: Array
    template: Array
    with_it: Array
    without_it: Array


class _Whitened(NamedTuple):
    """A background's whitener, and as columns the templates that it makes, each of length 1."""

    background: Background
    whitener: Array
    templates: Array


class _Scores(NamedTuple):
    """Under one background: each line's best template, and twice its log likelihoods."""

    template: Array
    with_it: Array
    without_it: Array


class Search:
    """Templates tried against lines, by the ratio of their likelihoods.

    Parameters
    ----------
    backgrounds
        With one, that is known. With several, the likeliest and its size are chosen anew with each
        template and without, so that a tunnel does not pass for clutter.
    templates
        The signals to look for, indexed [template, station]. Their sizes do not matter.
    signed
        Whether only positive multiples of them count.
    explained
        Rows of signals already found, whose sizes are left free.
    """

    def __init__(
        self,
        backgrounds: Sequence[Background],
        templates: Array,
        signed: bool,
        explained: Array | None = None,
    ) -> None:
        self.backgrounds = backgrounds
        self._signed = signed
        self._whitened = [_whiten(background, templates, explained) for background in backgrounds]
        self._freedom = len(backgrounds[0].variances)
        if explained is not None:
            self._freedom -= len(explained)
        self._by_chance: dict[int, Array] = {}

    def run(self, lines: Array) -> Found:
        """Find the best template of each line.

        Parameters
        ----------
        lines
            Readings in SI, indexed [line, station].

        Returns
        -------
        Found
            Which it is, how strong, and under which backgrounds.
        """
        scores = [self._score(lines, whitened) for whitened in self._whitened]
        templates = np.array([each.template for each in scores])
        with_it = np.array([each.with_it for each in scores])
        without_it = np.array([each.without_it for each in scores])
        winners = with_it.argmax(axis=0)
        return Found(
            strength=np.sqrt(with_it.max(axis=0) - without_it.max(axis=0)),
            template=templates[winners, np.arange(len(lines))],
            with_it=winners,
            without_it=without_it.argmax(axis=0),
        )

    def _score(self, lines: Array, whitened: _Whitened) -> _Scores:
        """Find each line's best template under one background: that at the least angle to it."""
        white = lines @ whitened.whitener
        norms = np.linalg.norm(white, axis=1) + TINY
        cosines = (white / norms[:, None]).astype(np.float32) @ whitened.templates
        if not self._signed:
            cosines = np.abs(cosines)
        best = cosines.argmax(axis=1)
        cosine = np.maximum(cosines[np.arange(len(lines)), best].astype(float), 0)
        if len(self.backgrounds) == 1:
            return _Scores(best, with_it=(cosine * norms) ** 2, without_it=np.zeros(len(lines)))

        # The background's size is unknown, and takes the value that is likeliest in each case.
        log_determinant = np.log(whitened.background.variances).sum()
        without_it = -2 * self._freedom * np.log(norms) - log_determinant
        unexplained = np.maximum(1 - cosine**2, _LEAST_UNEXPLAINED)
        with_it = without_it - self._freedom * np.log(unexplained)
        return _Scores(best, with_it, without_it)

    def by_chance(self, background: int, progress: Progress = silent) -> Array:
        """Run the whole search on simulated lines with no tunnel. The answer is remembered.

        Parameters
        ----------
        background
            The index of the background that the lines are drawn from.
        progress
            Told the fraction done.

        Returns
        -------
        Array
            The strengths that it finds, ascending, in standard deviations.
        """
        if background not in self._by_chance:
            self._by_chance[background] = self._simulate(self.backgrounds[background], progress)
        return self._by_chance[background]

    def _simulate(self, background: Background, progress: Progress) -> Array:
        """Draw as many empty lines as the effort allows, and sort their strengths."""
        colour = background.colour()
        random = np.random.default_rng(1)
        cost_of_a_line = sum(each.templates.size for each in self._whitened)
        wanted = np.clip(_EFFORT / cost_of_a_line, _FEWEST_EMPTY_LINES, _MOST_EMPTY_LINES)
        _log.debug("Searching %d empty lines, to learn what chance finds", wanted)
        strengths = []
        for done in range(0, math.ceil(wanted), _LINES_TO_A_BATCH):
            progress(done / wanted)
            lines = random.standard_normal((_LINES_TO_A_BATCH, len(colour))) @ colour
            strengths.append(self.run(lines).strength)
        return np.sort(np.concatenate(strengths))


def _whiten(background: Background, templates: Array, explained: Array | None) -> _Whitened:
    """Whiten the templates, with a whitener that is blind to what is already explained."""
    whitener = background.whitener
    if explained is not None:
        basis = np.linalg.qr((explained @ whitener).T).Q
        whitener = whitener - whitener @ basis @ basis.T
    white = templates @ whitener
    white /= np.linalg.norm(white, axis=1, keepdims=True) + TINY
    return _Whitened(background, whitener, white.astype(np.float32).T)


def chance_of(strength: float, by_chance: Array) -> float:
    """Give the probability that a line with no tunnel shows at least a strength.

    It is counted where the simulated lines are many. Among the strongest few and beyond, it falls
    as s exp(−s²/2), the law of the maximum of a Gaussian field over position and depth.

    Parameters
    ----------
    strength
        In standard deviations.
    by_chance
        The strengths of simulated lines with no tunnel, ascending.

    Returns
    -------
    float
        From 0 to 1.
    """
    anchor = by_chance[-_TAIL]
    if strength <= anchor:
        return float(np.mean(by_chance >= strength))
    chance_at_anchor = _TAIL / len(by_chance)
    return float(chance_at_anchor * strength / anchor * np.exp((anchor**2 - strength**2) / 2))


def threshold(probability: float, by_chance: Array) -> float:
    """Give the strength that a line with no tunnel exceeds with a probability.

    Parameters
    ----------
    probability
        Of a false alarm, from 0 to 1.
    by_chance
        The strengths of simulated lines with no tunnel, ascending.

    Returns
    -------
    float
        In standard deviations: the inverse of `chance_of`.
    """
    if probability >= _TAIL / len(by_chance):
        return float(np.quantile(by_chance, 1 - probability))
    strengths = by_chance[-_TAIL] + np.linspace(0, _TABLE_REACH, _TABLE_ENTRIES)
    surprises = [-np.log(chance_of(strength, by_chance)) for strength in strengths]
    return float(np.interp(-np.log(probability), surprises, strengths))
