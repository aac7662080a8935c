"""The tables that heatrig writes: one header row of `name [unit]`, as CSV, Parquet or xlsx."""

from daq.tables.clock import iso_times
from daq.tables.columns import Cell, Column, find_column, parse_header
from daq.tables.writing import refuse_overwrite, replacing, write_table

__all__ = ["Cell", "Column", "find_column", "iso_times", "parse_header", "refuse_overwrite", "replacing", "write_table"]
