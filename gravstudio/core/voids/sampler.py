"""Sampling the void model: annealing from the prior, then chains with a learnt proposal.

Each chain anneals its own population from the prior, so that they find the modes apart. A mixture
fitted to what they found then proposes every other step, which crosses the curved ridge of depth,
thickness and volume in one move; the steps between are differences of past states.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, logsumexp, softmax

from gravstudio.core.fields import Array
from gravstudio.core.machine import for_each
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.voids import kernel
from gravstudio.core.voids.kernel import DIMENSIONS, FREEDOM
from gravstudio.core.voids.model import VoidModel

_PARTICLES = 400
_ROUNDS = 10


@dataclass(frozen=True)
class Proposal:
    """A mixture of Student distributions fitted to some states, and those states."""

    weights: Array
    means: Array
    factors: Array
    archive: Array

    @classmethod
    def fitted(cls, states: Array, components: int, random: np.random.Generator) -> "Proposal":
        """By expectation-maximisation. The last component is a broad one, to reach strays."""
        centre = states.mean(axis=0)
        whole = np.linalg.cholesky(
            np.cov(states.T) + 1e-14 * np.eye(DIMENSIONS) + 1e-9 * np.diag(states.var(axis=0))
        )
        white = np.linalg.solve(whole, (states - centre).T).T
        seeds = white[random.choice(len(white), components, replace=False)]
        shares = softmax(white @ seeds.T - (seeds**2).sum(axis=1) / 2, axis=1)
        # Quadratic features turn both of its steps into one matrix product each.
        extended = np.column_stack([white, np.ones(len(white))])
        features = (extended[:, :, None] * extended[:, None]).reshape(len(white), -1)
        for _ in range(1 if components == 1 else 15):
            moments = (shares.T @ features).reshape(components, DIMENSIONS + 1, DIMENSIONS + 1)
            counts = moments[:, -1, -1] + 1e-9
            means = moments[:, -1, :-1] / counts[:, None]
            scatter = (
                moments[:, :-1, :-1] - counts[:, None, None] * means[:, :, None] * means[:, None]
            )
            covariances = (scatter + 0.5 * np.eye(DIMENSIONS)) / (counts + 5)[:, None, None]
            factors = np.linalg.cholesky(covariances)
            maps = np.linalg.solve(
                factors,
                np.concatenate(
                    [np.broadcast_to(np.eye(DIMENSIONS), factors.shape), -means[..., None]], axis=2
                ),
            )
            squared = features @ (maps.transpose(0, 2, 1) @ maps).reshape(components, -1).T
            shares = softmax(
                np.log(counts)
                - np.log(np.diagonal(factors, axis1=1, axis2=2)).sum(axis=1)
                - squared / 2,
                axis=1,
            )
        weights = np.append(0.95 * (counts + 10) / (counts + 10).sum(), 0.05)
        means = np.vstack([means, np.zeros(DIMENSIONS)])
        factors = np.concatenate([0.95 * factors, 1.3 * np.eye(DIMENSIONS)[None]])
        return cls(weights, centre + means @ whole.T, whole @ factors, states)

    def mixture(self) -> kernel.Mixture:
        constant = (
            gammaln((FREEDOM + DIMENSIONS) / 2)
            - gammaln(FREEDOM / 2)
            - DIMENSIONS / 2 * np.log(FREEDOM * np.pi)
        )
        volumes = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return kernel.Mixture(
            np.log(self.weights) + constant - volumes, self.means, np.linalg.inv(self.factors)
        )

    def walk(
        self, model: VoidModel, start: Array, pairs: int, heat: float, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """Take each row of `start` through so many pairs of a fresh draw and a jump."""
        count = len(start) * pairs
        chosen = random.choice(len(self.weights), count, p=self.weights)
        deviates = random.standard_normal((count, DIMENSIONS)) * np.sqrt(
            FREEDOM / random.chisquare(FREEDOM, (count, 1))
        )
        moves = np.empty((count, 2, DIMENSIONS))
        for index, (mean, factor) in enumerate(zip(self.means, self.factors, strict=True)):
            moves[chosen == index, 0] = mean + deviates[chosen == index] @ factor.T
        first, second = self.archive[random.integers(len(self.archive), size=(2, count))]
        moves[:, 1] = (first - second) * np.exp(
            random.uniform(np.log(0.06), np.log(0.7), (count, 1))
        )
        thresholds = -random.standard_exponential((len(start), 2 * pairs))
        return kernel.advance(
            start,
            moves.reshape(len(start), -1, DIMENSIONS),
            thresholds,
            heat,
            model.problem,
            self.mixture(),
        )


def _anneal(model: VoidModel, random: np.random.Generator, progress: Progress) -> Array:
    """A population carried from the prior to the posterior by sequential Monte Carlo."""
    states, heat = model.from_prior(20 * _PARTICLES, random), 0.0
    for stage in range(200):
        progress(1 - 0.93**stage)
        values = np.nan_to_num(
            kernel.likelihoods(states, model.problem, True)[:, 0], nan=-1e300, neginf=-1e300
        )
        step = 1 - heat
        while 1 / ((weights := softmax(step * values)) ** 2).sum() < 0.5 * _PARTICLES:
            step *= 0.8
        heat += step
        states = states[
            np.searchsorted(
                np.cumsum(weights)[:-1], (np.arange(_PARTICLES) + random.random()) / _PARTICLES
            )
        ]
        states = np.ascontiguousarray(
            Proposal.fitted(states, 3, random).walk(model, states, 4, heat, random)[0][:, -1]
        )
        if heat > 1 - 1e-12:
            break
    return states


class Sampler:
    """Every chain has its own random stream, so the draws do not depend on the threads' timing."""

    def __init__(self, model: VoidModel, progress: Progress) -> None:
        self.model, settings = model, model.settings
        *self._streams, self._random = np.random.default_rng(settings.seed).spawn(
            settings.chains + 1
        )
        self._chains = range(settings.chains)
        self._log_weights: list[Array] = []
        populations: dict[int, Array] = {}
        stage = part(progress, 0, 0.7)
        for_each(
            lambda chain: populations.update({chain: _anneal(model, self._streams[chain], stage)}),
            self._chains,
        )
        self._walkers = [populations[chain] for chain in self._chains]
        self._proposal = Proposal.fitted(np.concatenate(self._walkers), 8, self._random)
        for turn in range(2):
            progress(0.7 + 0.15 * turn)
            self.learn()

    def _walk(self, starts: list[Array], pairs: int) -> list[tuple[Array, Array]]:
        walked: dict[int, tuple[Array, Array]] = {}

        def walk(chain: int) -> None:
            walked[chain] = self._proposal.walk(
                self.model, starts[chain], pairs, 1.0, self._streams[chain]
            )

        for_each(walk, self._chains, silent)
        return [walked[chain] for chain in self._chains]

    def learn(self, more: Array | None = None) -> None:
        """Move the populations on, and fit the proposal to them and to any further states."""
        paths = [states for states, _ in self._walk(self._walkers, 16)]
        self._walkers = [np.ascontiguousarray(path[:, -1]) for path in paths]
        states = np.concatenate(
            [path[:, 7::8].reshape(-1, DIMENSIONS) for path in paths]
            + ([] if more is None else [more])
        )
        self._proposal = Proposal.fitted(
            self._random.permutation(states)[:12_000], 16, self._random
        )

    def rounds(self, pairs: int) -> Iterator[Array]:
        """Fresh chains, as they grow, indexed [chain, draw, coordinate]; `pairs` of steps to a
        draw.
        """
        starts = [walkers[:1] for walkers in self._walkers]
        draws, self._log_weights = self.model.settings.draws, []
        kept = np.empty((len(starts), draws, DIMENSIONS))
        for share in np.array_split(np.arange(draws), max(_ROUNDS, draws * pairs // 10_000)):
            walked = self._walk(starts, len(share) * pairs)
            kept[:, share] = [states[0, 2 * pairs - 1 :: 2 * pairs] for states, _ in walked]
            self._log_weights += [weights.ravel() for _, weights in walked]
            starts = [states[:, -1].copy() for states, _ in walked]
            yield kept[:, : share[-1] + 1]

    def log_evidence(self) -> float:
        """The fresh draws are an importance sample, so this costs nothing more."""
        weights = np.nan_to_num(np.concatenate(self._log_weights), nan=-np.inf, neginf=-np.inf)
        return float(logsumexp(weights) - np.log(len(weights)))
