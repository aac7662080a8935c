"""How fast a channel is still moving, and how well that is known.

Series are arrays of evenly spaced samples, oldest first, with a column for each channel. Times are in samples.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reduction.arrays import Floats

_TINY = 1e-24  # a variance that only a noiseless series is below
_MAX_CORRELATION = 0.8
_LENGTH_RATIO = 1.2  # between the stretches of history that are tried
_TIME_CONSTANTS = 32
_MAX_SPAN = 60  # more samples in a point are merged, which bounds the work
_SHORTEST_CYCLE = 2.2
_LEAST_CYCLES = 2.5  # fewer cannot be told from drift
_CYCLE_EVIDENCE = 20  # a cycle must explain 40 % of the scatter of 30 samples, or 14 % of 120


@dataclass(frozen=True)
class Trend:
    """`slope` (per sample) over the span of a point, its standard `error`, and the standard error of the mean."""

    slope: Floats
    error: Floats
    mean_error: Floats


def noise_variance(residuals: Floats, length: Floats, parameters: int) -> Floats:
    """The variance of the white noise that would disturb a mean as much as these correlated residuals do.

    Samples run along the last axis but one, and are zero outside the fit's `length`.
    """
    squares = np.einsum("...ij,...ij->...j", residuals, residuals) + _TINY
    lagged = np.einsum("...ij,...ij->...j", residuals[..., 1:, :], residuals[..., :-1, :]) / squares
    # Fitting takes up the slowest of the noise, which makes the rest seem less correlated than it is.
    correlation = np.clip(lagged + (parameters + 2 * lagged) / length, 0.0, _MAX_CORRELATION)
    return squares / np.maximum(length - parameters, 1) * (1 + correlation) / (1 - correlation)


def slope_error(noise: Floats, lengths: Floats | int) -> Floats:
    """The standard error of a slope through `lengths` samples with white `noise`."""
    return noise / np.sqrt(np.maximum(lengths * (lengths**2 - 1) / 12, 0.5))


def straight_line(series: Floats, lengths: Floats, white: Floats) -> Trend:
    """The trend of the last `lengths` samples of each column, whose noise has at least the variance `white`."""
    age = np.arange(len(series) - 1, -1, -1.0)[:, None]
    inside = age < lengths
    x = ((lengths - 1) / 2 - age) * inside
    slope = (x * series).sum(axis=0) / np.maximum((x * x).sum(axis=0), 0.5)
    residuals = (series - (series * inside).sum(axis=0) / lengths - slope * x) * inside
    noise = np.sqrt(np.maximum(noise_variance(residuals, lengths, 2), white))
    return Trend(slope, slope_error(noise, lengths), noise / np.sqrt(lengths))


def scatter_about_line(series: Floats) -> Floats:
    """The standard deviation of each column about its straight line."""
    x = np.arange(len(series)) - (len(series) - 1) / 2
    return (series - np.outer(x, x @ series / (x @ x))).std(axis=0, ddof=2)


def final_trend(series: Floats, white: Floats) -> Trend:
    """The trend at the last sample, from a parabola. Past a crest it is steep, though the line through it is flat."""
    x = np.arange(len(series)) - (len(series) - 1) / 2
    shapes = np.array([np.ones_like(x), x, x**2 - np.mean(x**2)])
    weights = shapes / (shapes**2).sum(axis=1, keepdims=True)
    residuals = series - shapes.T @ (weights @ series)
    noise = np.sqrt(np.maximum(noise_variance(residuals, np.full_like(white, len(x)), 3), white))
    at_end = weights[1] + 2 * x[-1] * weights[2]
    return Trend(at_end @ series, noise * np.linalg.norm(at_end), noise / np.sqrt(len(x)))


def fitted_trend(series: Floats, span: int, slowest: float, white: Floats, hidden: Floats) -> Trend:
    """The trend of the last `span` samples, as the whole approach shows it, with a controller's cycle taken out.

    `white` is the least variance of the noise. `hidden` is a variance that rounding may hide: a reading that is stuck
    on one digit fits perfectly, and must not for that be preferred to the longer history that shows it creeping.
    """
    merged = -(-span // _MAX_SPAN)
    series = series[len(series) % merged :].reshape(-1, merged, series.shape[1]).mean(axis=1)
    approach = _approach(len(series), span // merged, slowest / merged)
    trend, residuals, lengths = approach.fit(series, white / merged, hidden)
    if (wave := cycle(residuals, lengths)).any():
        trend = approach.fit(series - wave, white / merged, hidden)[0]
    return Trend(trend.slope / merged, trend.error / merged, trend.mean_error)


class _Approach:
    """Fits of a level, a creep at the slowest time constant, and a decay at any other, to the history of a channel.

    The slope of a point's own samples is a noisy thing. The samples before them lie on the same curve and pin it down,
    as far back as the curve holds. A stretch that reaches past a step fits badly, and so is never the one chosen.
    """

    def __init__(self, length: int, span: int, slowest: float) -> None:
        steps = max(round(np.log(length / span) / np.log(_LENGTH_RATIO)), 1)
        lengths = np.unique(np.geomspace(span, length, steps + 1).round())
        self._span = span
        self._lengths = lengths[:, None]
        age = np.arange(length - 1, -1, -1.0)
        inside = age < self._lengths
        since = np.where(inside, self._lengths - 1 - age, 0.0)
        slowest = max(slowest, 1.5 * span)
        creep = -np.expm1(-since / slowest) * inside
        creep -= inside * creep.sum(axis=1, keepdims=True) / self._lengths
        self._fixed = _unit(np.stack([inside * 1.0, creep], axis=1))
        constants = np.geomspace(span / 60, 0.93 * slowest, _TIME_CONSTANTS)[:, None]
        decays = np.exp(-since[:, None] / constants) * inside[:, None]
        self._decays = _unit(decays - decays @ self._fixed.mT @ self._fixed)
        x = np.where(age < span, (span - 1) / 2 - age, 0.0)
        self._fixed_slope = (self._fixed[:, 1] @ x / (x @ x))[:, None]
        self._decay_slope = (self._decays @ x / (x @ x))[..., None]

    def fit(self, series: Floats, white: Floats, hidden: Floats) -> tuple[Trend, Floats, Floats]:
        """The best-known trend, its residuals, and the length of the stretch that gave it."""
        fixed = self._fixed @ series
        rest = (series - self._fixed.mT @ fixed) * (self._fixed[:, 0, :, None] > 0)
        sizes = self._decays @ rest
        gain = sizes**2
        best = gain.argmax(axis=1)[:, None] == np.arange(_TIME_CONSTANTS)[:, None]
        residuals = rest - self._decays.mT @ (sizes * best)
        variance = np.maximum(noise_variance(residuals, self._lengths, 3), white)

        # Every time constant counts by its likelihood, so that doubt about it widens the error.
        assumed = np.maximum(variance, hidden)
        weights = np.exp((gain - gain.max(axis=1, keepdims=True)) / (2 * assumed[:, None]))
        weights /= weights.sum(axis=1, keepdims=True)
        slopes = sizes * self._decay_slope
        slope = (weights * slopes).sum(axis=1)
        doubt = (weights * (slopes - slope[:, None]) ** 2).sum(axis=1)
        leverage = self._fixed_slope**2 + (weights * self._decay_slope**2).sum(axis=1)

        chosen, columns = (assumed * leverage + doubt).argmin(axis=0), np.arange(series.shape[1])
        trend = Trend(
            (slope + fixed[:, 1] * self._fixed_slope)[chosen, columns],
            np.sqrt(variance * leverage + doubt * variance / assumed)[chosen, columns],
            np.sqrt(variance[chosen, columns] / self._span),
        )
        return trend, residuals[chosen, :, columns].T, self._lengths[chosen, 0]


_approach = functools.lru_cache(maxsize=4)(_Approach)


def cycle(residuals: Floats, lengths: Floats) -> Floats:
    """The sine wave that stands out of the last `lengths` residuals, as a controller's does; zero where none does."""
    frequencies, waves = _waves(len(residuals))
    amplitudes = (waves @ residuals).conj() * 2 / lengths
    amplitudes *= frequencies[:, None] * lengths >= _LEAST_CYCLES
    best = np.abs(amplitudes).argmax(axis=0)
    amplitude = amplitudes[best, np.arange(len(best))]
    share = np.abs(amplitude) ** 2 * lengths / 2 / ((residuals**2).sum(axis=0) + _TINY)
    return (waves[best].T * amplitude).real * (share > _CYCLE_EVIDENCE / (lengths + _CYCLE_EVIDENCE))


@functools.lru_cache(maxsize=12)  # the stretches of one channel's history, which the next channel needs again
def _waves(length: int) -> tuple[Floats, NDArray[np.complex128]]:
    frequencies = np.arange(_LEAST_CYCLES, min(length / _SHORTEST_CYCLE, 60), 0.25) / length
    return frequencies, np.exp(2j * np.pi * frequencies[:, None] * np.arange(length))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
