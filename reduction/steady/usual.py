"""The three usual gates, for labs whose procedure names one. They judge single readings, and promise nothing."""

import math
from abc import ABC, abstractmethod

import numpy as np

from reduction.arrays import Floats
from reduction.steady.criterion import Cause, Finding
from reduction.steady.settings import Averaging
from reduction.steady.settling import Settling
from reduction.steady.trend import straight_line


class _Usual(ABC):
    """Keeps a few figures of each of a point's windows, newest first."""

    def __init__(self, width: int, averaging: Averaging, settling: Settling) -> None:
        self._averaging = averaging
        self._figures: list[Floats] = []
        self._means = np.empty((0, width))
        self._tolerances = np.ones(width)

    def add(self, means: Floats, readings: Floats, tolerances: Floats) -> None:
        readings = readings.copy()
        results = np.isnan(readings).all(axis=0)
        readings[0, results] = means[results]
        self._figures = [self._summarise(readings), *self._figures[: self._averaging.repeats - 1]]
        self._means = np.concatenate([self._means, means[None]])[-self._averaging.repeats :]
        self._tolerances = tolerances

    def assess(self) -> list[Finding]:
        cause, measures, limits = self._measure(np.array(self._figures).swapaxes(0, 1))
        counts = np.logical_and.accumulate(measures <= limits).sum(axis=0).tolist()
        kept, repeats = len(measures), self._averaging.repeats
        ones = np.ones(len(counts))
        drifts = straight_line(self._means, kept * ones, 0 * ones).slope * repeats
        return [
            Finding(count, drift=drift, wait=(repeats - count) * self._averaging.window)
            if count == kept
            else Finding(count, cause, float(measures[count:, column].max()), float((limits * ones)[column]), drift)
            for column, (count, drift) in enumerate(zip(counts, drifts.tolist(), strict=True))
        ]

    def lasting_drifts(self) -> dict[int, float]:
        return {}

    @abstractmethod
    def _summarise(self, readings: Floats) -> Floats:
        """A window's figures, as rows."""

    @abstractmethod
    def _measure(self, figures: Floats) -> tuple[Cause, Floats, Floats | float]:
        """From figures[figure, window, channel]: the measure as far back as each window, and its limit."""


class ScatterCriterion(_Usual):
    """The standard deviation of the point's readings is at most the tolerance."""

    def _summarise(self, readings: Floats) -> Floats:
        return np.array([(~np.isnan(readings)).sum(axis=0), np.nanmean(readings, axis=0), np.nanvar(readings, axis=0)])

    def _measure(self, figures: Floats) -> tuple[Cause, Floats, Floats]:
        counts, means, variances = figures
        offsets, total = means - means[0], counts.cumsum(axis=0)
        squares = (counts * (variances + offsets**2)).cumsum(axis=0) - (counts * offsets).cumsum(axis=0) ** 2 / total
        sds = np.sqrt(np.maximum(squares, 0) / np.maximum(total - 1, 1))
        # A first few readings may scatter more than the whole point does.
        return Cause.SCATTER, np.minimum.accumulate(sds[::-1])[::-1], self._tolerances


class BandCriterion(_Usual):
    """The point's readings fit in a band of plus and minus the tolerance."""

    def _summarise(self, readings: Floats) -> Floats:
        return np.array([np.nanmin(readings, axis=0), np.nanmax(readings, axis=0)])

    def _measure(self, figures: Floats) -> tuple[Cause, Floats, Floats]:
        widths = np.maximum.accumulate(figures[1]) - np.minimum.accumulate(figures[0])
        return Cause.BAND, widths, 2 * self._tolerances * (1 + 1e-9)  # 20.3 - 20.1 is a hair over 0.2


class RatioCriterion(_Usual):
    """Cao and Rhinehart's R (J. Process Control 5, 1995) is at most its critical value at the end of every window.

    R compares the filtered variance about a filtered mean with that from successive differences. It is near 1 for white
    noise about a constant, and takes no notice of the tolerance.
    """

    def __init__(self, width: int, averaging: Averaging, settling: Settling) -> None:
        super().__init__(width, averaging, settling)
        self._states = [(math.nan, math.nan, 0.0, 0.0)] * width

    def _summarise(self, readings: Floats) -> Floats:
        return np.array([[self._filter(column, values) for column, values in enumerate(readings.T)]])

    def _filter(self, column: int, values: Floats) -> float:
        first, second, third = self._averaging.r_filters
        previous, level, about_level, successive = self._states[column]
        for value in values[~np.isnan(values)].tolist():
            if math.isnan(level):
                previous = level = value
            about_level += second * ((value - level) ** 2 - about_level)
            successive += third * ((value - previous) ** 2 - successive)
            level += first * (value - level)
            previous = value
        self._states[column] = (previous, level, about_level, successive)
        # On a constant reading both variances fade into rounding error, and their ratio means nothing.
        return (2 - first) * about_level / successive if successive > (1e-9 * level) ** 2 + 1e-200 else 0.0

    def _measure(self, figures: Floats) -> tuple[Cause, Floats, float]:
        return Cause.RATIO, figures[0], self._averaging.r_critical
