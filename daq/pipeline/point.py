"""A point, as everything after the gate knows it."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from daq.pipeline.actions import Reject
from daq.tables import parse_header
from reduction.units import Unit, UnitError, parse_unit

if TYPE_CHECKING:
    from reduction.uncertainty import Disagreement

Row = Mapping[str, Any]
"""A point's line of the table of points, by header."""

_EXCLUDED = re.compile(r"(\w+) excluded")


def own_column(name: str, headers: Collection[str]) -> str:
    """The header of the column `verdict`, `suspects` or `advice` in a table that has these headers.

    A rig may have a channel or a result of that name, which is known by its uncertainty. That one keeps the name.
    """
    while any(header == f"U_{name}" or header.startswith(f"U_{name} [") for header in headers):
        name = f"point_{name}"
    return name


def judgement_cells(headers: Collection[str], verdict: str, suspects: Sequence[str], advice: Sequence[str]) -> Row:
    """The last cells of a row of points that has these headers."""
    cells = {"verdict": verdict, "suspects": " ".join(suspects), "advice": " ".join(advice)}
    return {own_column(name, headers): cell for name, cell in cells.items()}


def is_marked(cell: str) -> bool:
    """Whether a cell such as that of `forced` or `rejected` says yes, or gives a reason."""
    return cell.strip().lower() not in ("", "no", "n", "false", "0", "0.0")


def excluded_in(flags: Iterable[str]) -> frozenset[str]:
    """The channels that a point's flags say were left out of it."""
    return frozenset(found[1] for flag in flags if (found := _EXCLUDED.fullmatch(flag)))


def number(value: float) -> float | None:
    """A cell of a table or of JSON, where NaN has no place."""
    return float(value) if math.isfinite(value) else None


class Value(NamedTuple):
    """A channel's mean or a result, and its 95 % uncertainty. Both are SI, and NaN where they are missing."""

    value: float
    U: float
    unit: Unit
    """The unit in which it was reported."""
    sd: float = math.nan
    """The scatter of a channel's readings."""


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
    verdict: str = "doubtful"
    """One of good, doubtful and unusable."""
    suspects: tuple[str, ...] = ()
    advice: str = ""
    disagreement: "Disagreement | None" = field(default=None, compare=False, repr=False)
    """What widened its uncertainty. A stored point does not have it."""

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
            verdict=row.get(own_column("verdict", row), cls.verdict),
            suspects=tuple(row.get(own_column("suspects", row), "").split()),
            advice=row.get(own_column("advice", row), ""),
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
    def excluded(self) -> frozenset[str]:
        return excluded_in(self.flags)

    @property
    def objections(self) -> str:
        """The advice, after the operator's reason for rejecting the point if there is one."""
        rejection = f"It is rejected: {self.rejected.rstrip('.')}. " * bool(self.rejected)
        return (rejection + self.advice).rstrip()

    @property
    def remarks(self) -> list[str]:
        """What a reader should know before using the point."""
        marks = [*[f"rejected: {self.rejected}"] * bool(self.rejected), *["forced"] * self.forced]
        return [*marks, *[f"suspect: {' '.join(self.suspects)}"] * bool(self.suspects), *self.flags]

    def listed(self, session: str, rejections: Iterable[Reject]) -> Self:
        row = listed_row(self.row, session, rejections)
        return replace(self, row=row, rejected=row["rejected"], verdict="unusable" if row["rejected"] else self.verdict)


def listed_row(row: Row, session: str, rejections: Iterable[Reject]) -> Row:
    """The row with the cells that can change after the point is taken."""
    start, end = row["t_start [s]"], row["t_end [s]"]
    reasons = [span.reason for span in rejections if span.t_start < end and start < span.t_end]
    spoilt = {own_column("verdict", row): "unusable"} if reasons else {}
    return {**row, "rejected": "; ".join(dict.fromkeys(reasons)), "session": session, **spoilt}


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
            U, sd = (cells.get(f"{prefix}_{name}", ("", math.nan))[1] * unit.scale for prefix in ("U", "sd"))
            values[name] = Value(unit.to_si(cell), U, unit, sd)
    return values
