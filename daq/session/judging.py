"""Gives a verdict to points that were stored without one. Their stored values stay as they are."""

import math
from collections.abc import Sequence

import numpy as np

from daq.pipeline.point import Point
from daq.pipeline.scrutiny import standard_error
from daq.rig import Rig
from reduction.arrays import Floats
from reduction.diagnosis import Judge, Judgement, examine_each


def _readings(rig: Rig, points: Sequence[Point]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Each channel's means at these points, and their standard errors, in SI."""
    windows = np.array([max((each.t_end - each.t_start) / rig.averaging.window, 1.0) for each in points])
    means, noise = {}, {}
    for name in rig.model.channels:
        means[name] = np.array([each.means.get(name) for each in points], float)
        sd = np.array([each.values[name].sd if name in each.values else math.nan for each in points])
        noise[name] = standard_error(sd, windows)
    return means, noise


def judge_stored(rig: Rig, points: Sequence[Point]) -> list[Judgement]:
    """Each point by its own readings. All were taken with this rig and with the same channels excluded."""
    excluded = points[0].excluded
    means, noise = _readings(rig, points)
    judge, absent = Judge(rig.model, rig.headline, excluded), dict.fromkeys(rig.model.units, math.nan)
    return [
        judge(
            absent | {name: each.value for name, each in point.values.items()},
            examination,
            point.balance_status,
            point.flags,
            forced=point.forced,
        )
        for point, examination in zip(points, examine_each(rig.model, means, excluded, noise), strict=True)
    ]
