"""The settling time in force: the one that is stated, or a default that the rig's own approaches may lengthen."""

import functools

import numpy as np

from reduction.arrays import Floats
from reduction.steady.settings import Averaging
from reduction.steady.trend import noise_variance

_BINS = 24  # into which every stretch of history is averaged
_STRETCH_RATIO = 1.2
_FOLDS = np.geomspace(0.25, 16, 169)  # time constants in a stretch, in steps of 2.5 %
_LEAST_FOLDS, _MOST_FOLDS = 1.0, 6.0  # with fewer it may be a ramp or a crest, and with more a step
LEAST_TRAVEL = 2.0  # tolerances; less is the wander of a rig at rest
_MISFIT = 0.1  # tolerances of scatter about the curve that any channel may have
_NOISES = 1.5  # times the scatter of a bin, that a noisy channel may have
_PRECISE = 0.05  # relative error at which the shortest, and so the most recent, stretch is good enough
_USABLE = 0.12
_CLEARLY_LONGER = 1.05


class Settling:
    """The settling `time` (s), which only ever grows, and outlives the gate's breaks.

    `column` is the watched channel that lengthened it last.
    """

    def __init__(self, averaging: Averaging, *, learns: bool) -> None:
        self.learns = learns and averaging.settling_time is None
        self.time = averaging.slowest
        self.column = 0

    def learn(self, series: Floats, span: int, interval: float) -> bool:
        """Adopt the time constant of an approach that `series` ends with, if it is clearly longer. Say if one was.

        `series` is in tolerances, with `span` samples in a point, `interval` seconds apart.
        """
        before = self.time
        for column, (samples, error) in _approaches(series, max(span, _BINS)).items():
            if samples * interval * (1 - 2 * error) > _CLEARLY_LONGER * self.time:
                self.time, self.column = max(float(f"{samples * interval:.2g}"), self.time), column
        return self.time > before


def _approaches(series: Floats, shortest: int) -> dict[int, tuple[float, float]]:
    """The time constant (in samples) and its relative error, for each column that ends with an exponential."""
    if len(series) < shortest:
        return {}
    lengths = np.geomspace(shortest, len(series), round(np.log(len(series) / shortest) / np.log(_STRETCH_RATIO)) + 1)
    folds, errors, misfits = _fit(_binned(series, lengths))
    # Steps of the set point can add up to a curve, but they stray from it by more than the noise explains.
    noise = np.median(np.abs(np.diff(series[-shortest:], axis=0)), axis=0) / np.sqrt(lengths / _BINS)[:, None]
    errors[misfits > np.maximum(_MISFIT, _NOISES * noise)] = np.inf
    best = np.maximum(errors, _PRECISE).argmin(axis=0)
    return {
        column: (lengths[at] / folds[at, column], errors[at, column])
        for column, at in enumerate(best.tolist())
        if errors[at, column] < _USABLE
    }


def _binned(series: Floats, lengths: Floats) -> Floats:
    """The last `lengths` samples as bins[stretch, bin, column]."""
    sums = np.concatenate([np.zeros_like(series[:1]), series.cumsum(axis=0)])
    edges = len(series) - np.outer(lengths, np.linspace(1, 0, _BINS + 1))
    whole = np.clip(edges.astype(int), 0, len(series) - 1)
    at_edges = sums[whole] + (edges - whole)[..., None] * series[whole]
    return np.diff(at_edges, axis=1) * _BINS / lengths[:, None, None]


def _fit(bins: Floats) -> tuple[Floats, Floats, Floats]:
    """For each stretch: the time constants in it, their relative error, and the scatter about the curve.

    The error is infinite where a stretch is no approach.
    """
    curves, sensitivities = _curves()
    bins = bins - bins.mean(axis=1, keepdims=True)
    sizes = curves @ bins
    best = np.abs(sizes).argmax(axis=1)
    size = np.take_along_axis(sizes, best[:, None], axis=1)
    fitted = curves[best].mT * size
    residuals = bins - fitted
    sensitivity = sensitivities[best] * np.abs(size[:, 0])
    errors = np.sqrt(noise_variance(residuals, np.array(float(_BINS)), 3)) / sensitivity
    folds = _FOLDS[best]
    seen = (folds >= _LEAST_FOLDS) & (folds <= _MOST_FOLDS) & (np.ptp(fitted, axis=1) > LEAST_TRAVEL)
    return folds, np.where(seen, errors, np.inf), residuals.std(axis=1)


@functools.cache
def _curves() -> tuple[Floats, Floats]:
    """An exponential of unit size for each of `_FOLDS`, and how much a relative change of time constant alters it."""
    curves = np.exp(-np.outer(_FOLDS, np.arange(_BINS) / _BINS))
    curves -= curves.mean(axis=1, keepdims=True)
    curves /= np.linalg.norm(curves, axis=1, keepdims=True)
    return curves, np.linalg.norm(np.gradient(curves, np.log(_FOLDS), axis=0), axis=1)
