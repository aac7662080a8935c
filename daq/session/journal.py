"""What a replay plays: the actions and scans of a session, or of a logger's file, in their order."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.pipeline.actions import Close, Entry, SetTolerance, Start
from daq.pipeline.events import Event
from daq.pipeline.point import Point
from daq.pipeline.scans import RawColumn, Scans, clock_texts, join
from daq.pipeline.wiring import lasting_conversions
from daq.rig import Rig
from daq.session.format import is_session
from daq.session.reader import BLOCK, SessionReader, open_session
from daq.tables.logs import Block, Log, LogOptions, open_log

LARGE_BLOCK = 4 * BLOCK
"""For a replay that wants only the points: those of one block share the work of their uncertainty."""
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
    observed: Sequence[Event] = ()
    earlier: tuple[Sequence[Entry], Sequence[Point]] = ((), ())
    """For a journal that begins within a session: the actions and the points that came before it."""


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


def last_segment(session: SessionReader) -> Journal:
    """The journal from the last start of acquisition on."""
    place = max(i for i, entry in enumerate(session.entries) if isinstance(entry.action, Start))
    first = session.entries[place].scan
    return replace(
        session_journal(session),
        items=itertools.islice(session.journal(since=first), place, None),
        earlier=(session.entries[:place], [point for point in session.points() if point.last_scan < first]),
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
