"""Brown's model of one survey: between people's parameters and the sampler's coordinates."""

import numpy as np
from scipy import linalg
from scipy.special import expit, logit, logsumexp

from gravstudio.core.fields import Array
from gravstudio.core.stations import Stations
from gravstudio.core.units import G
from gravstudio.core.voids import kernel
from gravstudio.core.voids.priors import with_priors
from gravstudio.core.voids.settings import VoidSettings
from gravstudio.core.voids.soil import soil_covariance


class VoidModel:
    def __init__(self, stations: Stations, settings: VoidSettings) -> None:
        self.stations, self.settings = stations, with_priors(stations, settings)
        self.field, priors = stations.main_field, self.settings
        points = np.column_stack([stations.easting, stations.northing])
        heights, values = np.broadcast_to(stations.height, stations.shape), stations[self.field]
        self.centre, self.length, self.spread = (
            points.mean(axis=0),
            np.ptp(points, axis=0).max(),
            values.std(),
        )
        self.offset = priors.offset or 0.0

        self.white = np.ones(len(values))
        if stations.error is not None and stations.error.any():
            self.white = (
                np.maximum(stations.error / np.median(stations.error[stations.error > 0]), 0.1) ** 2
            )
        soil = soil_covariance(points, heights, self.field, settings.clutter)
        if settings.clutter:  # its level is large and is the offset's to explain
            soil = soil - soil.mean(axis=0) - soil.mean(axis=1, keepdims=True) + soil.mean()
        self.soil_variance = np.diag(soil).mean()
        strengths, axes = linalg.eigh(soil / self.soil_variance, np.diag(self.white))
        medians = np.array([priors.distance, priors.size, priors.elongation, priors.noise]) / [
            self.length,
            self.length,
            1,
            self.spread,
        ]
        spreads = [
            priors.distance_spread,
            priors.size_spread,
            priors.elongation_spread,
            priors.noise_spread,
        ]
        rest = [
            priors.contrast_spread / abs(priors.contrast),
            (priors.offset_spread or 0) / self.spread,
        ]
        self.problem = kernel.Problem(
            stations=self.scaled(points, heights),
            gradient=self.field == "tzz",
            strength=float(
                G * priors.contrast * (1 if self.field == "tzz" else self.length) / self.spread
            ),
            rotation=np.ascontiguousarray(axes.T),
            soil=np.maximum(strengths, 0),
            data=axes.T @ (values - self.offset) / self.spread,
            ones=axes.sum(axis=0),
            correlated=settings.soil == "correlated",
            priors=np.append(np.column_stack([np.log(medians), spreads]), rest),
        )

    def scaled(self, points: Array, heights: Array) -> Array:
        return np.column_stack([points - self.centre, heights]) / self.length

    def from_prior(self, count: int, random: np.random.Generator) -> Array:
        """Equations 2 and 3, as rows of the sampler's coordinates."""
        p = self.problem.priors
        d, nu, gamma, sigma = np.exp(
            p[0:8:2, None] + p[1:8:2, None] * random.standard_normal((4, count))
        )
        alpha, beta, xi, theta, phi = random.uniform(1e-9, 1 - 1e-9, (5, count))
        deviate = np.maximum(random.standard_normal(count), -0.999 / p[8])
        across, radius = (
            d * np.sqrt(1 - alpha**2) * np.exp(2j * np.pi * theta),
            np.log1p(gamma) * np.exp(2j * np.pi * phi),
        )
        noises = [np.log(sigma), random.standard_normal(count)]
        if self.problem.correlated:
            noises = [np.log(sigma * np.sqrt(share)) for share in (1 - xi, xi)]
        mass = nu * d**2 * (1 + p[8] * deviate)
        return np.column_stack(
            [
                across.real,
                across.imag,
                np.log(alpha * d),
                np.log(mass),
                logit(beta),
                radius.real,
                radius.imag,
                deviate,
                *noises,
            ]
        )

    def parameters(self, u: Array, offsets: Array) -> dict[str, Array]:
        """People's parameters, in SI and degrees, of coordinates along the last axis."""
        u = np.moveaxis(u, -1, 0)
        contrast, depth = 1 + self.problem.priors[8] * u[7], np.exp(u[2]) * self.length
        volume, thickness = np.exp(u[3]) / contrast * self.length**3, 2 * depth * expit(u[4])
        side, stretch = np.sqrt(volume / thickness), np.exp(np.hypot(u[5], u[6]))
        # An axis repeats every half turn, so its angle is reported about its own mean.
        turn = np.exp(1j * np.arctan2(u[6], u[5]))
        middle = np.angle(turn.mean())
        found = {
            "easting": self.centre[0] + u[0] * self.length,
            "northing": self.centre[1] + u[1] * self.length,
            "depth": depth,
            "volume": volume,
            "length": side * stretch,
            "width": side / stretch,
            "thickness": thickness,
            "rotation": np.degrees(middle + np.angle(turn * np.exp(-1j * middle))) / 2,
            "contrast": contrast * self.settings.contrast,
            "offset": self.offset + offsets * self.spread,
            "noise": np.exp(u[8]) * self.spread,
        }
        if self.problem.correlated:
            found |= {
                "noise": np.hypot(np.exp(u[8]), np.exp(u[9])) * self.spread,
                "soil_fraction": expit(2 * (u[9] - u[8])),
            }
        return found

    def anomalies(self, u: Array, stations: Array) -> Array:
        """For each row of coordinates, the void's field in SI at some scaled stations."""
        out = np.empty((len(u), len(stations)))
        for row, field in zip(u, out, strict=True):
            kernel.anomaly(row, self.problem, stations, field)
        return out * self.spread

    def log_evidence_without_void(self) -> float:
        """By quadrature over the two noise parameters."""
        mean, deviation = self.problem.priors[6:8]
        log_sigma = np.arange(
            min(mean - 5 * deviation, -4), max(mean + 5 * deviation, 2), min(0.03, deviation / 3)
        )
        odds = np.arange(-9, 12, 0.3) if self.problem.correlated else np.array([-np.inf])
        weights = (
            np.log(0.3 * expit(odds) * expit(-odds)) if self.problem.correlated else np.zeros(1)
        )
        density = -0.5 * ((log_sigma - mean) / deviation) ** 2
        u = np.zeros((len(odds), len(log_sigma), kernel.DIMENSIONS))
        for column, sign in ((8, 1), (9, -1)):
            u[..., column] = log_sigma - np.logaddexp(0, sign * odds[:, None]) / 2
        values = kernel.likelihoods(u.reshape(-1, kernel.DIMENSIONS), self.problem, False)[:, 0]
        return float(
            logsumexp(values.reshape(u.shape[:2]) + weights[:, None] + density - logsumexp(density))
        )
