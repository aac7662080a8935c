"""Remembers, until their window closes, each scan's clock time and the reasons raised against its channels."""

import numpy as np
from numpy.typing import NDArray

from daq.pipeline.scans import CLOCK_COLUMNS, clock_texts
from daq.pipeline.step import ScanValues
from reduction.arrays import Floats
from reduction.steady import Window

Mark = tuple[str, str]
"""A channel and a reason."""


class Ledger:
    def __init__(self) -> None:
        self._first = 0
        self._clocks: list[Floats] = []
        self._marks: dict[Mark, list[NDArray[np.int64]]] = {}

    def add(self, values: ScanValues) -> None:
        scans = values.scans
        if not self._clocks:
            self._first = scans.first
        self._clocks.append(scans.rows[:, :CLOCK_COLUMNS])
        for channel, reasons in values.quality.items():
            for reason, where in reasons.items():
                self._marks.setdefault((channel, reason), []).append(np.flatnonzero(where) + scans.first)

    def settle(self, windows: list[Window]) -> tuple[list[str], list[str], list[list[Mark]]]:
        """The start, the end and the marks of each of these windows, which are then forgotten."""
        clocks = np.concatenate(self._clocks)
        firsts = np.array([window.first_scan for window in windows])
        lasts = np.array([window.last_scan for window in windows])

        def edges(scans: NDArray[np.int64], times: list[float]) -> list[str]:
            t, clock, offset = clocks[np.clip(scans - self._first, 0, len(clocks) - 1)].T
            return clock_texts(clock + (times - t), offset)

        start = edges(firsts, [window.t_start for window in windows])
        end = edges(np.maximum(firsts, lasts), [window.t_end for window in windows])
        marks: list[list[Mark]] = [[] for _ in windows]
        for mark in sorted(self._marks):
            scans = np.concatenate(self._marks.pop(mark))
            for index in np.flatnonzero(scans.searchsorted(lasts, "right") > scans.searchsorted(firsts)):
                marks[index].append(mark)
            if (later := scans[scans > lasts[-1]]).size:
                self._marks[mark] = [later]
        kept = int(lasts[-1]) + 1 - self._first
        self._first += kept
        self._clocks = [clocks[kept:]]
        return start, end, marks
