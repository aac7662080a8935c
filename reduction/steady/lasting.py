"""Finds a drift that is significant and does not die away, as on a rig that is much slower than its settling time.

Such a drift may be small enough to pass the gate and yet go on for hours. Amounts are in tolerances, times in samples,
and a slope times the settling time is a `reach`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from reduction.arrays import Floats
from reduction.steady.settling import LEAST_TRAVEL
from reduction.steady.trend import cycle, noise_variance, straight_line

_HARMLESS = 1 / 12  # a reach that would need twelve settling times to cover a tolerance
_CHANCE = 0.025  # that noise alone lifts a harmless drift over that, in any of the channels
_BEYOND_DOUBT = 3.0  # standard errors
_CURVED = 12.0  # variances that a decay must explain to be believed: about 3.5 standard errors
_CURVED_AT_REST = 36.0  # the same with no approach in sight, where a curve is more likely wander
_DYING = 4.0  # variances by which two decays must fit better than a line and a decay
_MISFIT = 2.0  # times the scatter of the point's own samples, that a longer stretch may have
_LONG = 4  # points' lengths
_STRETCH_RATIO = 1.3
_MAX_SPAN = 60  # more samples in a point are merged, which bounds the work
_TIME_CONSTANTS = 32
_LIKELY = 30.0  # variances by which a time constant may fit worse than the best


@dataclass(frozen=True)
class _Fit:
    """A line, with a decay beside it if the stretch is `curved`.

    It is `opposed` if the decay runs against the line. `stretch` is the samples without their cycle, and `squares`
    what the curve leaves of them, in units of the noise's `variance`.
    """

    stretch: Floats
    slope: float
    error: float
    scatter: float
    curved: bool = False
    opposed: bool = False
    squares: float = 0.0
    variance: float = 1.0


@dataclass(frozen=True)
class _Decays:
    """Fits of a shape and a decay, one for each time constant, with the best one's `residuals` and its decay's `start`.

    `multiples` are those of the shape, `leverages` their variances in unit noise, and `gains` the squares explained.
    """

    multiples: Floats
    leverages: Floats
    gains: Floats
    residuals: Floats
    start: float


def lasting_slope(series: Floats, span: int, slowest: float, floor: float, most: float, channels: int) -> float | None:
    """The lasting slope of one channel's `series`, if it has one that matters.

    `floor` is the least variance of a sample, `most` the largest reach that the gate lets pass, and `channels` the
    number that are put to this test.
    """
    merged = -(-span // _MAX_SPAN)
    series = series[len(series) % merged :].reshape(-1, merged).mean(axis=1)
    span, slowest, floor = span // merged, slowest / merged, floor / merged
    time_constants = _ladder(span / 60, slowest / most)
    fits = list(_fits(series, span, time_constants, floor))
    fit = min((each for each in fits if each.curved == fits[-1].curved), key=lambda each: each.error)
    reach, error = abs(fit.slope) * slowest, fit.error * slowest
    if reach - NormalDist().inv_cdf(1 - _CHANCE / channels) * error <= _HARMLESS:
        return None
    # A rig at rest wanders, and any short piece of that has a slope. So one of three things must bear the drift out.
    own = straight_line(_tamed(series[-span:])[:, None], np.array([float(span)]), np.array([floor]))
    in_the_point = own.slope[0] * np.sign(fit.slope) > _BEYOND_DOUBT * own.error[0]
    all_along = len(fit.stretch) >= _LONG * span or (not fit.curved and len(fits[-1].stretch) == len(series))
    under_a_crest = fit.opposed and reach - _BEYOND_DOUBT * error > 1
    lasts = under_a_crest or ((in_the_point or all_along) and not _is_dying(fit, time_constants))
    return fit.slope / merged if lasts else None


def _tamed(samples: Floats) -> Floats:
    """The samples, with the median of three in place of any that is a tolerance from it, as after two spikes."""
    middle = np.pad(np.median([samples[:-2], samples[1:-1], samples[2:]], axis=0), 1, mode="edge")
    return np.where(np.abs(samples - middle) > 1, middle, samples)


def _is_dying(fit: _Fit, time_constants: Floats) -> bool:
    """Whether a slow decay fits better than the line."""
    if not fit.curved:
        return False
    slowest = time_constants[-1]
    shape = np.exp(-np.arange(len(fit.stretch)) / slowest)
    left = _closely(shape, time_constants[time_constants < slowest / 2], fit.stretch).residuals
    return bool(fit.squares - left @ left / fit.variance > _DYING)


def _fits(series: Floats, span: int, time_constants: Floats, floor: float) -> Iterator[_Fit]:
    """Fits to the point's samples and to ever more history, as far back as the curve holds."""
    steps = round(np.log(len(series) / span) / np.log(_STRETCH_RATIO)) + 1
    own, evidence = None, _CURVED if np.ptp(series) > LEAST_TRAVEL else _CURVED_AT_REST
    for length in np.unique(np.geomspace(len(series), span, steps + 1).round().astype(int)):
        fit = _fit(series[-length:], time_constants, floor, evidence)
        own = own or fit
        if own is not fit and not fit.scatter <= _MISFIT * own.scatter:
            return
        yield fit


