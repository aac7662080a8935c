"""The formats of logs. Each is a function from a `Source` to its `Contents`, or to None if the file is another's."""

from collections.abc import Callable, Iterator
from importlib.metadata import entry_points

from daq.errors import HeatrigError
from daq.tables.logs.formats import (
    benchlink,
    delimited,
    keithley,
    keysight_usb,
    lvm,
    parquet,
    picolog,
    tdms,
    toa5,
    yokogawa,
)
from daq.tables.logs.source import Contents, Source

Format = Callable[[Source], Contents | None]

_BINARY: dict[str, Format] = {"Parquet": parquet.read, "TDMS": tdms.read}
_ROWS: dict[str, Format] = {
    "LabVIEW measurement": lvm.read,
    "Campbell TOA5": toa5.read,
    "Yokogawa text": yokogawa.read,
    "BenchLink": benchlink.read,
    "Keysight USB": keysight_usb.read,
    "Keithley buffer": keithley.read,
    "PicoLog": picolog.read,
}


def _formats() -> Iterator[tuple[str, Format]]:
    """Other packages' formats come before those that refuse a file which is not text."""
    yield from _BINARY.items()
    for entry in entry_points(group="heatrig.log_formats"):
        try:
            yield entry.name, entry.load()
        except ImportError as error:
            raise HeatrigError(f"The log format {entry.name} cannot be loaded ({error}). Reinstall it.") from error
    yield from _ROWS.items()


def recognise(source: Source) -> tuple[str, Contents]:
    """The name of the file's format, and its contents."""
    for name, read in _formats():
        if contents := read(source):
            return name, contents
    return "delimited text" if source.grid.separator else "xlsx", delimited.read(source)
