"""The window's own copy of a run's values, which outlasts the run's restarts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq.pipeline.history import Envelope
from reduction.arrays import Floats

_BREAK = 3.5
"""So many scans' time without one is a gap."""


class Traces:
    """Values in the units of the tables, in a fixed number of `cells`. When those run out, the older rows are merged.

    Single precision is finer than any screen.
    """

    def __init__(self, names: Sequence[str], cells: int) -> None:
        self.names = tuple(names)
        self._size = 0
        self._t = np.empty(max(cells // max(len(names), 1), 1000))
        self._low: NDArray[Any] = np.empty((len(self._t), len(names)), np.float32)
        self._high = np.empty_like(self._low)

    @property
    def end(self) -> float:
        return float(self._t[self._size - 1]) if self._size else -math.inf

    def add(self, t: Floats, low: Mapping[str, Floats], high: Mapping[str, Floats], period: float) -> None:
        """Later rows. A name that they lack is missing, and a break in their times becomes a gap."""
        if not len(t):
            return
        spacing = max(period, float(np.median(np.diff(t))) if len(t) > 2 else 0.0)
        before = np.concatenate([[self.end if self._size else t[0]], t[:-1]])
        breaks = np.flatnonzero(t - before > _BREAK * spacing)
        missing = np.full(len(t), np.nan)
        tables = (np.array([values.get(name, missing) for name in self.names]).T for values in (low, high))
        gapped = (np.insert(table, breaks, np.nan, axis=0) for table in tables)
        self._append(Envelope(np.insert(t, breaks, before[breaks] + spacing), *gapped))

    def follow_with(self, later: "Traces", period: float) -> None:
        """Take over the rows of another, of the same names, that come after these."""
        rows = later._rows(int(np.searchsorted(later._t[: later._size], self.end, "right")), later._size)
        if self._size and len(rows.t):
            gap = np.full((1, len(self.names)), np.nan)
            self._append(Envelope(np.array([min(self.end + period, rows.t[0])]), gap, gap))
        self._append(rows)

    def between(self, names: Sequence[str], since: float, until: float, most: int) -> Envelope:
        """About `most` rows at the most, with one more at each end so that a line reaches the edge of its chart."""
        first, last = np.searchsorted(self._t[: self._size], [since, until])
        rows = self._rows(max(first - 1, 0), min(last + 1, self._size))
        columns = [self.names.index(name) for name in names]
        return _merged(Envelope(rows.t.copy(), rows.low[:, columns], rows.high[:, columns]), most)

    def _rows(self, first: int, end: int) -> Envelope:
        return Envelope(self._t[first:end], self._low[first:end], self._high[first:end])

    def _append(self, rows: Envelope) -> None:
        quarter = len(self._t) // 4
        for first in range(0, len(rows.t), quarter):
            part = slice(first, first + quarter)
            if self._size + len(rows.t[part]) > len(self._t):
                recent = self._rows(self._size - quarter, self._size)
                older, self._size = _merged(self._rows(0, self._size - quarter), quarter // 2), 0
                self._put(older)
                self._put(recent)
            self._put(Envelope(rows.t[part], rows.low[part], rows.high[part]))

    def _put(self, rows: Envelope) -> None:
        place = slice(self._size, self._size + len(rows.t))
        with np.errstate(over="ignore"):
            self._t[place], self._low[place], self._high[place] = rows.t, rows.low, rows.high
        self._size = place.stop


def _merged(rows: Envelope, most: int) -> Envelope:
    """The extremes in each of `most` spans of time. A gap before a span with no rows stays a gap."""
    t = rows.t
    if len(t) <= most:
        return rows
    spans = (t - t[0]) // max((t[-1] - t[0]) / most, 1e-9)
    starts = np.diff(spans, prepend=-1) > 0
    lasts = np.flatnonzero(np.diff(spans) > 1)
    starts[lasts[np.isnan(rows.low[lasts]).all(axis=1)]] = True
    places = np.flatnonzero(starts)
    ends = np.append(places[1:], len(t)) - 1
    return Envelope((t[places] + t[ends]) / 2, np.fmin.reduceat(rows.low, places), np.fmax.reduceat(rows.high, places))
