"""Where a run leaves its news for those who watch it. They ask when they like; the run never waits for one."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from daq.live.snapshot import Snapshot
from daq.live.status import ChannelState, InstrumentState, Status
from daq.pipeline.actions import Reject
from daq.pipeline.events import Event
from daq.pipeline.history import Envelope, History
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.point import Point
from daq.pipeline.scans import clock_texts
from daq.pipeline.step import ScanValues, Step

KEPT_EVENTS = 5000
KEPT_SPANS = 5000


@dataclass(frozen=True)
class Health:
    """What only acquisition and storage know."""

    scans: int = 0
    points: int = 0
    overruns: int = 0
    instruments: Sequence[InstrumentState] = ()
    faults: Sequence[str] = ()


@dataclass
class Monitor:
    """One thread publishes, and any thread may read once `ready` is set."""

    session: Path | None = None
    simulated: bool = False
    replay: bool = False
    url: str | None = None
    running: bool = True
    health: Health = field(default_factory=Health)

    def __post_init__(self) -> None:
        self.ready = threading.Event()
        self._started = datetime.now().astimezone().isoformat()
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
        self.add(step.points, step.events)
        model = pipeline.current.rig.model
        names = tuple(model.units)
        if step.scans:
            rows = np.array([step.scans[name] for name in names]).T
            self._values, self._scanned_at = step.scans, time.monotonic()
        with self._guard:
            if self._history.names != names:
                self._history = History(names)
            if step.scans:
                self._history.add(step.scans.scans.t, rows, period=pipeline.current.rig.scan_period)
            if step.windows:
                self._mark_steady(step)
            self._rejections = list(pipeline.operator.rejections)
            self.snapshot = Snapshot.of(pipeline, self._values)
        self.ready.set()

    def withdraw_values(self) -> None:
        """A scan has gone by unreduced, and the one before must not pass for the present."""
        self._values = None
        self.snapshot = replace(self.snapshot, values=None, balance=None, means={})

    def status(self) -> Status:
        snapshot, health = self.snapshot, self.health
        gate = snapshot.gate_state()
        lost = [f"{each.name} is lost: {each.problem}" for each in health.instruments if each.problem]
        dead = snapshot.dead_channels()
        faults = [*health.faults, *(lost or ([f"No value for {', '.join(dead)}"] if dead else []))]
        scans = snapshot.values.scans if snapshot.values else None
        return Status(
            rig=snapshot.rig.name,
            session=str(self.session) if self.session else None,
            url=self.url,
            simulated=self.simulated,
            replay=self.replay,
            running=self.running,
            started=self._started,
            scans=health.scans,
            points=health.points,
            events=self.event_count,
            overruns=health.overruns,
            t=snapshot.t,
            time=clock_texts(scans.clock[-1:], scans.offset[-1:])[0] or None if scans else None,
            age=None if self._scanned_at is None else time.monotonic() - self._scanned_at,
            scan_period=snapshot.rig.scan_period,
            label=snapshot.label,
            state="fault" if faults else gate.state,
            message=faults[0] if faults else gate.message,
            faults=faults,
            alarms=snapshot.alarms,
            gate=gate,
            balance=snapshot.balance_state(),
            headline=snapshot.headline(),
            instruments=list(health.instruments),
        )

    def channels(self) -> list[ChannelState]:
        return self.snapshot.channels()

    def points(self, after: int = 0) -> list[Point]:
        """Those with a number above `after`."""
        with self._guard:
            points, rejections = [point for point in self._points if point.number > after], self._rejections
        return [point.listed(self.session.name if self.session else "", rejections) for point in points]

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
        with self._guard:
            units = self.snapshot.rig.model.units
            envelope = self._history.thinned(names, since, until, most)
        scale, offset = (np.array([getattr(units[name], part) for name in names]) for part in ("scale", "offset"))
        return Envelope(envelope.t, (envelope.low - offset) / scale, (envelope.high - offset) / scale)

    def _mark_steady(self, step: Step) -> None:
        assert step.windows
        for window, steady in zip(step.windows.windows, step.windows.steady, strict=True):
            if steady:
                joins = self._steady and self._steady[-1][1] == window.t_start
                self._steady.append((self._steady.pop()[0] if joins else window.t_start, window.t_end))
