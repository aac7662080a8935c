"""Reads all of a rig's instruments side by side."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from daq.live.acquisition.clock import Stamp, elapsed
from daq.live.acquisition.station import Station
from daq.live.acquisition.trace import open_trace
from daq.live.status import InstrumentState
from daq.pipeline.events import News
from daq.pipeline.scans import FAULTS, Scans
from daq.rig import Rig
from drivers.base import Reading

_CODES = {name: code for code, name in enumerate(FAULTS)}
_CLOSING_TIME = 3.0


class Scanner:
    def __init__(self, stations: list[Station]) -> None:
        self.stations = stations

    def connect(self) -> None:
        """Contact, identify and configure every instrument. One that fails has an `error`, and is tried again later."""
        self._read(0.0, None)

    def scan(self, number: int, stamp: Stamp, patience: float | None, extra: tuple[float, ...] = ()) -> Scans:
        """One scan, in the order of `instrument_columns`, with the `extra` values after the readings."""
        readings = self._read(stamp.t, patience)
        codes = [_CODES[reading.fault or ""] for reading in readings]
        values = [reading.value for reading in readings]
        rows = np.array([[stamp.t, stamp.clock, stamp.offset, *values, *extra]], dtype=float)
        return Scans(number, rows, np.array([codes + [0] * len(extra)], np.uint8) if any(codes) else None)

    def take_news(self) -> list[News]:
        news = [item for station in self.stations for item in station.news]
        for station in self.stations:
            station.news.clear()
        return news

    def states(self) -> list[InstrumentState]:
        return [
            InstrumentState(
                name=each.instrument.name,
                driver=each.instrument.driver,
                identity=each.identity,
                problem=str(error) if (error := each.error) else None,
            )
            for each in self.stations
        ]

    def complaints(self) -> list[str]:
        """For each instrument that is not answering: what happened, and the likely causes."""
        if not any(each.error for each in self.stations):
            return []
        from drivers.diagnosis import likely_causes

        return [
            f"{each.instrument.name} ({each.instrument.driver} at {each.instrument.settings.address}): {each.error}"
            + "".join(f"\n  - {cause}" for cause in likely_causes(each.driver, each.error))
            for each in self.stations
            if each.error
        ]

    def _read(self, t: float, patience: float | None) -> list[Reading]:
        for station in self.stations:
            station.begin(t)
        return [reading for station in self.stations for reading in station.collect(t, patience)]


@contextlib.contextmanager
def open_scanner(rig: Rig, trace: Path | None = None) -> Iterator[Scanner]:
    """A scanner that has tried to connect to every instrument. With `trace`, that file gets all their bytes."""
    with open_trace(trace) as tracer:
        stations = [Station(instrument, tracer(name)) for name, instrument in rig.instruments.items()]
        try:
            scanner = Scanner(stations)
            scanner.connect()
            yield scanner
        finally:
            for station in stations:
                station.close()
            limit = elapsed() + _CLOSING_TIME
            for station in stations:
                station.join(max(limit - elapsed(), 0))
