"""Every value of a run, for strip charts, in memory that does not grow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduction.arrays import Floats

RECENT_SCANS = 3600
BUCKETS = 4096


@dataclass(frozen=True)
class Envelope:
    """The least and greatest value near each time, with a column for each name. NaN is a gap."""

    t: Floats
    low: Floats
    high: Floats


class History:
    """The latest scans as they were, and the whole run in buckets of time that double in width when they run out.

    Buckets keep extremes rather than means or samples, so that thinning hides no spike.
    """

    def __init__(self, names: Sequence[str], period: float) -> None:
        self.names = tuple(names)
        self._period = period
        self._count = 0
        self._t = np.full(RECENT_SCANS, np.nan)
        self._recent = np.full((RECENT_SCANS, len(names)), np.nan)
        self._origin = math.nan
        self._width = period
        self._low = np.full((BUCKETS, len(names)), np.nan)
        self._high = np.full((BUCKETS, len(names)), np.nan)
        self._filled = np.zeros(BUCKETS, bool)

    def add(self, t: Floats, values: Floats) -> None:
        """Scans at rising times, with a column for each name."""
        if not self._count:
            self._origin = float(t[0])
        places = (self._count + np.arange(len(t)))[-RECENT_SCANS:] % RECENT_SCANS
        self._t[places], self._recent[places] = t[-RECENT_SCANS:], values[-RECENT_SCANS:]
        self._count += len(t)
        while (t[-1] - self._origin) / self._width >= BUCKETS - 1:
            self._widen()
        buckets = ((t - self._origin) / self._width + 1e-6).astype(int)
        starts = np.flatnonzero(np.diff(buckets, prepend=-1))
        buckets = buckets[starts]
        self._low[buckets] = np.fmin(self._low[buckets], np.fmin.reduceat(values, starts))
        self._high[buckets] = np.fmax(self._high[buckets], np.fmax.reduceat(values, starts))
        self._filled[buckets] = True

    def thinned(
        self, names: Sequence[str], since: float = -math.inf, until: float = math.inf, most: int = 1000
    ) -> Envelope:
        """About `most` rows at the most, for the times after `since` and up to `until`."""
        columns = np.array([self.names.index(name) for name in names], np.intp)
        order = np.arange(max(self._count - RECENT_SCANS, 0), self._count) % RECENT_SCANS
        if self._count <= RECENT_SCANS or since >= self._t[order[0]]:
            rows = order[(self._t[order] > since) & (self._t[order] <= until)]
            values = self._recent[np.ix_(rows, columns)]
            return _thin(Envelope(self._t[rows], values, values), most, self._period)
        rows = np.flatnonzero(self._filled)
        t = np.minimum(self._origin + (rows + 0.5) * self._width, self._t[order[-1]])
        wanted = (t > since) & (t <= until)
        cells = np.ix_(rows[wanted], columns)
        return _thin(Envelope(t[wanted], self._low[cells], self._high[cells]), most, self._width)

    def _widen(self) -> None:
        half = BUCKETS // 2
        for table, merge in ((self._low, np.fmin), (self._high, np.fmax)):
            table[:half], table[half:] = merge(table[::2], table[1::2]), np.nan
        self._filled[:half], self._filled[half:] = self._filled[::2] | self._filled[1::2], False
        self._width *= 2


def _thin(envelope: Envelope, most: int, spacing: float) -> Envelope:
    """Merge rows down to `most`, and put an empty row into each break in time."""
    t, low, high = envelope.t, envelope.low, envelope.high
    if len(t) > most:
        spacing = max(spacing, (t[-1] - t[0]) / most)
        starts = np.flatnonzero(np.diff(np.minimum((t - t[0]) // spacing, most - 1), prepend=-1))
        t, low, high = t[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
    breaks = np.flatnonzero(np.diff(t) > 3.5 * spacing) + 1
    low, high = (np.insert(table, breaks, np.nan, axis=0) for table in (low, high))
    return Envelope(np.insert(t, breaks, t[breaks - 1] + spacing), low, high)
