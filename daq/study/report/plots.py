"""The layers and panels that several parts of the report share."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from daq.study.analysis.points import Points
from daq.study.report.document import Layer, Line, Marks, Panel
from daq.study.report.notation import label
from reduction.arrays import Bools, Floats


def axis_label(points: Points, name: str) -> str:
    return label(name, points.unit(name))


def by_tube(
    points: Points,
    x: Floats,
    y: Floats,
    U: Floats | None = None,
    *,
    rows: NDArray[np.intp] | None = None,
    filled: Bools | None = None,
) -> list[Layer]:
    """Marks for each tube, in the style that it has throughout. `rows` gives the point of each value."""
    tubes = points.tubes if rows is None else points.tubes[rows]
    layers: list[Layer] = []
    for style, tube in enumerate(points.tube_names):
        own = (tubes == tube) & np.isfinite(x + y)
        if own.any():
            name = tube if len(points.tube_names) > 1 else "Measured"
            layers.append(
                Marks(
                    x[own], y[own], name, style, None if U is None else U[own], True if filled is None else filled[own]
                )
            )
    if (doubted := (points.in_doubt if rows is None else points.in_doubt[rows]) & np.isfinite(x + y)).any():
        layers.append(Marks(x[doubted], y[doubted], "In doubt", None, rings=True))
    return layers


def plain_panel(points: Points, x: str, y: str, log: Literal["", "x", "xy"] = "") -> Panel | None:
    """One column against another, if the points have both."""
    values = np.where((points[x] > 0) & (points[y] > 0), points[y], np.nan) if log else points[y]
    layers = by_tube(points, points[x], values, points.U(y))
    return Panel(axis_label(points, x), axis_label(points, y), layers, log) if layers else None


def parity_limits(values: Sequence[Floats], log: bool) -> tuple[float, float]:
    known = np.concatenate(values)
    known = known[np.isfinite(known) & ((known > 0) | (not log))]
    if log:
        return known.min() / 1.2, known.max() * 1.2
    return min(0.0, 1.08 * known.min()), max(1.08 * known.max(), 1e-9)


def parity_lines(limits: tuple[float, float], share: float) -> list[Layer]:
    ends = np.array(limits)
    return [
        Line(ends, ends),
        *(Line(ends, ends * (1 + s), f"± {100 * share:.0f} %", None, "dashed") for s in (share, -share)),
    ]


def spread_over(points: Points, name: str, most: int = 6) -> NDArray[np.intp]:
    """A few points from the least value of a column to the greatest, or from the first point to the last."""
    order = np.argsort(points[name], kind="stable")
    return order[np.unique(np.linspace(0, len(points) - 1, most).round().astype(int))] if len(points) else order
