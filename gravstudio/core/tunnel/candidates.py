"""From the peaks of a search to tunnels with sizes and uncertainties."""

from dataclasses import dataclass

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.progress import Progress
from gravstudio.core.tunnel.background import Background
from gravstudio.core.tunnel.line import Line
from gravstudio.core.tunnel.search import Search, chance_of

_MOST_CANDIDATES = 5
_WORTH_LISTING = 0.3  # a false-alarm probability; the best candidate is listed whatever its own


@dataclass(frozen=True)
class Candidate:
    """A possible tunnel. Lengths are in metres, and errors are one standard deviation."""

    position: float
    depth: float
    radius: float
    p_false_alarm: float
    """The chance that the whole search finds one as convincing in a line with no tunnel."""
    position_error: float
    depth_error: float
    radius_error: float
    contrast: float


_Fitted = tuple[Array, float, float]  # position and depth; squared radius; false-alarm probability


def one_by_one(
    line: Line, values: Array, places: Array, search: Search, by_chance: Array, progress: Progress
) -> tuple[list[_Fitted], Background]:
    """Take the best template, refine all that are taken, and search what they leave."""
    signed, templates = line.settings.peak == "signed", line.signals(places)

    def given(others: Array, tried: Array) -> Search:
        return Search(
            search.backgrounds, tried, signed, _slopes(line, others).reshape(-1, len(values))
        )

    taken, sizes = np.empty((0, 2)), np.empty(0)
    chances: list[float] = []
    background = search.backgrounds[0]
    while len(taken) < min(_MOST_CANDIDATES, max(len(values) // 8, 1)):
        progress(len(taken) / _MOST_CANDIDATES)
        found = (given(taken, templates) if chances else search).run(values[None])
        chance = chance_of(found.strength[0], by_chance)
        if chances and chance > _WORTH_LISTING:
            break
        chances.append(chance)
        convincing = chance < line.settings.false_alarms
        if convincing or len(chances) == 1:
            background = search.backgrounds[(found.with_it if convincing else found.without_it)[0]]
        whitener = search.backgrounds[found.with_it[0]].whitener
        taken, sizes = _refined(
            line, values, whitener, np.vstack([taken, places[found.template[0]]])
        )
        rest = (values - sizes @ line.signals(taken)) @ whitener
        if chance > _WORTH_LISTING or np.linalg.norm(rest) < 1e-4 * np.linalg.norm(
            values @ whitener
        ):
            break
    # A tunnel that was taken first was judged with the others still in the data, posing as clutter.
    for index in range(len(taken)):
        if others := [other for other in range(index + 1, len(taken)) if chances[other] < 0.002]:
            strength = (
                given(taken[others], line.signals(taken[[index]])).run(values[None]).strength[0]
            )
            chances[index] = chance_of(strength, by_chance)
    # Looking again is a further chance for luck, so no later find counts for more than an earlier.
    chances = np.maximum.accumulate(chances).tolist()
    return [
        each for each in zip(taken, sizes, chances, strict=True) if each[1] > 0 or not signed
    ], background


def _slopes(line: Line, places: Array) -> Array:
    """Each unit tunnel's signal, and its change with position and, unless that is known, depth."""
    step = 1e-5 * (places[:, 1:] + line.sensor.height)
    moves = np.eye(2)[: 1 if line.settings.depth else 2]
    slopes = [
        (line.signals(places + step * move) - line.signals(places - step * move)) / (2 * step)
        for move in moves
    ]
    return np.stack([line.signals(places), *slopes], axis=1)


def _refined(line: Line, values: Array, whitener: Array, places: Array) -> tuple[Array, Array]:
    """Move tunnels off the search's lattice to where they fit best. Their sizes are linear."""
    from scipy.optimize import least_squares

    white, depths = values @ whitener, line.depths()
    free = np.s_[:, : 1 if line.settings.depth else 2]
    low, high = (
        np.array([line.stations[0], depths[0] / 2]),
        np.array([line.stations[-1], 1.5 * depths[-1]]),
    )

    def solved(shares: Array) -> tuple[Array, Array, Array]:
        moved = places.copy()
        moved[free] = (
            low + (high - low) * np.resize(shares.reshape(len(places), -1).T, (2, len(places))).T
        )[free]
        design = (line.signals(moved) @ whitener).T
        sizes = np.linalg.lstsq(design, white)[0]
        return moved, sizes, (white - design @ sizes) / np.linalg.norm(white)

    start = np.clip(((places - low) / (high - low))[free].ravel(), 1e-9, 1 - 1e-9)
    return solved(
        least_squares(
            lambda shares: solved(shares)[2], start, bounds=(0, 1), max_nfev=40, gtol=1e-14
        ).x
    )[:2]


def described(line: Line, found: list[_Fitted], background: Background) -> list[Candidate]:
    candidates = []
    for place, size, chance in found:
        slopes = _slopes(line, place[None])[0] @ background.whitener
        slopes[1:] *= size
        norms = np.linalg.norm(slopes, axis=1) + 1e-300
        unit = slopes / norms[:, None]
        errors = np.append(np.sqrt(np.diag(np.linalg.pinv(unit @ unit.T))) / norms, 0).tolist()
        radius = abs(size) ** 0.5
        candidates.append(
            Candidate(
                position=float(place[0]),
                depth=float(place[1]),
                radius=float(radius),
                p_false_alarm=chance,
                position_error=errors[1],
                depth_error=errors[2],
                radius_error=errors[0] / (2 * radius + 1e-300),
                contrast=line.settings.contrast * (1 if size > 0 else -1),
            )
        )
    return sorted(
        candidates, key=lambda each: (each.p_false_alarm, -each.radius / each.radius_error)
    )


def by_the_paper(
    line: Line, values: Array, background: Background, progress: Progress
) -> tuple[list[Candidate], Array]:
    """The one highest peak of the paper's filter, against the peaks that chance gives it."""
    filters = [(depth, *line.paper_filter(depth)) for depth in line.depths()]
    places = np.concatenate(
        [np.column_stack([even, np.full(len(even), depth)]) for depth, even, _ in filters]
    )
    matrix = np.concatenate([each for _, _, each in filters])
    coloured = background.colour() @ matrix.T
    # One divisor for each depth, since the paper's threshold does not vary along the line.
    spread = np.repeat(
        np.sqrt((coloured**2).sum(axis=0).reshape(len(filters), -1).mean(axis=1)),
        len(filters[0][1]),
    )
    fold = np.positive if line.settings.peak == "signed" else np.abs
    random, draws = np.random.default_rng(1), []
    for batch in range(8):
        progress(batch / 8)
        draws.append(
            fold(random.standard_normal((500, len(coloured))) @ coloured / spread).max(axis=1)
        )
    by_chance, sizes = np.sort(np.concatenate(draws)), matrix @ values
    best = int(fold(sizes / spread).argmax())
    chance = chance_of(abs(sizes[best]) / spread[best], by_chance)
    return described(line, [(places[best], sizes[best], chance)], background), by_chance
