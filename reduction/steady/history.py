"""What the drift criterion remembers of the watched channels."""

import math

import numpy as np

from reduction.arrays import Bools, Floats
from reduction.steady.settings import Averaging
from reduction.steady.settling import Settling

_LEAST_SPAN = 12  # samples that a slope and its error need
_MEMORY = 40  # points' lengths
_LEAST_READINGS = 3  # in a window, for it to show a slope of its own
_COARSEST_DIGIT = 2.5  # tolerances; a larger least step is more likely a set point's than a digit's


class History:
    """Evenly spaced samples, oldest first: the windows' means, or those of their `parts` where a point has few windows.

    `span` is the samples in a point. `remembered` reaches back far enough to show a rig that is slower than expected.
    """

    def __init__(self, width: int, averaging: Averaging, settling: Settling) -> None:
        self.parts = math.ceil(_LEAST_SPAN / averaging.repeats)
        self.span = self.parts * averaging.repeats
        self.interval = averaging.window / self.parts
        self.remembered = np.empty((0, width))
        self.blind: Bools = np.zeros(width, dtype=bool)  # nothing is known yet of the channel's slope
        self._settling = settling
        self._previous: Floats | None = None
        self._repeats = averaging.repeats
        self._scan_variance = np.empty((0, width))
        self._readings = np.ones(width)
        self._digit = np.full(width, np.inf)

    @property
    def slowest(self) -> float:
        """The settling time, in samples."""
        return self._settling.time / self.interval

    @property
    def capacity(self) -> int:
        return round(min(max(4 * self.span, 2.5 * self.slowest), 20 * self.span))

    @property
    def samples(self) -> Floats:
        """Those by which a point is judged."""
        return self.remembered[-self.capacity :]

    def add(self, means: Floats, readings: Floats) -> None:
        self._readings = (~np.isnan(readings)).sum(axis=0)
        new = means[None] if self.parts == 1 else self._split(means, readings)
        self.remembered = np.concatenate([self.remembered, new])[-_MEMORY * self.span :]
        self._previous = means
        steps = np.abs(readings[1:] - readings[:-1])
        known = steps >= 0
        variance = (np.where(known, steps, 0.0) ** 2).sum(axis=0) / np.maximum(2 * known.sum(axis=0), 1)
        self._scan_variance = np.concatenate([self._scan_variance, variance[None]])[-self._repeats :]
        self._digit = np.minimum(self._digit, np.where(steps > 0, steps, np.inf).min(axis=0, initial=np.inf))

    def white(self, windows: int | None = None) -> Floats:
        """The variance that the scatter from scan to scan alone gives a sample, over the latest windows."""
        recent = self._scan_variance[-(windows or self._repeats) :]
        return recent.sum(axis=0) / len(recent) / np.maximum(self._readings / self.parts, 1)

    def hidden(self, tolerances: Floats) -> Floats:
        """The variance of the rounding that noise does not average out. It is tripled, as it changes only slowly."""
        digit = np.where(self._digit <= _COARSEST_DIGIT * tolerances, self._digit, 0.0)
        return 3 * np.maximum(digit**2 / 12 - self._scan_variance.mean(axis=0) / 2, 0.0)

    def _split(self, means: Floats, readings: Floats) -> Floats:
        # With no readings to split, as for a result, the slope is that since the window before.
        slope = 0.0 if self._previous is None else means - self._previous
        parts = means + ((np.arange(self.parts)[:, None] + 0.5) / self.parts - 0.5) * slope
        self.blind = (self._readings < _LEAST_READINGS) & (self._previous is None)
        for column in np.flatnonzero(self._readings >= _LEAST_READINGS):
            known = readings[~np.isnan(readings[:, column]), column] - means[column]
            edges = np.linspace(0, len(known), self.parts + 1)
            sums = np.interp(edges, np.arange(len(known) + 1), np.concatenate([[0.0], known.cumsum()]))
            parts[:, column] = means[column] + np.diff(sums) / edges[1]
        return parts
