"""One instrument on a thread of its own: read, lost, and found again."""

import logging
import math
import queue
import statistics
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from daq.live.acquisition.clock import elapsed
from daq.pipeline.events import Kind, News
from daq.rig.rig import Instrument
from drivers.base import DriverError, Fault, Reading, Trace

logger = logging.getLogger(__name__)

FIRST_BACK_OFF = 0.5
LONGEST_BACK_OFF = 16.0
FAILURES_BEFORE_RECONNECTING = 2
GOOD_SCANS_TO_RECOVER = 3


@dataclass
class _Job:
    work: Callable[[], list[Reading] | None]
    began: float = field(default_factory=elapsed)
    ended: float = math.inf
    readings: list[Reading] | None = None
    error: DriverError | None = None
    done: threading.Event = field(default_factory=threading.Event)


class Station:
    """Only the driver's calls run on the thread. Everything else belongs to the caller's."""

    def __init__(self, instrument: Instrument, trace: Trace | None = None) -> None:
        self.instrument = instrument
        self.driver = instrument.create(trace)
        self.identity = ""
        self.error: DriverError | None = None
        """Why the last scan has none of its readings."""
        self.news: list[News] = []
        self._connected = self._announced = False
        self._failures = self._successes = 0
        self._back_off = self._retry_at = 0.0
        self._durations: deque[float] = deque(maxlen=3)
        self._misread: set[str] = set()
        self._notices: list[str] = []
        self._job: _Job | None = None
        self._fresh = False
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=f"instrument {instrument.name}", daemon=True)
        self._thread.start()

    def begin(self, t: float) -> None:
        """Start this scan's reading or, for a lost instrument whose time has come, its reconnection."""
        if self._job and self._job.done.is_set():
            self._settle(self._job, t, in_time=False)
        self._fresh = self._job is None and (self._connected or t >= self._retry_at)
        if self._fresh:
            self._job = _Job(self._read if self._connected else self._connect)
            self._jobs.put(self._job)

    def collect(self, t: float, patience: float | None) -> list[Reading]:
        """This scan's readings. A reply that takes much longer than `patience` (s) or than usual is given up on."""
        job = self._job
        if job and self._fresh and (self._connected or patience is None):
            # An instrument that is always slow is waited for, and shows as an overrun.
            usual = statistics.median(self._durations) if self._durations else 0.0
            limit = math.inf if patience is None else job.began + max(patience, 1.5 * usual)
            while not job.done.wait(min(max(limit - elapsed(), 0), 0.5)) and elapsed() < limit:
                pass
            if not job.done.is_set() or job.ended > limit:
                self._fail(DriverError("it did not answer within the scan", Fault.TIMEOUT))
            elif (readings := self._settle(job, t, in_time=True)) is not None:
                return readings
        return [Reading.failed(self.error.fault if self.error else Fault.DISCONNECTED)] * len(self.instrument.inputs)

    def close(self) -> None:
        self._jobs.put(None)

    def join(self, timeout: float) -> None:
        self._thread.join(timeout)

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job.readings = job.work()
            except DriverError as error:
                fault = getattr(error, "fault", None)
                job.error = DriverError(
                    _text(error), next((each for each in Fault if each == fault), Fault.DEVICE_ERROR)
                )
            except BaseException as error:  # a faulty driver must not take the other instruments' scans with it
                logger.exception("The driver of %s failed", self.instrument.name)
                job.error = DriverError(f"its driver failed: {error!r}")
            job.ended = elapsed()
            job.done.set()
        try:
            self.driver.close()
        except Exception:
            logger.exception("The driver of %s failed to close", self.instrument.name)

    def _connect(self) -> None:
        self.driver.close()
        self.identity = _text(self.driver.connect() or "")

    def _read(self) -> list[Reading]:
        readings = self.driver.read()
        if len(readings) != len(self.instrument.inputs):
            raise DriverError(f"its driver gave {len(readings)} readings for {len(self.instrument.inputs)} inputs")
        return [self._checked(*each) for each in zip(readings, self.instrument.channels, strict=True)]

    def _checked(self, reading: Reading, channel: str) -> Reading:
        """A finite float, or NaN with its fault. A driver from another package may return anything."""
        try:
            if reading.fault is not None:
                return Reading.failed(Fault(reading.fault))
            # isfinite, unlike float, takes no text for a number.
            return Reading(float(reading.value)) if math.isfinite(reading.value) else Reading.failed(Fault.NO_DATA)
        except Exception:
            if channel not in self._misread:
                self._misread.add(channel)
                given = f"{reading!r:.80} for {channel}"
                logger.exception("The driver of %s gave %s", self.instrument.name, given)
                self._notices.append(f"its driver gave {given}, which is not a reading. It is left empty.")
            return Reading.failed(Fault.DEVICE_ERROR)

    def _settle(self, job: _Job, t: float, *, in_time: bool) -> list[Reading] | None:
        """Take in a finished job. Readings that came too late for their own scan belong to none."""
        self._job = None
        name = self.instrument.name
        for notices in (self.driver.notices, self._notices):
            while notices:
                self.news.append(News(Kind.INSTRUMENT_NOTICE, "warning", f"{name}: {_text(notices.pop(0))}", name))
        if job.error:
            self._fail(job.error)
            self._failures += 1
            passing = job.error.fault in (Fault.TIMEOUT, Fault.GARBLED)
            if not self._connected or not passing or self._failures >= FAILURES_BEFORE_RECONNECTING:
                self._back_off = min(max(2 * self._back_off, FIRST_BACK_OFF), LONGEST_BACK_OFF)
                self._connected, self._retry_at = False, t + self._back_off
        elif job.readings is None:
            self._connected, self._failures = True, 0
        else:
            self._durations.append(job.ended - job.began)
            self._failures, self._back_off = 0, 0.0
            if in_time:
                self._succeed()
        return job.readings

    def _fail(self, error: DriverError) -> None:
        self.error, self._successes = error, 0
        if not self._announced:
            self._announced, name = True, self.instrument.name
            self.news.append(News(Kind.INSTRUMENT_LOST, "alarm", f"{name} is lost: {str(error).rstrip('.')}.", name))

    def _succeed(self) -> None:
        self.error = None
        self._successes += 1
        if self._announced and self._successes >= GOOD_SCANS_TO_RECOVER:
            self._announced, name = False, self.instrument.name
            self.news.append(News(Kind.INSTRUMENT_REGAINED, "info", f"{name} answers again ({self.identity}).", name))


def _text(said: object) -> str:
    """What a driver says, without the stand-ins for undecodable bytes, which no table or webhook can carry."""
    return str(said).encode(errors="backslashreplace").decode()
