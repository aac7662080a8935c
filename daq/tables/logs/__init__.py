"""Other programs' logs and tables, recognised by their content."""

from daq.tables import find_column
from daq.tables.logs.log import Block, Log, open_log
from daq.tables.logs.options import LogOptions
from daq.tables.logs.source import Chunk, Contents, Source
from daq.tables.logs.table import Table, read_table

__all__ = [
    "Block",
    "Chunk",
    "Contents",
    "Log",
    "LogOptions",
    "Source",
    "Table",
    "find_column",
    "open_log",
    "read_table",
]
