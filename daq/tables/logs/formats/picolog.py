"""PicoLog 6 exports. The time column has no name, and holds Unix times, dates or elapsed time."""

import re
from dataclasses import replace

from daq.tables import Column
from daq.tables.logs.body import read_body
from daq.tables.logs.layout import Layout
from daq.tables.logs.source import Contents, Source

_HEADING = re.compile(r"(?P<name>.+ (?:Last|Ave\.|Min\.|Max\.)) \((?P<unit>.*)\)", re.IGNORECASE)


def read(source: Source) -> Contents | None:
    header = source.head[0]
    channels = [found for heading in header.cells[1:] if (found := _HEADING.fullmatch(heading))]
    if header[0] or len(channels) != len(header.cells) - 1:
        return None
    columns = [Column("Time"), *(Column(found["name"], found["unit"]) for found in channels)]
    return replace(read_body(source, Layout(columns, [header], header.line + 1)), time_column=0)
