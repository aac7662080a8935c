"""A long series of values, kept for charts in memory that does not grow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from reduction.arrays import Floats

RECENT_SCANS = 3600
"""So many of the latest rows are kept as they were, in a history of the usual size."""
_BREAK = 3.5
"""So many scans' time without one is a gap."""


@dataclass(frozen=True)
class Envelope:
    """The least and greatest value near each time, with a column for each name. NaN is a gap."""

    t: Floats
    low: NDArray[Any]
    high: NDArray[Any]

    def rows(self, first: int, end: int) -> "Envelope":
        return Envelope(self.t[first:end], self.low[first:end], self.high[first:end])

    def thinned(self, most: int) -> "Envelope":
        """The extremes in each of `most` spans of time, so that thinning hides no spike. A long gap stays a gap."""
        t = self.t
        if len(t) <= most:
            return self
        spans = np.minimum((t - t[0]) // max((t[-1] - t[0]) / most, 1e-9), most - 1)
        starts = np.diff(spans, prepend=-1) > 0
        lasts = np.flatnonzero(np.diff(spans) > 1)
        starts[lasts[np.isnan(self.low[lasts]).all(axis=1)]] = True
        places = np.flatnonzero(starts)
        middles = (t[places] + t[np.append(places[1:], len(t)) - 1]) / 2
        return Envelope(middles, np.fmin.reduceat(self.low, places), np.fmax.reduceat(self.high, places))


class History:
    """Holds at most `size` rows. When they run out, all but the latest quarter are thinned.

    One thread adds rows. Others may read meanwhile with no lock, because a row that has been kept is never written to.
    """

    def __init__(self, names: Sequence[str], size: int = 4 * RECENT_SCANS, dtype: DTypeLike = float) -> None:
        self.names = tuple(names)
        self._room = Envelope(np.empty(size), *np.empty((2, size, len(names)), dtype))
        self._kept = self._room.rows(0, 0)

    @property
    def end(self) -> float:
        t = self._kept.t
        return float(t[-1]) if len(t) else -math.inf

    def table(self, values: Mapping[str, Floats], size: int) -> Floats:
        """`values` with a column for each name, as `add` takes them. A name that they lack is missing."""
        missing = np.full(size, np.nan)
        return np.array([values.get(name, missing) for name in self.names]).reshape(len(self.names), size).T

    def add(self, t: Floats, low: Floats, high: Floats | None = None, *, period: float = math.inf) -> None:
        """Later rows: single values, or lows and highs. Where their usual `period` is given, a break becomes a gap."""
        if not len(t):
            return
        rows = Envelope(t, low, low if high is None else high)
        spacing = max(period, float(np.median(np.diff(t))) if len(t) > 2 else 0.0)
        before = np.concatenate([[self.end if len(self._kept.t) else t[0]], t[:-1]])
        if (breaks := np.flatnonzero(t - before > _BREAK * spacing)).size:
            gapped = (np.insert(table, breaks, np.nan, axis=0) for table in (rows.low, rows.high))
            rows = Envelope(np.insert(t, breaks, before[breaks] + spacing), *gapped)
        self._append(rows)

    def follow_with(self, later: "History", period: float) -> None:
        """Take over, after a gap, the rows of another history of the same names that come after these."""
        rows = later._kept
        rows = rows.rows(int(rows.t.searchsorted(self.end, "right")), len(rows.t))
        if len(self._kept.t) and len(rows.t):
            gap = np.full((1, len(self.names)), np.nan)
            self._append(Envelope(np.array([min(self.end + period, rows.t[0])]), gap, gap))
        self._append(rows)

    def thinned(
        self,
        names: Sequence[str],
        since: float = -math.inf,
        until: float = math.inf,
        most: int = 1000,
        *,
        to_edges: bool = False,
    ) -> Envelope:
        """About `most` rows at the most, for the times after `since` and up to `until`.

        With `to_edges` there is a further row at each end, so that a line reaches the edges of its chart.
        """
        kept = self._kept
        first, end = kept.t.searchsorted([since, until], "right")
        rows = kept.rows(max(first - to_edges, 0), end + to_edges)
        columns = [self.names.index(name) for name in names]
        return Envelope(rows.t.copy(), rows.low[:, columns], rows.high[:, columns]).thinned(most)

    def _append(self, rows: Envelope) -> None:
        size = len(self._room.t)
        quarter = size // 4
        for first in range(0, len(rows.t), quarter):
            part, count = rows.rows(first, first + quarter), len(self._kept.t)
            if count + len(part.t) > size:
                older = self._kept.rows(0, count - quarter).thinned(quarter // 2)
                # Filled at once, so that the memory in use stays level from here on.
                self._room = Envelope(np.empty(size), *np.full((2, *self._room.low.shape), 0, self._room.low.dtype))
                count = self._put(self._kept.rows(count - quarter, count), self._put(older, 0))
            self._kept = self._room.rows(0, self._put(part, count))

    def _put(self, rows: Envelope, first: int) -> int:
        end = first + len(rows.t)
        with np.errstate(over="ignore"):
            self._room.t[first:end], self._room.low[first:end], self._room.high[first:end] = rows.t, rows.low, rows.high
        return end
