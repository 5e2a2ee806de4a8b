"""The search of a line for its most convincing tunnel, and what chance alone would find."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress, silent
from gravstudio.core.tunnel.background import Background

_EFFORT = 8e9  # multiplications spent on lines with no tunnel
_TAIL = 40  # draws in the tail, beyond which the law of a Gaussian field's maximum takes over


@dataclass(frozen=True)
class Found:
    """For each line: the strength of its best template, which that is, and the backgrounds."""

    strength: Array
    """In standard deviations: the root of twice the gain in log likelihood."""
    template: Array
    with_it: Array
    without_it: Array


class Search:
    """Templates tried against lines, by the ratio of their likelihoods.

    With one background, that is known. With several, the likeliest and its size are chosen
    anew with each template and without, so that a tunnel does not pass for clutter.
    """

    def __init__(
        self,
        backgrounds: Sequence[Background],
        templates: Array,
        signed: bool,
        explained: Array | None = None,
    ) -> None:
        """Rows of `explained` are signals already found, whose sizes are left free."""
        self.backgrounds, self._signed = backgrounds, signed
        self._whiteners, self._units = [], []
        for background in backgrounds:
            whitener = background.whitener
            if explained is not None:
                basis = np.linalg.qr((explained @ whitener).T)[0]
                whitener = whitener - whitener @ basis @ basis.T
            units = templates @ whitener
            units /= np.linalg.norm(units, axis=1, keepdims=True) + 1e-300
            self._whiteners.append(whitener)
            self._units.append(units.astype(np.float32).T)
        self._count = len(backgrounds[0].variances) - (0 if explained is None else len(explained))
        self._nulls: dict[int, Array] = {}

    def run(self, lines: Array) -> Found:
        rows = np.arange(len(lines))
        with_it, without_it, best = np.empty((3, len(self.backgrounds), len(lines)))
        for index, background in enumerate(self.backgrounds):
            white = lines @ self._whiteners[index]
            size = np.linalg.norm(white, axis=1) + 1e-300
            cosines = (white / size[:, None]).astype(np.float32) @ self._units[index]
            best[index] = chosen = (cosines if self._signed else np.abs(cosines)).argmax(axis=1)
            cosine = cosines[rows, chosen].astype(float)
            cosine = np.maximum(cosine, 0) if self._signed else np.abs(cosine)
            if len(self.backgrounds) == 1:
                without_it[index], with_it[index] = 0, (cosine * size) ** 2
            else:
                without_it[index] = (
                    -2 * self._count * np.log(size) - np.log(background.variances).sum()
                )
                with_it[index] = without_it[index] - self._count * np.log(
                    np.maximum(1 - cosine**2, 1e-7)
                )
        winner = with_it.argmax(axis=0)
        strength = np.sqrt(with_it.max(axis=0) - without_it.max(axis=0))
        return Found(strength, best[winner, rows].astype(int), winner, without_it.argmax(axis=0))

    def by_chance(self, background: int, progress: Progress = silent) -> Array:
        """The strengths, ascending, that the whole search finds in lines with no tunnel."""
        if background not in self._nulls:
            colour, random = self.backgrounds[background].colour(), np.random.default_rng(1)
            # Fewer where each is dear, to keep the longest lines to a few seconds.
            draws = np.clip(_EFFORT / sum(each.size for each in self._units), 1000, 20_000)
            found: list[Array] = []
            while len(found) * 500 < draws:
                progress(len(found) * 500 / draws)
                found.append(self.run(random.standard_normal((500, len(colour))) @ colour).strength)
            self._nulls[background] = np.sort(np.concatenate(found))
        return self._nulls[background]


def chance_of(strength: float, by_chance: Array) -> float:
    anchor = by_chance[-_TAIL]
    if strength <= anchor:
        return float(np.mean(by_chance >= strength))
    return float(_TAIL / len(by_chance) * strength / anchor * np.exp((anchor**2 - strength**2) / 2))


def threshold(probability: float, by_chance: Array) -> float:
    """The strength that a line with no tunnel exceeds with this probability."""
    if probability >= _TAIL / len(by_chance):
        return float(np.quantile(by_chance, 1 - probability))
    strengths = by_chance[-_TAIL] + np.linspace(0, 4, 200)
    chances = [-np.log(chance_of(each, by_chance)) for each in strengths]
    return float(np.interp(-np.log(probability), chances, strengths))
