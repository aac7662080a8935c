"""Describes a log's columns, and suggests a tolerance that each could meet."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from daq.study.steady_log.watch import known_unit, written_watch
from daq.tables import Column
from daq.tables.logs import Log
from reduction.arrays import Floats
from reduction.steady import Averaging, Tolerance, Window, Windower
from reduction.steady.trend import slope_error, straight_line

_LEAST_WINDOWS = 3
_STRETCH = (10, 30)  # least and most windows over which the noise is measured
_STANDARD_ERRORS = 4  # in a tolerance, for a steady channel to pass at the first try as a rule
_LEAST_KELVINS = 0.1  # rigs wander by more than their sensors' noise
_LEAST_FRACTION = 0.002


@dataclass(frozen=True)
class Suggestion:
    """`tolerance` is None for a column that is empty or constant, and for a log too short to tell."""

    column: Column
    low: float
    high: float
    tolerance: float | None

    @property
    def restless(self) -> bool:
        """Whether the tolerance would let most of the column's travel pass for steady."""
        unit = known_unit(self.column)
        least = _LEAST_KELVINS / unit.scale if unit and unit.measures("K") else 0.02 * abs(self.high + self.low) / 2
        return self.tolerance is not None and self.tolerance > max((self.high - self.low) / 2, 2 * least)


def suggest(log: Log, averaging: Averaging, show: Callable[[float], None]) -> list[Suggestion]:
    """For each column, a round tolerance that the noise of its quieter stretches allows."""
    width = len(log.columns)
    low, high = np.full((2, width), math.nan)
    stretch = int(np.clip(averaging.repeats, *_STRETCH))
    means: list[Floats] = []
    errors: list[Floats] = []
    windower = Windower([column.name for column in log.columns], averaging)

    def windows() -> Iterator[Window]:
        for block in log.blocks():
            np.fmin(low, np.fmin.reduce(block.values), out=low)
            np.fmax(high, np.fmax.reduce(block.values), out=high)
            yield from windower.feed(block.t, block.values)
            show(log.fraction)
        yield from windower.finish()

    for window in windows():
        means += [window.mean] if window.scans else []
        if len(means) == stretch:
            errors.append(_reach_error(np.array(means), averaging))
            means = []
    if len(means) >= (_STRETCH[0] if errors else _LEAST_WINDOWS):
        errors.append(_reach_error(np.array(means), averaging))
    by_column = np.array(errors).reshape(len(errors), width).T
    return [
        Suggestion(column, least, most, _tolerance(column, least, most, error))
        for column, least, most, error in zip(log.columns, low.tolist(), high.tolist(), by_column, strict=True)
    ]


def listing(suggestions: Sequence[Suggestion]) -> list[str]:
    """The suggestions as aligned lines, under a heading."""
    rows = [("column", "lowest", "highest", "suggestion")]
    for each in suggestions:
        if math.isnan(each.low):
            rows.append((each.column.header, "", "", "(no readings)"))
            continue
        watch = written_watch(each.column.name, Tolerance(each.tolerance)) if each.tolerance else ""
        why_not = "(constant)" if each.low == each.high else "(too few windows to tell)"
        if each.tolerance and each.restless:
            watch, why_not = "", "(never quiet for long: choose by what your result needs)"
        rows.append((each.column.header, f"{each.low:.6g}", f"{each.high:.6g}", watch or why_not))
    widest = max(len(row[0]) for row in rows)
    return [f"{name:{widest}}  {low:>12}  {high:>12}  {advice}" for name, low, high, advice in rows]


def _reach_error(means: Floats, averaging: Averaging) -> Floats:
    """The standard error with which a point of such windows would tell where each column settles."""
    width, repeats = means.shape[1], max(averaging.repeats, 2)
    with np.errstate(all="ignore"):
        noise = straight_line(means, np.full(width, len(means)), np.zeros(width)).mean_error * math.sqrt(len(means))
    return np.hypot(slope_error(noise, repeats) * averaging.slowest / averaging.window, noise / math.sqrt(repeats))


def _tolerance(column: Column, low: float, high: float, errors: Floats) -> float | None:
    errors = errors[np.isfinite(errors)]
    if not len(errors) or not low < high:
        return None
    unit = known_unit(column)
    is_temperature = unit is not None and unit.measures("K")
    least = _LEAST_KELVINS / unit.scale if unit and is_temperature else _LEAST_FRACTION * min(abs(low), abs(high))
    wanted = max(_STANDARD_ERRORS * float(np.percentile(errors, 25, method="lower")), least, 1e-4 * (high - low))
    decade = 10.0 ** math.floor(math.log10(wanted))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= wanted * 0.999)
