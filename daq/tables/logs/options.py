"""What the user may say about a file that the file cannot settle."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class LogOptions:
    """Each field is a flag of the same name. None leaves the matter to the file."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    interval: float | None = None
    """Seconds between rows, in place of the file's own times."""
    start: str | None = None
    """The first row's date and time in ISO 8601, for a file that gives no date."""
    time_zone: str | None = None
    sheet: str | None = None
    """A workbook's sheet, or a TDMS file's group."""
