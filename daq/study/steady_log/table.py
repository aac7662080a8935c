"""The table of the points of one log or several."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.study.steady_log.search import Search
from daq.tables import Column
from daq.tables.logs.names import distinct
from daq.tables.writing import Cells

_BEFORE = (
    Column("point"),
    Column("start", kind="text"),
    Column("end", kind="text"),
    Column("t_start", "s"),
    Column("t_end", "s"),
)
_AFTER = (Column("flags", kind="text"), Column("spikes"), Column("settling_time", "s"), Column("log", kind="text"))


def points_table(searches: Sequence[Search]) -> tuple[list[Column], list[Cells]]:
    """Columns and their cells. Logs share a column where both its name and its unit agree."""
    channels = list(dict.fromkeys(column for search in searches for column in search.columns))
    places = {column: place for place, column in enumerate(channels)}
    found = [(search, dated) for search in searches for dated in search.points]
    means, sds = np.full((2, len(channels), len(found)), math.nan)
    for row, (search, dated) in enumerate(found):
        own = [places[column] for column in search.columns]
        means[own, row], sds[own, row] = dated.point.mean, dated.point.sd

    named = distinct([*_BEFORE, *_AFTER, *channels])[len(_BEFORE) + len(_AFTER) :]
    scatters = distinct([*named, *(replace(column, name=f"sd_{column.name}") for column in named)])[len(named) :]
    points = [dated.point for _, dated in found]
    cells: list[Cells] = [
        np.arange(1, len(found) + 1),
        [dated.start for _, dated in found],
        [dated.end for _, dated in found],
        np.array([point.t_start for point in points]),
        np.array([point.t_end for point in points]),
        *means,
        *sds,
        ["; ".join(point.warnings) for point in points],
        np.array([point.spikes.sum() for point in points], dtype=np.int64),
        np.array([point.settling_time for point in points]),
        [search.origin for search, _ in found],
    ]
    return [*_BEFORE, *named, *scatters, *_AFTER], cells
