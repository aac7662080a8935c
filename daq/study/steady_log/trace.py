"""As much of a long series as a plot can show."""

import numpy as np

from reduction.arrays import Floats

_BINS = 3000


class Trace:
    """The `low` and `high` of each column about the times `t`. A short series is kept whole, with both alike."""

    def __init__(self, width: int) -> None:
        self.t = np.empty(0)
        self.low = self.high = np.empty((0, width))

    def add(self, t: Floats, values: Floats) -> None:
        self.t = np.concatenate([self.t, t])
        self.low, self.high = np.concatenate([self.low, values]), np.concatenate([self.high, values])
        if len(self.t) > 3 * _BINS:
            # A power of two, so that each bin of a longer series is made of whole bins of the shorter.
            width = 2 ** np.ceil(np.log2(max(self.t[-1], 1e-9) / _BINS))
            starts = np.flatnonzero(np.diff(self.t // width, prepend=-np.inf))
            self.t = self.t[starts]
            self.low, self.high = np.fmin.reduceat(self.low, starts), np.fmax.reduceat(self.high, starts)

    def line(self, column: int) -> tuple[Floats, Floats]:
        """A line that passes through every low and high."""
        return self.t.repeat(2), np.column_stack([self.low[:, column], self.high[:, column]]).ravel()
