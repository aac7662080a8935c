"""The default criterion: the drift that is left could not carry a channel further than its tolerance.

A channel that settles by decays no slower than the settling time has at most slope x settling time still to go. That
product is its `reach`. Here it and every other amount is counted in tolerances, and times in samples.
"""

import math
from typing import NamedTuple

import numpy as np

from reduction.arrays import Bools, Floats
from reduction.steady.criterion import Cause, Finding
from reduction.steady.decay import Decay
from reduction.steady.history import History
from reduction.steady.lasting import lasting_slope
from reduction.steady.settings import Averaging
from reduction.steady.settling import Settling
from reduction.steady.spikes import UPPER_QUARTILE
from reduction.steady.trend import Trend, final_trend, fitted_trend, scatter_about_line, slope_error, straight_line

# The limits that the reach must keep, with so many standard errors added. The last is for a noisy ramp, which is
# looked at after every window and must fail each time. tests/benchmarks/gate_trial.py scores them.
_AIM = 0.8
_LIMITS = ((0.0, _AIM), (1.2, 1.0), (3.5, 1.9))
_TURNING_ERRORS = 2.0  # by which the reach at the end of a point may exceed the tolerance
_STRAIGHT = 1.5  # times the point's scatter about a line, that a straight history may have
_BAND = 4.0  # standard deviations, beyond one tolerance, that a sample may lie from the mean
_LEAST_CALM = 3  # samples, before anything counts
_ON_THE_MOVE = 2.0  # tolerances of drift that are a disturbance, however smooth, unless its end is near
_LOOKS = 3  # for an approach to learn from, in a point's length
_LONG_HISTORY = 3  # times the usual history, in which to look for a lasting drift


class _Calm(NamedTuple):
    """How many of a channel's latest samples lie within a `band` of their own mean, and the `move` before them."""

    length: int
    band: float
    move: float


