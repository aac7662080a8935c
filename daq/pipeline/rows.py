"""The cells that a run's points and those of `heatrig reduce` have alike."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from daq.tables import Column
from reduction.arrays import Bools
from reduction.model import Model


def shown_channels(model: Model) -> list[str]:
    """The channels that have a column of their own. A result that passes a channel through stands for both."""
    return [name for name in model.channels if name not in model.results]


def point_cells(
    model: Model,
    values: Mapping[str, Any],
    U: Mapping[str, Any],
    *,
    sd: Mapping[str, Any] | None = None,
    balance_status: Any,
    flags: Any,
    unstated: Any,
) -> dict[Column, Any]:
    """Results, channels and flags in the order and the units of the table, for one point or for a column of points.

    `values`, `U` and `sd` are SI, by name. Only a run knows `sd`, the scatter of the channels' readings.
    """
    cells: dict[Column, Any] = {}

    def add(name: str) -> None:
        unit = model.units[name]
        cells[Column(name, unit.text)] = unit.from_si(values[name])
        cells[Column(f"U_{name}", unit.difference.text)] = U[name] / unit.difference.scale
        if sd and name in sd:
            cells[Column(f"sd_{name}", unit.difference.text)] = sd[name] / unit.difference.scale

    for name in model.results:
        add(name)
    if model.has_balance:
        cells[Column("balance_status", kind="text")] = balance_status
    for name in shown_channels(model):
        add(name)
    return cells | {Column("flags", kind="text"): flags, Column("unstated_accuracy", kind="text"): unstated}


def joined(marks: Iterable[tuple[str, Bools]], size: int) -> list[str]:
    """For each of `size` rows, the names of the marks that are raised there, as one cell."""
    texts = [""] * size
    for name, where in marks:
        for row in np.flatnonzero(where).tolist():
            texts[row] = f"{texts[row]}; {name}" if texts[row] else name
    return texts
