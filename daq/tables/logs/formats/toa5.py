"""Campbell Scientific's TOA5: a row each for the station, the names, the units and the processing."""

import itertools
from dataclasses import replace

from daq.tables.logs.body import read_body
from daq.tables.logs.cells import is_value
from daq.tables.logs.layout import Layout
from daq.tables.logs.names import columns_from
from daq.tables.logs.source import Contents, Source

# The ends of the range of the loggers' two-byte numbers, and a whole number's "no value".
_OVERLOADS = (7999.0, -7999.0, -6999.0, -2147483648.0)
_PROCESSING = frozenset({"", "Smp", "Avg", "Min", "Max", "Tot", "Std", "WVc", "TMx", "TMn"})


def read(source: Source) -> Contents | None:
    station = source.find_row("TOA5")
    below = [row for row in source.head if station and row.line > station.line and len(row.cells) > 1]
    if not below:
        return None
    names = below[0]
    header = list(itertools.takewhile(lambda row: not any(map(is_value, row.cells[:2])), below[:3]))
    units = header[1].cells if len(header) > 1 and not _PROCESSING.issuperset(header[1].cells) else []
    columns = columns_from(names.cells, ["" if unit.upper() in ("TS", "RN") else unit for unit in units])
    layout = Layout(columns, header, max(row.line for row in [names, *header]) + 1)
    return replace(read_body(source, layout), overloads=_OVERLOADS)
