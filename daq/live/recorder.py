"""Keeps a live run's record: first into the session, then through the pipeline, then to those who watch."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace

from daq.live.acquisition.clock import Stamp
from daq.live.monitor import Monitor
from daq.pipeline.actions import Action, Entry
from daq.pipeline.events import Event, Kind, News
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.scans import Scans
from daq.pipeline.step import Step
from daq.session.disk import LOW_SPACE, free_space
from daq.session.writer import SessionWriter
from daq.wording import count

_DISK_CHECK_PERIOD = 5.0


class Recorder:
    """Raw scans go on being stored whatever fails after them."""

    def __init__(self, writer: SessionWriter, pipeline: Pipeline, monitor: Monitor, now: Stamp) -> None:
        self.writer = writer
        self.pipeline = pipeline
        self.monitor = monitor
        self.next_scan = writer.scans
        self.now = now
        self.points = 0
        self._reduction_error: str | None = None
        self._storage_trouble: str | None = None
        self._dropped = 0
        self._space_is_low = False
        self._disk_checked = -math.inf

    @property
    def faults(self) -> list[str]:
        storage = self._storage_trouble and f"The session cannot be written: {self._storage_trouble}"
        reduction = self._reduction_error and f"Reduction fails: {self._reduction_error}"
        return [fault for fault in (storage, reduction) if fault]

    def add_scan(self, scan: Scans) -> None:
        self.now = Stamp(*scan.rows[0, :3].tolist())
        if self.writer.add_scans(scan):
            self.next_scan = scan.end
            self._reduce(scan)
        else:
            self._dropped += 1
            self.monitor.withdraw_values()
        self._watch_storage()

    def add_action(self, action: Action) -> list[Event]:
        """Record an action and carry it out. Returns the events that it caused."""
        entry = Entry(scan=self.next_scan, t=self.now.t, time=self.now.text, action=action)
        return self._reduce(entry).events

    def observe(self, news: Iterable[News]) -> None:
        """Record what has happened at the rig or in the computer."""
        scan = max(self.next_scan - 1, 0)
        if events := [item.at(scan, self.now.t, self.now.text, observed=True) for item in news]:
            self.writer.add_results([], events)
            self.monitor.add(events=events)

    def _reduce(self, item: Scans | Entry) -> Step:
        # An action is stored with what it causes, so that no kill leaves a capture without its point.
        unstored = item if isinstance(item, Entry) else None
        try:
            step = self.pipeline.push(item)
            self.writer.add_results(step.points, step.events, unstored)
            unstored = None
            self.points += len(step.points)
            self.monitor.health = replace(self.monitor.health, scans=self.writer.scans, points=self.writer.points)
            self.monitor.publish(self.pipeline, step)
        except Exception as error:
            if not self.monitor.ready.is_set():
                raise
            if unstored:
                self.writer.add_entry(unstored)
            self.monitor.withdraw_values()
            if self._reduction_error is None:
                message = f"Reduction failed with {error!r}. Raw scans are still stored, and can be replayed."
                self.observe([News(Kind.REDUCTION_FAILED, "alarm", message)])
            self._reduction_error = repr(error)
            return Step()
        if self._reduction_error and step.windows:
            self._reduction_error = None
            self.observe([News(Kind.REDUCTION_RESTORED, "info", "Reduction works again.")])
        return step

    def _watch_storage(self) -> None:
        before, self._storage_trouble = self._storage_trouble, self.writer.trouble
        if self._storage_trouble and not before:
            message = (
                f"The session cannot be written ({self._storage_trouble}). What it holds is safe, and new scans wait "
                "in memory. Free some space, and do not stop the run until they are stored."
            )
            self.observe([News(Kind.DISK_FULL, "alarm", message)])
        elif before and not self._storage_trouble:
            lost = f" Memory had no room for {count(self._dropped, 'scan')}." if self._dropped else ""
            message, self._dropped = f"The session is being written again, with what had waited.{lost}", 0
            self.observe([News(Kind.DISK_RESTORED, "warning" if lost else "info", message)])
        if time.monotonic() - self._disk_checked < _DISK_CHECK_PERIOD:
            return
        self._disk_checked, free = time.monotonic(), free_space(self.writer.path)
        if free is not None and free < LOW_SPACE and not self._space_is_low:
            self._space_is_low = True
            self.observe([News(Kind.DISK_LOW, "alarm", f"Only {free / 2**20:.0f} MB are free on the session's disk.")])
        elif free is not None and free > 1.5 * LOW_SPACE:
            self._space_is_low = False
