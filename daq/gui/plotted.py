"""The points so far as numbers to plot, with what the rig file's correlations predict for them."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from daq.rig import Rig
from daq.tables import Column, parse_header
from reduction.arrays import Floats
from reduction.units import Unit, parse_unit

Row = Mapping[str, Any]
"""A point's row of the table, by header."""

LOCAL = " (local)"
"""After a name, it stands for that result at every station."""
POINT = "point"
_USUAL_AXES = (("x" + LOCAL, "h" + LOCAL), ("Re", "Nu"), ("m_hot", "UA"), ("V_hot", "UA"))
_PROPORTIONAL = {"h", "Nu"}


def cell(row: Row, column: Column) -> Any:
    """In the column's unit, though the point was taken under an earlier rig file that had another."""
    if column.header in row:
        return row[column.header]
    named = f"{column.name} ["
    for key, value in row.items() if column.unit else ():
        if value is not None and key.startswith(named):
            stored, wanted = parse_unit(parse_header(key).unit), parse_unit(column.unit)
            return wanted.from_si(stored.to_si(value)) if stored.measures(wanted) else None
    return None


class Predicted(NamedTuple):
    title: str
    values: Floats
    """NaN outside the correlation's range."""


class PlottedPoints:
    """Arrays have a row for each point and a column for each station, and are in the units of the tables."""

    def __init__(self, rows: Sequence[Row], rig: Rig | None) -> None:
        self.rows = rows
        self.rig = rig
        self.units = {POINT: Unit(""), **rig.model.units} if rig else {}
        self._comparisons = self._compare(rig) if rows and rig and rig.compare else []

    def choices(self) -> list[str]:
        """What an axis can show."""
        model = self.rig.model if self.rig else None
        local = [name + LOCAL for name in ("x", "h", "Nu") if f"{name}_1" in self.units]
        return list(dict.fromkeys([POINT, *local, *model.results, *model.channels])) if model else []

    def usual_axes(self) -> tuple[str, str]:
        """Nu against Re, h against quality, or the like."""
        choices, roles = self.choices(), self.rig.roles if self.rig else {}
        for x, y in _USUAL_AXES:
            if roles.get(x, x) in choices and y in choices:
                return roles.get(x, x), y
        return POINT, next(iter([*(self.rig.headline if self.rig else ()), *choices[1:]]), POINT)

    def columns(self, choice: str) -> list[str]:
        if not choice.endswith(LOCAL):
            return [choice]
        names = (f"{choice.removesuffix(LOCAL)}_{station}" for station in itertools.count(1))
        return list(itertools.takewhile(self.units.__contains__, names))

    def values(self, choice: str) -> Floats:
        return self._table([Column(name, self.units[name].text) for name in self.columns(choice)])

    def uncertainties(self, choice: str) -> Floats:
        return self._table([Column(f"U_{name}", self.units[name].difference.text) for name in self.columns(choice)])

    def predictions(self, choice: str) -> list[Predicted]:
        name, values = choice.removesuffix(LOCAL), self.values(choice)
        with np.errstate(all="ignore"):
            return [
                Predicted(
                    each.correlation.title, np.where(each.in_range, values * each.predicted / each.measured, np.nan)
                )
                for each in self._comparisons
                if (name == each.quantity or {name, each.quantity} <= _PROPORTIONAL)
                and each.measured.shape == values.shape
            ]

    def _table(self, columns: list[Column]) -> Floats:
        return np.array([[cell(row, each) for each in columns] for row in self.rows], float).reshape(-1, len(columns))

    def _compare(self, rig: Rig) -> list[Any]:
        from reduction.correlations.catalogue import compare

        si = {name: unit.to_si(self.values(name)[:, 0]) for name, unit in rig.model.units.items()}
        values = {role: si[name] for role, name in rig.roles.items()} | {name: si[name] for name in rig.model.results}
        return compare(rig.section_kind, rig.section, values, rig.compare)[0]
