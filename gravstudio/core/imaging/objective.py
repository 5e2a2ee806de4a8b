"""What the compact inversion minimises, and one step towards its minimum."""

import numpy as np

from gravstudio.core.fields import Array
from gravstudio.core.grid import Grid
from gravstudio.core.imaging.operator import LayerOperator
from gravstudio.core.imaging.settings import CompactSettings
from gravstudio.core.imaging.stencil import add_penalty_gradient
from gravstudio.core.progress import Progress

# These were chosen together on the scenes of the benchmarks.
_SMOOTHNESS = 2.5  # cells over which a step weighs as much as a value
_UPRIGHT = 0.7  # of that, for steps in depth
_SOFTEST = (0.008, 0.08)  # shares of the peak under which a value, and a step, count as none
_STEPS = 25  # of conjugate gradients in an iteration


class Objective:
    """Half the squared misfit, in units of the noise, plus beta times half the penalty."""

    def __init__(
        self,
        grid: Grid,
        faces: Array,
        noise: dict[str, float],
        settings: CompactSettings,
        progress: Progress,
    ) -> None:
        self.operator = operator = LayerOperator(
            grid.shape, grid.spacing, faces, list(noise), progress
        )
        data = np.array([grid[name] / noise[name] for name in noise])
        self.known = ~np.isnan(data)
        self._gains = (operator.scales / list(noise.values())).astype(np.float32)[:, None, None]
        y, x = (np.linspace(-1, 1, count) for count in grid.shape)
        terms = np.array(np.broadcast_arrays(1.0, x, y[:, None]))[
            : {"none": 0, "level": 1, "plane": 3}[settings.background]
        ]
        self._trends = [
            np.linalg.qr((terms * known).reshape(len(terms), known.size).T)[0]
            for known in self.known
        ]
        self.data = self._project(np.nan_to_num(data)).astype(np.float32)
        self.bounds = [
            bound if given is None else given
            for given, bound in ((settings.lower, -np.inf), (settings.upper, np.inf))
        ]

        self._curvature = (
            ((operator.sensitivity * self._gains[:, 0]) ** 2)
            .sum(axis=0)
            .astype(np.float32)[:, None, None]
        )
        hold = np.sqrt(self._curvature)
        if settings.weighting == "depth":
            hold = ((faces[1:] + faces[:-1]) / 2 + np.sqrt(np.prod(grid.spacing)) / 2)[
                :, None, None
            ] ** (-1.0 if grid.main_field[0] == "g" else -2.0)
        self._hold = (hold / hold.max()).astype(np.float32)
        sides = np.array([faces[1] - faces[0], *grid.spacing[::-1]])
        self._stiffness = _SMOOTHNESS * settings.smoothness * np.prod(grid.spacing) ** 0.5 / sides
        self._stiffness[0] *= _UPRIGHT
        self.weights = np.empty((4, len(faces) - 1, *grid.shape), np.float32)
        self.weights[0] = self._hold
        self.weights[1:] = (self._stiffness**2)[:, None, None, None] * self._hold

    def _project(self, fields: Array) -> Array:
        """Drop the gaps, and whatever the background could explain."""
        fields = fields * self.known
        for field, trend in zip(fields, self._trends, strict=True):
            field -= (trend @ (field.ravel() @ trend)).reshape(field.shape)
        return fields

    def predict(self, model: Array) -> Array:
        return self._project(self.operator.forward(model) * self._gains)

    def pull(self, fields: Array, model: Array, beta: float) -> Array:
        out = self.operator.adjoint(fields * self._gains)
        add_penalty_gradient(model, self.weights, np.float32(beta), out)
        return out

    def penalty(self, model: Array) -> float:
        out = np.zeros_like(model)
        add_penalty_gradient(model, self.weights, np.float32(1), out)
        return float(np.vdot(model, out))

    def first_beta(self) -> float:
        direction = self.operator.adjoint(self.data * self._gains) / self._hold
        direction /= np.abs(direction).max()
        return 0.03 * float((self.predict(direction) ** 2).sum()) / self.penalty(direction)

    def reweight(self, model: Array, softness: float, compactness: float) -> None:
        """Weights under which squares act as sparse norms near this model."""
        peak = np.abs(model).max() or np.float32(1)
        before, model = self.penalty(model), model / peak
        # Fully compact is a count of the cells that are not empty, and the total variation.
        p, q = 2 - 2 * compactness, 2 - compactness
        least, least_step = (np.float32(max(softness, floor) ** 2) for floor in _SOFTEST)
        self.weights[0] = self._hold * (model**2 + least) ** np.float32(p / 2 - 1)
        for axis, stiffness in enumerate(self._stiffness):
            step = np.diff(model, axis=axis, append=model.take([-1], axis)) * np.float32(stiffness)
            self.weights[axis + 1] = (
                self._hold
                * np.float32(stiffness**2)
                * (step**2 + least_step) ** np.float32(q / 2 - 1)
            )
        self.weights *= np.float32(before / (self.penalty(model * peak) or before or 1))

    def descend(self, model: Array, beta: float, progress: Progress) -> tuple[Array, Array]:
        """Conjugate gradients on the cells that are free of their bounds, then a projected step."""
        low, high = self.bounds
        residual = self.predict(model) - self.data
        cost = float((residual**2).sum()) + beta * self.penalty(model)
        slope = -self.pull(residual, model, beta)
        free = ~(((model <= low) & (slope < 0)) | ((model >= high) & (slope > 0)))
        scale = free / (
            self._curvature
            + np.float32(beta) * (self.weights[0] + 2 * self.weights[1:].sum(axis=0))
        )
        step, direction = np.zeros_like(model), slope * scale
        size = first = float(np.vdot(slope, direction))
        for turn in range(_STEPS):
            progress(turn / _STEPS)
            if not size > 1e-8 * first:
                break
            bend = self.pull(self.predict(direction), direction, beta)
            length = np.float32(size / float(np.vdot(direction, bend)))
            step += length * direction
            slope -= length * bend
            scaled = slope * scale
            size, last = float(np.vdot(slope, scaled)), size
            direction = scaled + np.float32(size / last) * direction
        for _ in range(8):
            trial = np.clip(model + step, low, high)
            left = self.predict(trial) - self.data
            if float((left**2).sum()) + beta * self.penalty(trial) <= cost:
                return trial, left
            step /= 2
        return model, residual
