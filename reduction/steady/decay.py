"""The time constant that an approach shows, which tells how long is left and whether the rig is slower than stated.

On an exponential, the means of three equal blocks of T samples differ by d1 and then d2, with d1 / d2 = exp(T / tau).
"""

import numpy as np

from reduction.arrays import Floats

_PRECISE = 0.05  # relative error at which the shortest, and so the most recent, blocks are good enough
_USABLE = 0.3
_CLEARLY_SLOWER = 1.1


class Decay:
    """Follows each channel's latest approach. Times are in samples.

    `time_constant` is NaN while unknown and infinite on a ramp. It is kept for a while after the approach has sunk
    into the noise. `slower` is NaN unless the approach has kept showing a time constant beyond `slowest`.
    """

    def __init__(self, width: int, span: int, slowest: float, history: int) -> None:
        self._span = span
        self._since_onset = np.zeros(width)
        self._since_estimate = np.zeros(width)
        self._slow_for = np.zeros(width)
        self.time_constant = np.full(width, np.nan)
        self.slower = np.full(width, np.nan)
        self.expect(slowest, history)

    def expect(self, slowest: float, history: int) -> None:
        """Take up a new settling time, and the samples of `history` that go with it."""
        self._slowest = slowest
        self._blocks = np.unique(np.geomspace(1, history // 3, 12).astype(int))
        self.slower[self.slower < _CLEARLY_SLOWER * slowest] = np.nan

    def follow(self, series: Floats, noise: Floats, added: int) -> None:
        """Look at `series` again, now that it has `added` more samples. `noise` is that of one sample."""
        self._since_onset += added
        self._since_estimate += added
        self.time_constant[self._since_estimate > 2 * self._span] = np.nan
        blocks = self._blocks[self._blocks * 3 <= len(series)]
        sums = np.cumsum(series[::-1], axis=0)
        newest, two, three = (sums[blocks * n - 1] / blocks[:, None] for n in (1, 2, 3))
        later, earlier = 2 * newest - two, 2 * two - newest - three
        error = noise * np.sqrt(2 / blocks[:, None])
        moving = (np.abs(later) > 3 * error) & (3 * blocks[:, None] <= self._since_onset)
        if not moving.any():
            return
        earlier, later = earlier * np.sign(later), np.abs(later)
        onset = (moving & (later > earlier + 8 * error)).any(axis=0)
        self._since_onset[onset] = self._slow_for[onset] = 0
        self.time_constant[onset] = self.slower[onset] = np.nan

        with np.errstate(all="ignore"):
            rates = np.log(earlier / later) / blocks[:, None]
            errors = error * np.hypot(1 / earlier, 1 / later) / blocks[:, None]
            doubt = np.maximum(errors / np.maximum(rates, 0.5 / self._slowest), _PRECISE)
        doubt[~(moving & (earlier > 3 * error)) | onset] = np.inf
        for column in np.flatnonzero(doubt.min(axis=0) < _USABLE):
            best = doubt[:, column].argmin()
            self._record(column, float(rates[best, column]), float(errors[best, column]), added)

    def _record(self, column: np.intp, rate: float, error: float, added: int) -> None:
        decaying = rate > 2 * error
        self._since_estimate[column] = 0
        self.time_constant[column] = 1 / rate if decaying else np.inf
        slow = decaying and (rate + 2 * error) * _CLEARLY_SLOWER * self._slowest < 1
        self._slow_for[column] = self._slow_for[column] + added if slow else 0
        # Any approach with two lags looks slow for a while, as it passes its steepest.
        if self._slow_for[column] >= self._span / 2 and self._since_onset[column] >= self._span:
            self.slower[column] = 1 / rate
        elif (rate - 2 * error) * self._slowest > 1:
            self.slower[column] = np.nan
