"""The files that a 34972A and its kin write to a USB stick, such as dat00001.csv."""

from dataclasses import replace

from daq.tables.logs.body import read_body
from daq.tables.logs.layout import Layout
from daq.tables.logs.names import columns_from
from daq.tables.logs.source import Contents, Source


def read(source: Source) -> Contents | None:
    header, *rows = source.head
    if header[0].casefold() not in ("sweep #", "record #") or header[1].casefold() != "time":
        return None
    # A signature is five letters, which now and then spell a number or "NAN".
    columns = [
        replace(column, kind="text") if column.name.casefold() == "signature" else column
        for column in columns_from(header.cells)
    ]
    # The instrument puts the month first, and a colon before the milliseconds. A spreadsheet keeps neither.
    untouched = bool(rows) and rows[0][1].count(":") == 3
    contents = read_body(source, Layout(columns, [header], header.line + 1))
    return replace(contents, date_order="mdy" if untouched else None)
