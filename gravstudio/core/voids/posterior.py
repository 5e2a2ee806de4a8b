"""Running the void model, and what it gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gravstudio.core.errors import Cancelled
from gravstudio.core.fields import Array
from gravstudio.core.machine import one_thread_for_algebra
from gravstudio.core.notes import Note, warning
from gravstudio.core.points import Survey
from gravstudio.core.progress import Progress, part, silent
from gravstudio.core.stations import Stations
from gravstudio.core.voids.diagnostics import effective_size, r_hat
from gravstudio.core.voids.notes import VoidNote
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.stations import chosen_stations

R_HAT_LIMIT, FEWEST_EFFECTIVE = 1.01, 400
STRONG_EVIDENCE = 20.0  # a Bayes factor
_PAIRS = (
    10,
    24,
    64,
)  # of steps to a draw, in the first run and in those after it if it mixed badly


@dataclass(frozen=True, eq=False)
class Posterior:
    """Samples of one cuboid, the offset and the noise."""

    samples: Mapping[str, Array]
    """By parameter, indexed [chain, draw]; in SI, and degrees anticlockwise from east."""
    coordinates: Array
    """The same samples as the sampler holds them."""
    stations: Stations
    settings: VoidSettings
    """With the priors as they were applied."""
    log_bayes_factor: float
    """Of a void against noise alone."""
    finished: bool

    @cached_property
    def summary(self) -> dict[str, dict[str, float]]:
        """For each parameter: mean, q05, q95, rhat and ess."""
        return {
            name: {
                "mean": float(draws.mean()),
                "q05": float(np.quantile(draws, 0.05)),
                "q95": float(np.quantile(draws, 0.95)),
                "rhat": r_hat(draws),
                "ess": effective_size(draws),
            }
            for name, draws in self.samples.items()
        }

    @property
    def worst_r_hat(self) -> float:
        return max(each["rhat"] for each in self.summary.values())

    @property
    def least_effective(self) -> float:
        return min(each["ess"] for each in self.summary.values())

    @property
    def converged(self) -> bool:
        return self.worst_r_hat < R_HAT_LIMIT and self.least_effective > FEWEST_EFFECTIVE

    @property
    def evidence(self) -> bool:
        """Whether the data favour a void strongly over noise alone."""
        return bool(self.log_bayes_factor > np.log(STRONG_EVIDENCE))

    @property
    def warnings(self) -> list[Note]:
        found = []
        if not self.evidence:
            found.append(
                warning(
                    VoidNote.NO_EVIDENCE,
                    "The data show no evidence of a void: noise explains them about as well. "
                    "The estimates only say where one could still hide.",
                )
            )
        if not self.converged:
            found.append(
                warning(
                    VoidNote.NOT_CONVERGED,
                    f"The chains have not converged (R-hat {self.worst_r_hat:.3f}, "
                    f"{self.least_effective:.0f} "
                    "effective samples), so do not trust these estimates. Run with more draws.",
                    settings=["draws"],
                )
            )
        return found


@one_thread_for_algebra
def sample_voids(
    data: Survey,
    settings: VoidSettings | None = None,
    *,
    progress: Progress = silent,
    on_update: Callable[[Posterior], None] | None = None,
) -> Posterior:
    """Sample the posterior of one rotated cuboid under a grid or stations of gz or tzz.

    `on_update` gets the samples as they grow. If cancelled, it returns those that it has.
    """
    from gravstudio.core.voids import kernel
    from gravstudio.core.voids.model import VoidModel
    from gravstudio.core.voids.sampler import Sampler

    settings = settings or VoidSettings()
    model = VoidModel(chosen_stations(data, settings)[0], settings)
    sampler, without = Sampler(model, part(progress, 0, 0.5)), model.log_evidence_without_void()
    deviates = np.random.default_rng([settings.seed, 5]).standard_normal(
        (settings.chains, settings.draws)
    )

    def posterior(u: Array, finished: bool) -> Posterior:
        offset = kernel.likelihoods(u.reshape(-1, u.shape[-1]), model.problem, True).reshape(
            *u.shape[:2], 3
        )
        offsets = offset[..., 1] + np.sqrt(offset[..., 2]) * deviates[:, : u.shape[1]]
        return Posterior(
            model.parameters(u, offsets),
            u.copy(),
            model.stations,
            model.settings,
            sampler.log_evidence() - without,
            finished,
        )

    so_far = None
    try:
        for turn, pairs in enumerate(_PAIRS):
            for so_far in sampler.rounds(pairs):
                if on_update and so_far.shape[1] >= 10:
                    on_update(posterior(so_far, False))
                progress(1 - 0.5 ** (turn + 1 + so_far.shape[1] / settings.draws))
            assert so_far is not None
            result = posterior(so_far, True)
            # A longer run replaces a poor one whole, so that no kept draw has steered the proposal.
            if (
                pairs == _PAIRS[-1]
                or (result.worst_r_hat < 1.006 and result.least_effective > so_far[..., 0].size / 6)
                or settings.draws < 1000
            ):
                break
            sampler.learn(so_far.reshape(-1, so_far.shape[-1]))
    except Cancelled:
        if so_far is None or so_far.shape[1] < 10:
            raise
        return posterior(so_far, False)
    return result
