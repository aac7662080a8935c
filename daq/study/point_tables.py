"""A table with one steady point a row, through a rig."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from daq.errors import InputError
from daq.pipeline.rows import joined, point_cells
from daq.rig import Rig
from daq.rig.columns import Binding, bind_columns
from daq.session.format import is_session
from daq.session.journal import RAW_MARK
from daq.tables import Column
from daq.tables.logs import LogOptions, Table, read_table
from reduction.arrays import Floats
from reduction.sensing import Calibrated
from reduction.spelling import listed
from reduction.uncertainty import TableUncertainty
from reduction.units import parse_unit

Cells = Sequence[Any] | np.ndarray

_FLAGS = Column("flags", kind="text")


@dataclass(frozen=True)
class Measurements:
    """A table of points, and the values of the rig's channels in it."""

    table: Table
    binding: Binding
    channels: Calibrated
    warnings: list[str]


def read_measurements(rig: Rig, path: Path, options: LogOptions | None = None) -> Measurements:
    if is_session(path):
        raise InputError(f"{path} is a session, not a table. To reduce it again, use `heatrig replay --rig`.")
    table = read_table(path, options)
    if any(column.name == RAW_MARK for column in table.columns):
        raise InputError(f"{path} holds raw readings, which would pass for calibrated. Replay their session.")
    binding = bind_columns(rig, table.columns, str(path))
    warnings = [*table.warnings, *binding.warnings]
    if binding.absent:
        warnings.append(f"{path} has no column for {', '.join(binding.absent)}. What depends on that stays empty.")
    for index, _ in (*binding.raw.values(), *binding.given.values()):
        if table.columns[index].kind == "text":
            unread = np.isnan(table.numbers(index)) & np.array([bool(text) for text in table.texts(index)], bool)
            if unread.any():
                lines = listed(map(str, table.lines[unread]))
                warnings.append(f'{path}: "{table.columns[index].header}" is not a number on line {lines}.')
    return Measurements(table, binding, binding.calibrate(rig, table.numbers, len(table)), warnings)


def _to_digits(values: Floats, digits: int) -> Floats:
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        return np.where((places >= 0) & (places <= 22), np.round(values * 10**places) / 10**places, values)


def _rounded(column: Column, cells: Any) -> Cells:
    """Without the rounding errors of the way through SI, so that 53.799 degC comes back as it was written."""
    if column.kind == "text":
        return list(cells)
    if column.name.startswith("U_"):
        return _to_digits(cells, 7)
    shown: Floats = np.round(cells, 11) if parse_unit(column.unit).offset else _to_digits(cells, 15)
    return shown + 0.0  # no minus zero


def _reduced(rig: Rig, channels: Calibrated, size: int, progress: Callable[[float], None]) -> dict[Column, Cells]:
    model = rig.model
    results = model.reduce(channels.values)
    uncertainty = TableUncertainty(model, channels.values, None, progress)
    doubts = {f"{name}: {why}": rows for name, reasons in channels.quality.items() for why, rows in reasons.items()}
    cells = point_cells(
        model,
        channels.values | results.values,
        uncertainty.U,
        balance_status=model.balance_status(results).tolist(),
        flags=joined((results.flags | doubts).items(), size),
        unstated=joined(uncertainty.unstated.items(), size),
    )
    for name, text in (("rig", rig.name), ("section", rig.section_kind or "")):
        cells[Column(name, kind="text")] = [text] * size
    return {column: _rounded(column, each) for column, each in cells.items()}


def _as_written(table: Table, index: int) -> tuple[Column, Cells]:
    """A column that is not ours to interpret. Whole numbers stay whole, and a label such as 007 stays a text."""
    column, texts = table.columns[index], table.texts(index)
    if column.kind == "text" or any(text.isdecimal() and (text[0] == "0" != text or len(text) > 15) for text in texts):
        return Column(column.name, column.unit, "text"), texts
    numbers = table.numbers(index)
    whole = all(text.removeprefix("-").isdecimal() for text in texts) and (np.abs(numbers) < 1e15).all()
    return column, numbers.astype(np.int64) if whole else numbers


def reduce_table(
    rig: Rig, measured: Measurements, progress: Callable[[float], None] = lambda fraction: None
) -> tuple[dict[Column, Cells], list[str]]:
    """The table of points, which begins with the input's other columns; and the new names of those that would clash.

    One of our own tables loses its old results instead. Its flags may be stale, but only its scans could raise some.
    """
    table, size = measured.table, len(measured.table)
    reduced = _reduced(rig, measured.channels, size, progress)
    ours = {column.name for column in reduced}
    taken = set(ours)
    used = {index for index, _ in (*measured.binding.raw.values(), *measured.binding.given.values())}
    reduced_before = any(column.name == "unstated_accuracy" for column in table.columns)
    kept: dict[Column, Cells] = {}
    renamed = []
    for index, name in enumerate(column.name for column in table.columns):
        if name == _FLAGS.name and not reduced_before:
            reduced[_FLAGS] = [
                "; ".join(filter(None, both)) for both in zip(reduced[_FLAGS], table.texts(index), strict=True)
            ]
            continue
        other_flags = name == _FLAGS.name and any(table.texts(index)) and table.texts(index) != reduced[_FLAGS]
        if index in used or (reduced_before and name in ours and not other_flags):
            continue
        column, cells = _as_written(table, index)
        while column.name in taken:
            column = replace(column, name=f"input_{column.name}")
        if column.name != name:
            renamed.append(column.name)
        taken.add(column.name)
        kept[column] = cells
    numbered: dict[Column, Cells] = {} if "point" in taken else {Column("point"): np.arange(1, size + 1)}
    if "simulated" not in taken and rig.simulated:
        reduced[Column("simulated", kind="text")] = ["yes"] * size
    return numbered | kept | reduced, renamed
