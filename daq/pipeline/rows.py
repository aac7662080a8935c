"""A point's row of the table."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set

import numpy as np

from daq.pipeline.records import Cell
from daq.rig import Rig
from daq.tables import Column
from reduction.model import Model
from reduction.steady import Average
from reduction.uncertainty import Uncertainty, of_points
from reduction.units import Unit


def number(value: float) -> float | None:
    """A cell of a table or of JSON, where NaN has no place."""
    return float(value) if math.isfinite(value) else None


def header(name: str, unit: Unit) -> str:
    return Column(name, unit.text).header


def shown_channels(model: Model) -> list[str]:
    """The channels that have a column of their own. A result that passes a channel through stands for both."""
    return [name for name in model.channels if name not in model.results]


def uncertainties(
    model: Model, points: Sequence[Average], names: Sequence[str], excluded: Set[str]
) -> list[Uncertainty]:
    """Of points whose means are in the order of `names`."""
    averaged = [
        (
            dict(zip(names, point.mean.tolist(), strict=True)),
            dict(zip(names, np.array([window.mean for window in point.windows]).T, strict=True)),
        )
        for point in points
    ]
    return of_points(model, averaged, excluded)


def point_cells(
    rig: Rig, point: Average, uncertainty: Uncertainty, names: Sequence[str], excluded: Set[str], flags: Iterable[str]
) -> dict[str, Cell]:
    """Results, channels and flags. The section is reduced from the point's means, whose order `names` gives."""
    model = rig.model
    place = {name: index for index, name in enumerate(names)}
    results = model.reduce({name: point.mean[place[name], None] for name in model.channels}, excluded=excluded)
    means = {name: float(point.mean[place[name]]) for name in model.channels}
    scatter = {name: float(point.sd[place[name]]) for name in model.channels}

    cells: dict[str, Cell] = {}

    def add(name: str, value: float) -> None:
        unit = model.units[name]
        cells[header(name, unit)] = number(unit.from_si(value))
        for prefix, sizes in (("U_", uncertainty.U), ("sd_", scatter)):
            if prefix == "U_" or name in sizes:
                size = sizes.get(name, math.nan) / unit.difference.scale
                cells[header(prefix + name, unit.difference)] = number(size)

    for name in model.results:
        add(name, float(results.values[name][0]))
    if model.has_balance:
        cells["balance_status"] = str(model.balance_status(results)[0])
    for name in shown_channels(model):
        add(name, means[name])
    raised = [name for name, where in results.flags.items() if where[0]]
    cells["flags"] = "; ".join(dict.fromkeys([*raised, *_oscillating(rig, scatter, excluded), *flags, *point.warnings]))
    cells["unstated_accuracy"] = "; ".join(dict.fromkeys(n for each in uncertainty.unstated.values() for n in each))
    return cells


def _oscillating(rig: Rig, scatter: Mapping[str, float], excluded: Set[str]) -> list[str]:
    restless = [
        name
        for name, channel in rig.channels.items()
        if channel.scatter_limit and scatter[name] > channel.scatter_limit and name not in excluded
    ]
    return [f"oscillating ({', '.join(restless)})"] if restless else []
