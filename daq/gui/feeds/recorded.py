"""A recorded session, whole, and the pipeline's state at any time in it."""

import bisect
import copy
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from daq.errors import InputError
from daq.gui.feeds.base import Feed, Frame, Progress, Span, View, join_spans, new_traces
from daq.gui.plotted import PlottedPoints
from daq.live.monitor import Health, Monitor
from daq.live.snapshot import Snapshot
from daq.pipeline.actions import Entry, Start
from daq.pipeline.history import Envelope, History
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.point import Point
from daq.pipeline.scans import Scans
from daq.pipeline.step import ScanValues, Step
from daq.rig import Rig
from daq.session.reader import SessionReader, open_session
from daq.session.rejection import reject_afterwards

CELLS = 16_000_000
_BLOCK = 1024


@dataclass
class Recording:
    """The lines of a session's charts, in the units of its last rig file."""

    rig: Rig
    traces: History
    steady: list[Span] = field(default_factory=list)

    @classmethod
    def before_last_start(cls, session: SessionReader, names: Sequence[str], cells: int, progress: Progress) -> Self:
        recording = cls(session.rig(), new_traces(names, cells))
        end = max((entry.scan for entry in session.entries if isinstance(entry.action, Start)), default=0)
        pipeline = Pipeline(session.rig, str(session.path))
        for item in itertools.takewhile(lambda item: _scan_of(item) < end, session.journal(_BLOCK)):
            recording.add(pipeline.push(item))
            progress(_scan_of(item) / end)
        return recording

    def add(self, step: Step) -> None:
        if values := step.scans:
            units = self.rig.model.units
            shown = {name: units[name].from_si(values[name]) for name in values.model.units if name in units}
            self.traces.add(values.scans.t, self.traces.table(shown, len(values.scans)), period=self.rig.scan_period)
        if closed := step.windows:
            accepted = itertools.compress(closed.windows, closed.steady)
            join_spans(self.steady, ((window.t_start, window.t_end) for window in accepted))


@dataclass
class _Cursor:
    """A pipeline that has had the items before `item`, and the first `row` scans of that one."""

    pipeline: Pipeline
    item: int = 0
    row: int = 0
    values: ScanValues | None = None

    @property
    def t(self) -> float:
        return float(self.values.scans.t[-1]) if self.values else -math.inf

    def advance(self, items: Sequence[Entry | Scans], position: float) -> None:
        """Up to the last scan at or before `position`, and the actions that follow it."""
        while self.item < len(items):
            item = items[self.item]
            if isinstance(item, Entry):
                if isinstance(item.action, Start) and self.values and item.t > position:
                    return
                self.pipeline.push(item)
            else:
                end = max(int(np.searchsorted(item.t, position, "right")), self.values is None)
                # The last scan goes alone, because only its results are wanted.
                for stop in (end - 1, end):
                    if stop > self.row:
                        self.values, self.row = self.pipeline.push(item.part(self.row, stop)).scans, stop
                if self.row < len(item):
                    return
            self.item, self.row = self.item + 1, 0


class RecordedFeed(Feed):
    """Points and events are those that were stored. The gate's state is worked out again from the nearest bookmark."""

    session: Path

    def __init__(self, path: Path, progress: Progress = lambda fraction: None) -> None:
        super().__init__(path.resolve())
        self.link = "recorded"
        self._items: list[Entry | Scans] = []
        self._bookmarks: list[tuple[float, _Cursor]] = []
        with open_session(path) as session:
            if not session.starts:
                why = "It is damaged." if session.damaged else "Its first start failed before anything was recorded."
                raise InputError(f"{path} holds no run that can be read. {why}")
            self._rigs = {start.revision: session.rig(start.revision) for start in session.starts}
            self.rig = session.rig()
            self.campaign = PlottedPoints([], self.rig)
            self._monitor = Monitor(self.session, simulated=session.simulated, replay=True, running=False)
            recording = Recording(self.rig, new_traces(tuple(self.rig.model.units), CELLS))
            self._read(session.journal(_BLOCK), recording, lambda scan: progress(scan / max(session.scan_count, 1)))
            self._read_results(session)
            self.warnings += session.warnings
        self.traces, self.steady, self._traced = recording.traces, recording.steady, recording.rig
        self._cursor = self._copy(self._bookmarks[0][1])
        self.update(math.inf)

    def update(self, position: float) -> None:
        nearest = max(bisect.bisect_right(self._bookmarks, position, key=lambda each: each[0]) - 1, 0)
        bookmark = self._bookmarks[nearest][1]
        if position < self._cursor.t or self._cursor.item < bookmark.item:
            self._cursor = self._copy(bookmark)
        cursor, monitor = self._cursor, self._monitor
        cursor.advance(self._items, position)
        scans = cursor.values.scans.end if cursor.values else 0
        self.rig = cursor.pipeline.current.rig
        self._show_results(math.inf if position >= self.traces.end else cursor.t)
        monitor.snapshot = Snapshot.of(cursor.pipeline, cursor.values)
        monitor.health = Health(scans, len(self.campaign.points))
        self.status, self.channels = monitor.status(), monitor.channels()

    def frame(self, view: View) -> Frame:
        """The lines take the units of the rig file that held at this position, as all else in the frame does."""
        frame = super().frame(view)
        if frame.rig is None or frame.rig is self._traced:
            return frame
        low, high = frame.lines.low.astype(float), frame.lines.high.astype(float)
        for column, name in enumerate(frame.names):
            kept, shown = self._traced.model.units[name], frame.rig.model.units[name]
            for side in (low, high):
                side[:, column] = shown.from_si(kept.to_si(side[:, column]))
        return replace(frame, lines=Envelope(frame.lines.t, low, high))

    def reject(self, point: Point, reason: str) -> str:
        event = reject_afterwards(self.session, point.number, reason)
        with open_session(self.session) as session:
            self._read_results(session)
        return event.message

    def _read(self, items: Iterable[Entry | Scans], recording: Recording, progress: Progress) -> None:
        rigs = self._rigs
        pipeline = Pipeline(lambda revision: rigs[revision], str(self.session))
        self._bookmarks.append((-math.inf, self._copy(_Cursor(pipeline))))
        marked = 0
        for item in items:
            if isinstance(item, Scans) and item.first >= marked + _BLOCK:
                marked = item.first
                self._bookmarks.append((float(item.t[0]), self._copy(_Cursor(pipeline, len(self._items)))))
            self._items.append(item)
            recording.add(pipeline.push(item))
            progress(_scan_of(item))
        self.warnings += pipeline.warnings

    def _copy(self, cursor: _Cursor) -> _Cursor:
        """Rigs never change, and their fluids cannot be copied."""
        shared = (each for rig in self._rigs.values() for each in (rig, rig.model, rig.model.units, rig.channels))
        return copy.deepcopy(cursor, {id(each): each for each in shared})

    def _read_results(self, session: SessionReader) -> None:
        self._results = session.points(), sorted(session.events(), key=lambda event: event.t)

    def _show_results(self, t: float) -> None:
        points, events = self._results
        points = [point for point in points if point.t_end <= t]
        if points != self.campaign.points or self.rig is not self.campaign.rig:
            self.campaign = PlottedPoints(points, self.rig)
        if (count := bisect.bisect_right(events, t, key=lambda event: event.t)) != len(self.events):
            self.events = events[:count]


def _scan_of(item: Entry | Scans) -> int:
    return item.first if isinstance(item, Scans) else item.scan