def _fit(stretch: Floats, time_constants: Floats, floor: float, evidence: float) -> _Fit:
    """A line, with a decay only if that explains `evidence` variances."""
    length, line = np.array([float(len(stretch))]), np.arange(float(len(stretch)))
    fit = _closely(line, time_constants, stretch)
    scatter = max(float(fit.residuals.std(ddof=4)), floor**0.5, 1e-9)
    if (wave := cycle(fit.residuals[:, None], length)[:, 0]).any():
        stretch = stretch - wave
        fit = _closely(line, time_constants, stretch)
    variance = max(float(noise_variance(fit.residuals[:, None], length, 4)[0]), floor)
    if fit.gains.max() < evidence * variance:
        plain = straight_line(stretch[:, None], length, np.array([floor]))
        return _Fit(stretch, float(plain.slope[0]), float(plain.error[0]), scatter)

    # Every time constant counts by its likelihood, so that doubt about it widens the error.
    weights = np.exp((fit.gains - fit.gains.max()) / (2 * variance))
    slope = np.average(fit.multiples, weights=weights)
    error = np.sqrt(np.average(variance * fit.leverages + (fit.multiples - slope) ** 2, weights=weights))
    opposed, squares = bool(slope * fit.start > 0), float(fit.residuals @ fit.residuals) / variance
    return _Fit(stretch, float(slope), float(error), scatter, True, opposed, squares, variance)


def _closely(shape: Floats, time_constants: Floats, stretch: Floats) -> _Decays:
    """Fit again between the likely time constants, since a line would make up for one that is slightly wrong."""
    rough = _decays_beside(shape, time_constants, stretch)
    if not rough.gains.max() > _CURVED * rough.residuals.var() / 2:
        return rough
    likely = np.flatnonzero(rough.gains >= rough.gains.max() - _LIKELY * rough.residuals.var())
    shortest, longest = time_constants[np.clip([likely[0] - 1, likely[-1] + 1], 0, len(time_constants) - 1)]
    return _decays_beside(shape, _ladder(shortest, longest), stretch)


def _ladder(shortest: float, longest: float) -> Floats:
    return shortest * (longest / shortest) ** (np.arange(_TIME_CONSTANTS) / (_TIME_CONSTANTS - 1))


def _decays_beside(shape: Floats, time_constants: Floats, stretch: Floats) -> _Decays:
    """Fit a level, a multiple of `shape`, and a decay at each of the `time_constants` in turn."""
    decays = np.exp(-np.arange(len(stretch)) / time_constants[:, None])
    shape, decays, stretch = (each - each.mean(axis=-1, keepdims=True) for each in (shape, decays, stretch))
    weights = shape / (shape @ shape)
    apart = decays - np.outer(decays @ weights, shape)
    norms = np.linalg.norm(apart, axis=1)
    sizes, overlaps = apart @ stretch / norms, decays @ weights / norms
    best = np.abs(sizes).argmax()
    start = sizes[best] / norms[best]
    residuals = stretch - (weights @ stretch) * shape - start * apart[best]
    return _Decays(weights @ stretch - sizes * overlaps, weights @ weights + overlaps**2, sizes**2, residuals, start)
