"""Any table of text or in a workbook, with or without a title, names and units."""

from daq.tables.logs.body import read_body
from daq.tables.logs.layout import find_layout
from daq.tables.logs.source import Contents, Source


def read(source: Source) -> Contents:
    return read_body(source, find_layout(source))
