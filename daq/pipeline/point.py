"""A point, as everything after the gate knows it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from daq.pipeline.actions import Reject
from daq.tables import parse_header
from reduction.units import Unit, UnitError, parse_unit

Row = Mapping[str, Any]
"""A point's line of the table of points, by header."""


def number(value: float) -> float | None:
    """A cell of a table or of JSON, where NaN has no place."""
    return float(value) if math.isfinite(value) else None


class Value(NamedTuple):
    """A channel's mean or a result, and its 95 % uncertainty. Both are SI, and NaN where they are missing."""

    value: float
    U: float
    unit: Unit
    """The unit in which it was reported."""


@dataclass(frozen=True)
class Point:
    """`row` is the point as it was reported. Tables, sessions and the API carry that, and `from_row` reads it."""

    number: int
    t_start: float
    t_end: float
    last_scan: int
    values: Mapping[str, Value] = field(compare=False, repr=False)
    """The channels and results, and a simulated plant's `true_` values."""
    balance_status: str | None
    """None if the rig has no heat balance."""
    flags: tuple[str, ...]
    forced: bool
    label: str
    row: Row = field(repr=False)
    rejected: str = ""
    """The operator's reasons."""
    means: Mapping[str, float | None] = field(default_factory=dict, repr=False)
    """What the gate averaged, in SI to the last digit. A resumed run knows its plateau by these."""

    @classmethod
    def from_row(cls, row: Row, means: Mapping[str, float | None] | None = None) -> Self:
        return cls(
            number=row["point"],
            t_start=row["t_start [s]"],
            t_end=row["t_end [s]"],
            last_scan=row["last_scan"],
            values=_values_in(row),
            balance_status=row.get("balance_status"),
            flags=tuple(filter(None, row["flags"].split("; "))),
            forced=bool(row["forced"]),
            label=row["label"],
            row=row,
            rejected=row["rejected"],
            means=means or {},
        )

    def shown(self, name: str, unit: Unit) -> tuple[float | None, float | None]:
        """A value and its uncertainty in `unit`, which a later rig file may have changed. None is missing."""
        found = self.values.get(name)
        if found is None or not found.unit.measures(unit):
            return None, None
        return number(unit.from_si(found.value)), number(found.U / unit.scale)

    @property
    def balance_percent(self) -> float | None:
        return self.shown("heat_balance", parse_unit("%"))[0]

    @property
    def remarks(self) -> list[str]:
        """What a reader should know before using the point."""
        return [*[f"rejected: {self.rejected}"] * bool(self.rejected), *["forced"] * self.forced, *self.flags]

    def listed(self, session: str, rejections: Iterable[Reject]) -> Self:
        row = listed_row(self.row, session, rejections)
        return replace(self, row=row, rejected=row["rejected"])


def listed_row(row: Row, session: str, rejections: Iterable[Reject]) -> Row:
    """The row with the two cells that can change after the point is taken."""
    start, end = row["t_start [s]"], row["t_end [s]"]
    reasons = [span.reason for span in rejections if span.t_start < end and start < span.t_end]
    return {**row, "rejected": "; ".join(dict.fromkeys(reasons)), "session": session}


def _values_in(row: Row) -> dict[str, Value]:
    """A channel or a result is known by the column of its uncertainty, which no other column has."""
    cells = {}
    for header, cell in row.items():
        column = parse_header(header)
        cells[column.name] = column.unit, math.nan if cell is None else cell
    values = {}
    for name, (written, cell) in cells.items():
        if f"U_{name}" in cells or name.startswith("true_"):
            try:
                unit = parse_unit(written)
            except UnitError:  # a later heatrig's
                continue
            values[name] = Value(unit.to_si(cell), cells.get(f"U_{name}", ("", math.nan))[1] * unit.scale, unit)
    return values
