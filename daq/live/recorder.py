"""Keeps a live run's record: each scan goes to the session's writer, through the pipeline, and to those who watch."""

import logging
from collections.abc import Iterable, Sequence

from daq.live.acquisition.clock import Stamp
from daq.live.monitor import Monitor
from daq.live.storage import StorageWatch
from daq.pipeline.actions import Action, Entry
from daq.pipeline.events import Event, Kind, News
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.point import Point
from daq.pipeline.scans import Scans
from daq.pipeline.step import Step
from daq.session.writer import SessionWriter

logger = logging.getLogger(__name__)


class Recorder:
    """Nothing here waits for the disk. Raw scans are stored, and limits judged, whatever else fails."""

    def __init__(self, writer: SessionWriter, pipeline: Pipeline, monitor: Monitor, now: Stamp) -> None:
        self.writer = writer
        self.pipeline = pipeline
        self.monitor = monitor
        self.next_scan = writer.scans
        self.now = now
        self.points = 0
        self._storage = StorageWatch(writer)
        self._reduction_error: str | None = None

    @property
    def faults(self) -> list[str]:
        reduction = self._reduction_error
        return [*self._storage.faults, *([f"Reduction fails: {reduction}"] if reduction else [])]

    def add_scan(self, scan: Scans) -> None:
        self.now = Stamp(*scan.rows[0, :3].tolist())
        if self.writer.add_scans(scan):
            self.writer.commit_soon()
            self.next_scan = scan.end
            self._reduce(scan)
        else:
            self._lose(scan)

    def add_action(self, action: Action) -> list[Event]:
        """Record an action and carry it out. Returns the events that it caused."""
        entry = Entry(scan=self.next_scan, t=self.now.t, time=self.now.text, action=action)
        return self._reduce(entry).events

    def observe(self, news: Iterable[News]) -> None:
        """Record what has happened at the rig or in the computer."""
        scan = max(self.next_scan - 1, 0)
        self.announce([item.at(scan, self.now.t, self.now.text, observed=True) for item in news])

    def announce(self, events: Sequence[Event], points: Sequence[Point] = ()) -> None:
        self.monitor.add(points, events)
        self._store(points, events)

    def watch_storage(self) -> None:
        self.observe(self._storage.news())

    def _store(self, points: Sequence[Point], events: Sequence[Event], cause: Entry | None = None) -> None:
        if points or events or cause:
            self.writer.add_results(points, events, cause)
            self.writer.commit_soon()
        for event in events:
            logger.info("t = %.10g s, %s (%s): %s", event.t, event.kind, event.level, event.message)

    def _lose(self, scan: Scans) -> None:
        """A scan for which memory has no room goes into no point, since a replay would lack it. Its limits count."""
        self._storage.lost += 1
        try:
            self.pipeline.current.watch(scan, lambda events: self.observe(event.news for event in events))
        except Exception as error:
            logger.exception("The limits could not be judged")
            self._fail(repr(error))
        self.monitor.withdraw_values(self.pipeline)

    def _reduce(self, item: Scans | Entry) -> Step:
        # An action is stored with what it causes, so that no kill leaves a capture without its point.
        unstored = item if isinstance(item, Entry) else None
        try:
            step = self.pipeline.push(item, self.announce)
            self._store(step.points, step.events, unstored)
            unstored = None
            self.points += len(step.points)
            self.monitor.publish(self.pipeline, step)
        except Exception as error:
            if not self.monitor.ready.is_set():
                raise
            logger.exception("Reduction failed")
            self._store((), (), unstored)
            self.monitor.withdraw_values(self.pipeline)
            self._fail(repr(error))
            return Step()
        if step.scans and (in_section := step.scans.results.error):
            self._fail(in_section)
        elif self._reduction_error and step.windows:
            self._reduction_error = None
            self.observe([News(Kind.REDUCTION_RESTORED, "info", "Reduction works again.")])
        return step

    def _fail(self, error: str) -> None:
        before, self._reduction_error = self._reduction_error, error
        if before is None:
            message = f"Reduction failed with {error}. Raw scans are still stored, and can be replayed."
            self.observe([News(Kind.REDUCTION_FAILED, "alarm", message)])
