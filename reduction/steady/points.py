"""A point: the mean of consecutive windows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reduction.arrays import Floats
from reduction.steady.windows import Counts, Window


@dataclass(frozen=True, eq=False)
class Average:
    """Arrays run over the channels. `mean` weighs the windows alike, and `sd` is the scatter of single readings."""

    t_start: float
    t_end: float
    first_scan: int
    last_scan: int
    windows: tuple[Window, ...] = field(repr=False)
    mean: Floats
    sd: Floats
    spikes: Counts
    settling_time: float
    forced: bool = False
    warnings: tuple[str, ...] = ()


def mean_of(windows: Sequence[Window]) -> Floats:
    """Each channel's mean over the windows in which it was read."""
    means = np.array([window.mean for window in windows])
    datum = np.fmax.reduce(means)
    with np.errstate(all="ignore"):
        return datum + np.nansum(means - datum, axis=0) / (~np.isnan(means)).sum(axis=0)


def scatter(means: Floats, sds: Floats, counts: Counts) -> Floats:
    """The standard deviation of all the readings of several windows, which are the rows."""
    total = counts.sum(axis=0)
    with np.errstate(all="ignore"):
        offsets = means - np.fmax.reduce(means)
        offsets -= np.nansum(offsets * counts, axis=0) / total
        squares = np.nansum(sds**2 * (counts - 1), axis=0) + np.nansum(offsets**2 * counts, axis=0)
        return np.sqrt(squares / np.where(total > 1, total - 1, np.nan))


def average(
    windows: Sequence[Window], names: Sequence[str], settling_time: float, *, forced: bool, warnings: Sequence[str]
) -> Average:
    """The point that `windows` make. It warns of each channel that was read in only some of them."""
    counts = np.array([window.count for window in windows])
    read = (counts > 0).sum(axis=0)
    partial = [
        f"{name} was read in only {times} of {len(windows)} windows"
        for name, times in zip(names, read, strict=True)
        if 0 < times < len(windows)
    ]
    return Average(
        t_start=windows[0].t_start,
        t_end=windows[-1].t_end,
        first_scan=windows[0].first_scan,
        last_scan=windows[-1].last_scan,
        windows=tuple(windows),
        mean=mean_of(windows),
        sd=scatter(np.array([each.mean for each in windows]), np.array([each.sd for each in windows]), counts),
        spikes=np.sum([window.spikes for window in windows], axis=0),
        settling_time=settling_time,
        forced=forced,
        warnings=(*warnings, *partial),
    )
