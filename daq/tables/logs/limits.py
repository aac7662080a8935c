"""How large a file may be. A log's number of rows has no limit."""

from daq.errors import InputError

LINE_CHARACTERS = 1_000_000
COLUMNS = 5_000
HEADER_ROWS = 2_000
WORKBOOK_BYTES = 400_000_000
WORKBOOK_PART_BYTES = 64_000_000
"""For a workbook's texts and styles, which unlike its sheets are loaded whole."""
CELLS_IN_MEMORY = 20_000_000
"""For a table, and for a log that has to be turned round."""
CHUNK_CELLS = 500_000


def refuse_wide(place: str, columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(f"{place}: there are {columns:,} columns, and the limit is {COLUMNS:,}. Export fewer.")
