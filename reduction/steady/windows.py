"""Cuts scans into half-open windows of equal length, laid from the first scan."""

import itertools
import math
import statistics
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from reduction.arrays import Bools, Floats
from reduction.steady.settings import Averaging, Tolerance
from reduction.steady.spikes import SpikeFinder

Counts = NDArray[np.int64]

_EDGE = 1e-6  # of a window: a scan that rounding has put just before an edge is on it
_RECENT_WINDOWS = 9  # that tell how many scans to expect of a log


@dataclass(frozen=True, eq=False)
class Window:
    """The scans from `t_start` up to `t_end`. Arrays run over the channels.

    A gap, however long, is one window with no scans, whose `last_scan` is one less than its `first_scan`.
    `count` is the readings in a mean, `enough` whether they suffice, and `readings` the scans with NaN for spikes.
    `needed` is the readings that would suffice.
    """

    t_start: float
    t_end: float
    first_scan: int
    last_scan: int
    scans: int
    mean: Floats
    sd: Floats
    count: Counts
    spikes: Counts
    enough: Bools
    readings: Floats = field(repr=False)
    needed: float | Floats = field(default=1.0, repr=False)


class Windower:
    """Gives the same windows whatever the size of the blocks. `scan_period` is None for a log, which states none."""

    def __init__(
        self,
        names: Sequence[str],
        averaging: Averaging,
        scan_period: float | None = None,
        tolerances: Mapping[str, Tolerance] | None = None,
    ) -> None:
        self._width = len(names)
        self._averaging = averaging
        self._length = float(averaging.window)
        self._scan_period = scan_period
        self._spikes = SpikeFinder([(tolerances or {}).get(name) for name in names], averaging.spike_limit)
        self._origin = math.nan
        self._index = 0
        self._first_scan = 0
        self._open: list[Floats] = []
        self._last_times: deque[float] = deque(maxlen=_RECENT_WINDOWS + 1)
        self._recent_scans: deque[int] = deque(maxlen=_RECENT_WINDOWS)
        self._readings_seen = np.zeros(self._width)
        self._scans_seen = np.zeros(self._width)

    def feed(self, t: Floats, values: Floats, first_scan: int = 0) -> list[Window]:
        """Take scans at the times `t` (s, rising), numbered from `first_scan`, and give the windows that they close."""
        if not len(t):
            return []
        if math.isnan(self._origin):
            self._origin = float(t[0])
        values = np.ascontiguousarray(np.where(np.isfinite(values), values, np.nan), dtype=np.float64)
        indices = np.maximum.accumulate(np.maximum(np.floor((t - self._origin) / self._length + _EDGE), self._index))
        edges = [0, *(np.flatnonzero(indices[1:] != indices[:-1]) + 1).tolist(), len(t)]
        closed = []
        for start, end in itertools.pairwise(edges):
            index = int(indices[start])
            if index > self._index and self._open:
                closed.append(self._close(values[start] if index == self._index + 1 else None))
            if index > self._index:
                closed.append(self._gap(index, first_scan + start))
            if not self._open:
                self._first_scan = first_scan + start
            self._open.append(values[start:end])
        self._last_times.extend(t[-_RECENT_WINDOWS - 1 :].tolist())
        return closed

    def finish(self) -> list[Window]:
        """The data have ended: the last window, if no further scan was due in it."""
        if not self._open or (self._scan_period is None and len(self._last_times) < 2):
            return []
        period = self._scan_period or float(np.median(np.diff(self._last_times)))
        covered = self._last_times[-1] + 1.5 * period >= self._edge(self._index + 1)
        return [self._close(None)] if covered else []

    def _edge(self, index: int) -> float:
        return self._origin + index * self._length

    def _close(self, following: Floats | None) -> Window:
        readings = np.concatenate(self._open)
        self._open = []
        spikes = np.zeros(self._width, dtype=np.int64)
        with np.errstate(all="ignore"):
            if self._averaging.remove_spikes:
                lone = self._spikes.find(readings, following)
                readings[lone] = np.nan
                spikes = lone.sum(axis=0)
            mean, sd, count = _moments(readings)
        scans, first = len(readings), self._first_scan
        needed = self._needed(scans, count)
        enough = (count + spikes >= needed) & np.isfinite(mean)
        self._index += 1
        start, end = self._edge(self._index - 1), self._edge(self._index)
        return Window(start, end, first, first + scans - 1, scans, mean, sd, count, spikes, enough, readings, needed)

    def _gap(self, until: int, next_scan: int) -> Window:
        start, self._index = self._edge(self._index), until
        self._spikes.forget()
        empty, none = np.full(self._width, np.nan), np.zeros(self._width, dtype=np.int64)
        readings = np.empty((0, self._width))
        return Window(
            start, self._edge(until), next_scan, next_scan - 1, 0, empty, empty, none, none, none > 0, readings
        )

    def _needed(self, scans: int, count: Counts) -> float | Floats:
        """The readings that a window needs: by default, half of those expected."""
        if self._averaging.min_scans:
            return self._averaging.min_scans
        if self._scan_period:
            return math.floor(self._length / self._scan_period + _EDGE) / 2
        # A log may fill a slow column in only some of its rows.
        self._recent_scans.append(scans)
        self._readings_seen += count
        self._scans_seen += scans * (count > 0)
        share = self._readings_seen / np.maximum(self._scans_seen, 1)
        return np.floor(statistics.median_high(self._recent_scans) * share + _EDGE) / 2


def _moments(readings: Floats) -> tuple[Floats, Floats, Counts]:
    """Each column's mean, standard deviation and count, without its empty cells."""
    known = ~np.isnan(readings)
    count = known.sum(axis=0)
    # Summed about a reading, so that a constant channel keeps its exact value and has no scatter.
    datum = np.fmax.reduce(readings)
    mean = datum + np.where(known, readings - datum, 0.0).sum(axis=0) / count
    squares = (np.where(known, readings - mean, 0.0) ** 2).sum(axis=0)
    return mean, np.sqrt(squares / np.where(count > 1, count - 1, np.nan)), count
