"""Running a rig: rig file, acquisition, pipeline, sessions, logs, API, window and report.

`__all__` is the public interface. The modules below it are heatrig's own business, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from daq.errors import HeatrigError, InputError

if TYPE_CHECKING:
    from daq.live.api.client import Client
    from daq.study.dataframes import read_log, read_session, reduce_points
    from daq.tables import Column
    from daq.tables.logs import Chunk, Contents, Source

__all__ = [
    "Chunk",
    "Client",
    "Column",
    "Contents",
    "HeatrigError",
    "InputError",
    "Source",
    "read_log",
    "read_session",
    "reduce_points",
]

# Every command imports this package, and most need none of these.
_HOMES = {
    "Client": "daq.live.api.client",
    "Column": "daq.tables",
    **dict.fromkeys(("Chunk", "Contents", "Source"), "daq.tables.logs"),
    **dict.fromkeys(("read_log", "read_session", "reduce_points"), "daq.study.dataframes"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
