"""Where a run leaves its news for those who watch it. They ask when they like; the run never waits for one."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from daq.live.snapshot import Health, Snapshot, status_of
from daq.live.status import ChannelState, Status
from daq.pipeline.actions import Reject
from daq.pipeline.events import Event
from daq.pipeline.history import Envelope, History
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.point import Point
from daq.pipeline.step import ScanValues, Step, Windows

KEPT_EVENTS = 5000
KEPT_SPANS = 5000


class Monitor:
    """One thread publishes, and any thread may read once `ready` is set.

    `health` is asked whenever the status is, from the asker's thread, so that its counts are never a scan old.
    """

    def __init__(self, health: Callable[[], Health]) -> None:
        self.health = health
        self.ready = threading.Event()
        self._guard = threading.Lock()
        self._values: ScanValues | None = None
        self._scanned_at: float | None = None
        self._history = History(())
        self._points: list[Point] = []
        self._rejections: list[Reject] = []
        self._events: deque[tuple[int, Event]] = deque(maxlen=KEPT_EVENTS)
        self._steady: deque[tuple[float, float]] = deque(maxlen=KEPT_SPANS)
        self.event_count = 0
        self.snapshot: Snapshot

    def add(self, points: Iterable[Point] = (), events: Iterable[Event] = ()) -> None:
        with self._guard:
            self._points += points
            for event in events:
                self.event_count += 1
                self._events.append((self.event_count, event))

    def publish(self, pipeline: Pipeline, step: Step) -> None:
        """Take in what the pipeline has just made of a scan or an action."""
        self._rejections = list(pipeline.operator.rejections)
        self.add(step.points, step.events)
        model = pipeline.current.rig.model
        names = tuple(model.units)
        if step.scans:
            rows = np.array([step.scans[name] for name in names]).T
            self._values, self._scanned_at = step.scans, time.monotonic()
        if self._history.names != names:
            self._history = History(names)
        if step.scans:
            self._history.add(step.scans.scans.t, rows, period=pipeline.current.rig.scan_period)
        if step.windows:
            with self._guard:
                self._mark_steady(step.windows)
        self.snapshot = Snapshot.of(pipeline, self._values)
        self.ready.set()

    def withdraw_values(self, pipeline: Pipeline) -> None:
        """A scan has gone by unreduced, and the one before must not pass for the present."""
        self._values = None
        self.snapshot = replace(
            self.snapshot, values=None, balance=None, means={}, preview=None, alarms=pipeline.current.limits.active
        )

    def status(self) -> Status:
        age = None if self._scanned_at is None else time.monotonic() - self._scanned_at
        last = self.points(self._points[-1].number - 1)[-1] if self._points else None
        return status_of(self.snapshot, self.health(), last, events=self.event_count, age=age)

    def channels(self) -> list[ChannelState]:
        return self.snapshot.channels()

    def points(self, after: int = 0) -> list[Point]:
        """Those with a number above `after`."""
        with self._guard:
            points, rejections = [point for point in self._points if point.number > after], self._rejections
        session = self.health().session
        return [point.listed(session.name if session else "", rejections) for point in points]

    def events(self, after: int = 0) -> list[tuple[int, Event]]:
        """The latest events, each with its number."""
        with self._guard:
            return [item for item in self._events if item[0] > after] if after < self.event_count else []

    def steady_spans(self) -> list[tuple[float, float]]:
        """The spans of `t` whose windows the gate has accepted."""
        with self._guard:
            return list(self._steady)

    def history(
        self, names: Sequence[str], since: float = -math.inf, until: float = math.inf, most: int = 1000
    ) -> Envelope:
        """Thinned values since this process began the run, in the units of the tables."""
        units, envelope = self.snapshot.rig.model.units, self._history.thinned(names, since, until, most)
        scale, offset = (np.array([getattr(units[name], part) for name in names]) for part in ("scale", "offset"))
        return Envelope(envelope.t, (envelope.low - offset) / scale, (envelope.high - offset) / scale)

    def _mark_steady(self, closed: Windows) -> None:
        for window, steady in zip(closed.windows, closed.steady, strict=True):
            if steady:
                joins = self._steady and self._steady[-1][1] == window.t_start
                self._steady.append((self._steady.pop()[0] if joins else window.t_start, window.t_end))
