"""A finished table, ready for a terminal, a page, a spreadsheet or LaTeX."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from daq.tables import Cell, Column, parse_header, write_table
from daq.wording import significant, with_uncertainty

_PLACES = {"%": 1, "% of value": 2, "% of values": 0}


@dataclass(frozen=True)
class Sheet:
    """Each row holds its cells by header. A column `U_name` is the uncertainty of `name`."""

    name: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @classmethod
    def of(cls, name: str, rows: Iterable[Mapping[str, Cell]], *, keep_empty: bool = True) -> "Sheet":
        listed = list(rows)
        cells = {header: [row.get(header) for row in listed] for header in {h: None for row in listed for h in row}}
        if not keep_empty:
            cells = {h: own for h, own in cells.items() if any(cell not in ("", None) and cell == cell for cell in own)}
        columns = []
        for header, own in cells.items():
            column = parse_header(header) if header.endswith("]") else Column(header)
            is_text = any(isinstance(cell, str) for cell in own)
            columns.append(Column(column.name, column.unit, "text" if is_text else "number"))
        return cls(name, tuple(columns), tuple(zip(*cells.values(), strict=True)))

    def write(self, out: Path | None) -> None:
        """In full precision, as CSV, Parquet or xlsx."""
        write_table(out, self.columns, [list(zip(*self.rows, strict=True))] if self.rows else [])

    def readable(self) -> tuple[list[Column], list[list[str]]]:
        """Rounded for reading, with each uncertainty beside its value."""
        place = {column.name: index for index, column in enumerate(self.columns)}
        shown = [c for c in self.columns if not (c.name.startswith("U_") and c.name[2:] in place)]

        def text(column: Column, row: tuple[Cell, ...]) -> str:
            cell = row[place[column.name]]
            if cell is None or isinstance(cell, str | int):
                return "" if cell is None else str(cell)
            U = row[place[f"U_{column.name}"]] if f"U_{column.name}" in place else None
            if isinstance(U, float) and U > 0 and math.isfinite(cell):
                return with_uncertainty(cell, U, "±")
            places = _PLACES.get(column.unit) if math.isfinite(cell) else None
            return significant(cell) if places is None else f"{round(cell, places) + 0.0:.{places}f}"

        return shown, [[text(column, row) for column in shown] for row in self.rows]
