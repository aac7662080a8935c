"""The live stream, as server-sent events."""

import asyncio
import math
from collections.abc import AsyncIterator

from pydantic import BaseModel

from daq.live.api.answers import EventAnswer, HistoryAnswer
from daq.live.monitor import Monitor
from daq.live.status import Status

MAX_STREAMS = 32
_PERIOD = 0.25
_HEARTBEAT = 8  # periods
_MOST_SCANS = 50


class Update(BaseModel):
    """The status, with the scans and events since the last update."""

    status: Status
    scans: HistoryAnswer
    events: list[EventAnswer]


class Streams:
    """Each client draws its own updates from the monitor, so nothing queues up for one that lags."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._open = 0

    @property
    def full(self) -> bool:
        return self._open >= MAX_STREAMS

    async def updates(self) -> AsyncIterator[str]:
        monitor = self._monitor
        now = monitor.snapshot.t
        since, seen, idle = (
            -math.inf if now is None else math.nextafter(now, -math.inf),
            monitor.event_count,
            _HEARTBEAT,
        )
        self._open += 1
        try:
            running = True
            while running:
                running, now = monitor.health().running, monitor.snapshot.t
                if idle >= _HEARTBEAT or not running or monitor.event_count > seen or (now is not None and now > since):
                    now = since if now is None else now
                    numbered = monitor.events(seen)
                    events = [EventAnswer.of(*item) for item in numbered]
                    scans = HistoryAnswer.of(monitor, (), since, now, _MOST_SCANS)
                    since, seen, idle = now, numbered[-1][0] if numbered else seen, 0
                    yield f"data: {Update(status=monitor.status(), scans=scans, events=events).model_dump_json()}\n\n"
                idle += 1
                await asyncio.sleep(_PERIOD)
        finally:
            self._open -= 1