class DriftCriterion:
    def __init__(self, width: int, averaging: Averaging, settling: Settling) -> None:
        self._settling = settling
        self._history = history = History(width, averaging, settling)
        self._decay = Decay(width, history.span, history.slowest, history.capacity)
        self._tolerances = np.ones(width)
        self._between_looks = max(averaging.repeats // _LOOKS, 1)
        self._windows = 0

    def add(self, means: Floats, readings: Floats, tolerances: Floats) -> None:
        self._history.add(means, readings)
        self._tolerances = tolerances
        self._windows += 1
        if self._settling.learns and self._windows % self._between_looks == 0:
            self._learn()
        self._decay.follow(self._series(), self._rough_noise(), self._history.parts)

    def assess(self) -> list[Finding]:
        history, series = self._history, self._series()
        recent = series[-history.span :]
        calms = _calms(recent)
        calm = np.array([each.length for each in calms])
        lengths = np.minimum(np.maximum(calm, _LEAST_CALM), len(recent)).astype(float)
        white = history.white() / self._tolerances**2
        line = straight_line(recent, lengths, white)

        # For the count alone. An approach's curve inflates the line's error, which would hide the very drift that is
        # to be told of. With no approach in sight the risk is the opposite: a few samples understate their noise.
        rough = slope_error(self._rough_noise(), lengths)
        approaching = ~np.isnan(self._decay.time_constant)
        error = np.where(approaching, np.minimum(line.error, rough), np.maximum(line.error, rough / 2))
        trend = Trend(line.slope.copy(), error, line.mean_error.copy())
        full = (calm == history.span) & ~history.blind
        turning = self._turning(recent, white, trend, full)
        steady = self._settled(series, line, white, trend, full & ~turning)
        return [
            self._finding(column, each, trend, bool(steady[column]), len(recent)) for column, each in enumerate(calms)
        ]

    def lasting_drifts(self) -> dict[int, float]:
        history, tolerances = self._history, self._tolerances
        series = self._in_tolerances(history.remembered[-_LONG_HISTORY * history.capacity :])
        floors = np.maximum(history.white(), history.hidden(tolerances)) / tolerances**2
        return {
            column: slope * history.span * float(tolerances[column])
            for column, floor in enumerate(floors.tolist())
            if (slope := lasting_slope(series[:, column], history.span, history.slowest, floor, _AIM, len(floors)))
        }

    def _learn(self) -> None:
        history = self._history
        if self._settling.learn(self._in_tolerances(history.remembered), history.span, history.interval):
            self._decay.expect(history.slowest, history.capacity)

    def _series(self) -> Floats:
        return self._in_tolerances(self._history.samples)

    def _in_tolerances(self, samples: Floats) -> Floats:
        return (samples - samples[-1]) / self._tolerances

    def _rough_noise(self) -> Floats:
        """A generous guess at a sample's noise that no transient inflates. It guides the count, never a point."""
        return np.sqrt(9 * self._history.white(windows=2) / self._tolerances**2 + 0.4**2)

    def _turning(self, recent: Floats, white: Floats, trend: Trend, full: Bools) -> Bools:
        """Which channels are on the move at the point's end, as past an overshoot. That slope goes into `trend`."""
        if not full.any():
            return full
        final = final_trend(recent, white)
        reach, error = self._reach(final)
        turning = full & (reach - _TURNING_ERRORS * error > 1) & (np.abs(final.slope) > np.abs(trend.slope))
        trend.slope[turning], trend.error[turning] = final.slope[turning], final.error[turning]
        return turning

    def _settled(self, series: Floats, line: Trend, white: Floats, trend: Trend, calm: Bools) -> Bools:
        """Which channels may give a point now. Where the whole approach had to be fitted, that goes into `trend`."""
        history = self._history
        hidden = history.hidden(self._tolerances) / self._tolerances**2
        reach, error = self._reach(line)
        rounding = slope_error(np.sqrt(hidden), history.span) * history.slowest
        steady = calm & (reach + 4 * (error + rounding) < _AIM)
        # Whatever the history says, the point's own windows must not contradict it.
        doubtful = calm & ~steady & (reach - 1.5 * error < 1)
        if doubtful.any():
            doubtful &= ~self._on_a_ramp(series, white, trend, doubtful)
        if doubtful.any():
            fit = fitted_trend(series[:, doubtful], history.span, history.slowest, white[doubtful], hidden[doubtful])
            reach, error = self._reach(fit)
            steady[doubtful] = np.all([reach + errors * error < limit for errors, limit in _LIMITS], axis=0)
            trend.slope[doubtful], trend.error[doubtful] = fit.slope, fit.error
            trend.mean_error[doubtful] = fit.mean_error
        return steady

    def _on_a_ramp(self, series: Floats, white: Floats, trend: Trend, doubtful: Bools) -> Bools:
        """Which channels have a history that is one sloping line. A curve would mistake a lull in it for settling."""
        # One wild window, as from two spikes in a row, must not hide that the rest lie on a line.
        middle = np.median([series[:-2], series[1:-1], series[2:]], axis=0)
        series = np.where(np.abs(series[1:-1] - middle) > 1, middle, series[1:-1])
        line = straight_line(series, np.full_like(white, len(series)), white)
        reach, error = self._reach(line)
        scatter, own = scatter_about_line(series), scatter_about_line(series[-self._history.span :])
        # In a lull the point's own scatter is unusually small, so more is allowed of a history that does not level off.
        final, final_error = self._reach(final_trend(series, white))
        unbent = final + _TURNING_ERRORS * final_error > reach
        straight = scatter < np.where(unbent, 2 * _STRAIGHT, _STRAIGHT) * own
        ramp = doubtful & straight & (reach - error / 2 > 1)
        trend.slope[ramp], trend.error[ramp] = line.slope[ramp], line.error[ramp]
        return ramp

    def _reach(self, trend: Trend) -> tuple[Floats, Floats]:
        slowest = self._history.slowest
        return np.abs(trend.slope) * slowest, np.hypot(trend.error * slowest, trend.mean_error)

    def _finding(self, column: int, calm: _Calm, trend: Trend, steady: bool, samples: int) -> Finding:
        history, tolerance = self._history, float(self._tolerances[column])
        slope, error = float(trend.slope[column]), float(trend.error[column])
        time_constant, slower = float(self._decay.time_constant[column]), float(self._decay.slower[column])
        drift = slope * history.span
        reach, doubt = abs(slope) * history.slowest, error * history.slowest

        cause, size, limit, left = Cause.NONE, 0.0, 0.0, float(history.span - calm.length)
        if calm.length < min(_LEAST_CALM, samples) and math.isnan(time_constant):
            cause, size, limit, left = Cause.JUMP, calm.move, calm.band, math.inf
        elif steady:
            pass
        elif reach - 2 * doubt > _AIM:
            cause, size, limit = Cause.DRIFT, drift, _AIM * history.span / history.slowest
            least = reach - doubt * (2 if math.isnan(time_constant) else 1)
            left += self._time_to_settle(least, max(calm.length, _LEAST_CALM), time_constant)
        elif calm.length == history.span and not history.blind[column]:
            cause, size, limit = self._near_miss(drift, reach, math.hypot(doubt, trend.mean_error[column]))
        elif calm.length < samples:
            cause, size, limit = Cause.JUMP, calm.move, calm.band

        if not steady:
            left = max(left, 1.0)
        on_the_move = cause is Cause.DRIFT and abs(slope) * calm.length > _ON_THE_MOVE and left > 2 * history.span
        return Finding(
            count=int(max(history.span - left, 0) // history.parts) if calm.length >= _LEAST_CALM else 0,
            cause=cause,
            size=size * tolerance,
            limit=limit * tolerance,
            drift=drift * tolerance,
            # Neither the end of a ramp nor a lull in the noise can be foreseen.
            wait=None if math.isinf(left) or cause is Cause.NOISE else left * history.interval,
            time_constant=None if math.isnan(slower) else slower * history.interval,
            calm=0 if on_the_move else calm.length // history.parts,
        )

    def _near_miss(self, drift: float, reach: float, doubt: float) -> tuple[Cause, float, float]:
        """Why a calm point fails `_LIMITS`: the cause, its size and its limit. Drift and doubt share those limits."""
        most_reach = min(limit - errors * doubt for errors, limit in _LIMITS)
        if reach > 2 * doubt and most_reach > 0:
            return Cause.DRIFT, drift, most_reach * self._history.span / self._history.slowest
        most_doubt = min((limit - min(reach, _AIM)) / errors for errors, limit in _LIMITS if errors)
        return Cause.NOISE, 2 * doubt, 2 * most_doubt

    def _time_to_settle(self, reach: float, length: int, time_constant: float) -> float:
        """By how much a point must begin after the last `length` samples did, which have this `reach`."""
        if math.isinf(time_constant):
            return math.inf
        span = self._history.span
        tau = self._history.slowest if math.isnan(time_constant) else time_constant
        # A decay has less slope over a whole point than over its first samples.
        dilution = math.expm1(-span / tau) / span / (math.expm1(-length / tau) / length)
        return tau * math.log(max(reach * dilution / _AIM, 1.0))


def _calms(recent: Floats) -> list[_Calm]:
    """For each channel, the latest samples that lie within a tolerance and the noise of their own mean."""
    scatter = np.zeros(recent.shape[1])
    if len(recent) > 5:
        steps = np.sort(recent[1:] - recent[:-1], axis=0)
        noise = np.sort(np.abs(steps - steps[len(steps) // 2]), axis=0)[(len(steps) - 1) * 3 // 4] / UPPER_QUARTILE
        # A swing that comes back in every third of the samples is a thermostat's, and no disturbance.
        thirds = recent[len(recent) % 3 :].reshape(3, -1, recent.shape[1])
        scatter = np.maximum(_BAND * noise, np.ptp(thirds, axis=1).min(axis=0))
    back = recent[::-1]
    mean = back.cumsum(axis=0) / np.arange(1, len(back) + 1)[:, None]
    furthest = np.maximum(np.maximum.accumulate(back) - mean, mean - np.minimum.accumulate(back))
    lengths = np.logical_and.accumulate(furthest <= 1 + scatter).sum(axis=0)
    first_out, columns = np.minimum(lengths, len(back) - 1), np.arange(len(lengths))
    move = mean[lengths - 1, columns] - back[first_out, columns]
    move = np.copysign(np.maximum(np.abs(move), furthest[first_out, columns]), move)
    return [_Calm(*each) for each in zip(lengths.tolist(), (1 + scatter).tolist(), move.tolist(), strict=True)]
