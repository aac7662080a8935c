"""A session, or a logger's file, through the pipeline again."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.pipeline.actions import Close, Entry, SetTolerance, Start
from daq.pipeline.events import Event
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.scans import RawColumn, Scans, clock_texts, join
from daq.pipeline.step import Step
from daq.pipeline.wiring import lasting_conversions
from daq.rig import Rig
from daq.session import lock
from daq.session.format import is_session
from daq.session.reader import BLOCK, SessionReader, open_session
from daq.session.versions import library_versions
from daq.session.writer import SessionWriter, create_session, remove_session
from daq.tables.logs import Block, Log, LogOptions, open_log

LARGE_BLOCK = 4 * BLOCK
"""For a replay that wants only the points: those of one block share the work of their uncertainty."""
_STORED_TOGETHER = 1024  # scans under one checksum, which damage takes together
RAW_MARK = "raw_scan"
"""The column by which an export of raw readings is known."""


@dataclass
class Journal:
    """Actions and scans in the order in which they happened, with the rig for each revision that they name."""

    path: Path
    items: Iterable[Entry | Scans]
    rigs: Callable[[int], Rig]
    fraction: Callable[[int], float]
    """How much has been read, once the scans up to this number have."""
    warnings: list[str]
    simulated: bool = False
    observed: Sequence[Event] = field(default_factory=list)


@contextlib.contextmanager
def open_journal(
    path: Path, rig: Rig | None = None, options: LogOptions | None = None, block: int = BLOCK
) -> Iterator[Journal]:
    """A session, with `rig` in place of its own if one is given; or a log, which needs one."""
    if is_session(path):
        with open_session(path) as session:
            if not session.starts and not session.damaged:
                raise InputError(f"{path} holds nothing to replay: its run ended before it had begun to record.")
            yield session_journal(session, rig, block)
        return
    with open_log(path, options) as log:
        if rig is None:
            raise InputError(f"{path} is a log ({log.format}), not a session. Say which rig it is from with --rig.")
        if any(column.name == RAW_MARK for column in log.columns):
            raise InputError(f"{path} holds raw readings, which would pass for calibrated. Replay their session.")
        items = _log_items(log, path, rig, block)
        yield Journal(path, items, lambda revision: rig, lambda scan: log.fraction, log.warnings, rig.simulated)


def session_journal(session: SessionReader, rig: Rig | None = None, block: int = BLOCK) -> Journal:
    items = session.journal(block)
    if rig:
        with contextlib.suppress(InputError):  # a rig file that cannot be read may be the reason for giving another
            session.warnings += lasting_conversions(session.rig(), rig)
    return Journal(
        session.path,
        _with_rig(items, rig) if rig else items,
        (lambda revision: rig) if rig else session.rig,
        lambda scan: scan / max(session.scan_count, 1),
        session.warnings,
        session.simulated,
        [event for event in session.events() if event.observed],
    )


def _with_rig(items: Iterable[Entry | Scans], rig: Rig) -> Iterator[Entry | Scans]:
    """The new rig file replaces every revision, and the tolerances that were changed during the run."""
    for item in items:
        if isinstance(item, Entry) and isinstance(item.action, Start):
            start = item.action.model_copy(update={"revision": 1, "channels": tuple(rig.channels)})
            yield item.model_copy(update={"action": start})
        elif not (isinstance(item, Entry) and isinstance(item.action, SetTolerance)):
            yield item


def _log_items(log: Log, path: Path, rig: Rig, size: int) -> Iterator[Entry | Scans]:
    columns = tuple(RawColumn(column.name, column.unit, "logged") for column in log.columns)
    start = Start(columns=columns, channels=tuple(rig.channels), scan_period=None, simulated=rig.simulated)
    scans = None
    for block in _gathered(log, size):
        first, scans = scans is None, block
        if first:
            yield _entry_at(scans, 0, start)
        for row in range(0, len(scans), size):
            yield scans.part(row, row + size)
    if scans is None:
        raise InputError(f"{path} has no rows of readings.")
    yield _entry_at(scans, len(scans), Close())


def _gathered(log: Log, size: int) -> Iterator[Scans]:
    """The log's blocks, joined while they fit into `size` scans."""
    waiting: list[Scans] = []
    for block in log.blocks():
        scans = _as_scans(block, waiting[-1].end if waiting else 0)
        if waiting and scans.end - waiting[0].first > size:
            yield join(waiting)
            waiting = []
        waiting.append(scans)
    if waiting:
        yield join(waiting)


