"""Calibrations: from what a sensor reads to what is true. Their numbers are in the units `reads` and `gives`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reduction.arrays import Floats, Marks, mark
from reduction.units import Unit


@dataclass(frozen=True)
class Polynomial:
    """c0 + c1 x + c2 x^2 + ..."""

    coefficients: tuple[float, ...]
    reads: Unit
    gives: Unit

    def apply(self, value: Floats, marks: Marks) -> Floats:
        x = self.reads.from_si(value)
        total = x * 0.0 + self.coefficients[-1]
        for coefficient in self.coefficients[-2::-1]:
            total = total * x + coefficient
        return self.gives.to_si(total)


@dataclass(frozen=True)
class Table:
    """Rows of (reading, true value) in rising order, joined by straight lines.

    Beyond its ends the last line goes on, and the reading is marked.
    """

    rows: tuple[tuple[float, float], ...]
    reads: Unit
    gives: Unit

    @cached_property
    def _columns(self) -> Floats:
        return np.array(self.rows).T.copy()

    def apply(self, value: Floats, marks: Marks) -> Floats:
        readings, true = self._columns
        x = self.reads.from_si(value)
        row = np.searchsorted(readings[1:-1], x)
        slope = (true[row + 1] - true[row]) / (readings[row + 1] - readings[row])
        rounding = 1e-9 * (readings[-1] - readings[0])
        mark(marks, "outside calibration", (x < readings[0] - rounding) | (x > readings[-1] + rounding))
        return self.gives.to_si(true[row] + slope * (x - readings[row]))


@dataclass(frozen=True)
class Correction(Table):
    """Rows of (reading, what to add to it), as on a certificate. Beyond its ends the last correction holds."""

    def apply(self, value: Floats, marks: Marks) -> Floats:
        readings, corrections = self._columns
        return value + np.interp(self.reads.from_si(value), readings, corrections) * self.gives.scale


Calibration = Polynomial | Table | Correction