def _entry_at(scans: Scans, place: int, action: Start | Close) -> Entry:
    near = scans.part(max(place - 1, 0), max(place, 1))
    return Entry(scan=scans.first + place, t=near.t[0], time=clock_texts(near.clock, near.offset)[0], action=action)


def _as_scans(block: Block, first: int) -> Scans:
    unknown = np.full(len(block.t), np.nan)
    clock = unknown if block.time is None else (block.time - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    return Scans(
        first, np.column_stack([block.t, clock, unknown if block.offset is None else block.offset, block.values])
    )


class Replay:
    """Iterating gives the pipeline's step for each action and block. With a finite `speed`, it keeps that pace."""

    def __init__(self, journal: Journal, speed: float = math.inf, writer: SessionWriter | None = None) -> None:
        self.pipeline = Pipeline(journal.rigs, str(journal.path))
        self.scans = 0
        self._journal = journal
        self._speed = speed
        self._writer = writer
        self._revisions: set[int] = set()
        self._observed = list(reversed(journal.observed))
        self._began: float | None = None

    @property
    def fraction(self) -> float:
        return self._journal.fraction(self.scans)

    @property
    def warnings(self) -> list[str]:
        return [*self._journal.warnings, *self.pipeline.warnings]

    def __iter__(self) -> Iterator[Step]:
        for item in self._journal.items:
            if isinstance(item, Scans):
                self._keep_pace(item)
                self.scans = item.end
            else:
                self._began = None if isinstance(item.action, Start) else self._began
            step = self.pipeline.push(item)
            while self._observed and self._observed[-1].scan < self.scans:
                step.events.append(self._observed.pop())
            step.events.sort(key=lambda event: event.scan)
            if self._writer:
                self._store(self._writer, item, step)
            yield step

    def _keep_pace(self, scans: Scans) -> None:
        if math.isfinite(self._speed):
            due = scans.t[-1] / self._speed
            self._began = self._began or time.monotonic() - due
            time.sleep(max(self._began + due - time.monotonic(), 0))

    def _store(self, writer: SessionWriter, item: Entry | Scans, step: Step) -> None:
        cause = item if isinstance(item, Entry) else None
        if isinstance(item, Scans):
            for row in range(0, len(item), _STORED_TOGETHER):
                writer.add_scans(item.part(row, row + _STORED_TOGETHER))
        elif isinstance(item.action, Start):
            if (revision := item.action.revision) not in self._revisions:
                self._revisions.add(revision)
                rig = self._journal.rigs(revision)
                writer.add_revision(revision, rig.origin, rig.text, rig.files)
            start = item.action.model_copy(
                update={"replay_of": self._journal.path.name, "versions": library_versions()}
            )
            cause = item.model_copy(update={"action": start})
        writer.add_results(step.points, step.events, cause)
        writer.raise_trouble()


@contextlib.contextmanager
def new_session(path: Path | None) -> Iterator[SessionWriter | None]:
    """A session to replay into. If the replay fails it is removed, since its source still holds everything."""
    if path is None:
        yield None
        return
    with lock.writing(path):
        if path.exists():
            raise InputError(f"{path} exists, and is never overwritten. Choose another name for the new session.")
        create_session(path)
        try:
            with contextlib.closing(SessionWriter(path)) as writer:
                yield writer
        except BaseException:
            remove_session(path)
            raise
