"""Writes a session so that what has been reported as stored stays stored."""

import base64
import contextlib
import os
import shutil
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from daq.errors import HeatrigError
from daq.pipeline.actions import Entry
from daq.pipeline.events import Event
from daq.pipeline.point import Point
from daq.pipeline.scans import Scans
from daq.session.format import SCHEMA, StoredPoint, pack_record, pack_scans

SYNC_PERIOD = 0.5
RETRY_PERIOD = 1.0
MAX_BACKLOG_BYTES = 256 * 2**20
_ROW_OVERHEAD = 300  # bytes of Python's own for each row that waits
_INSERT_SCANS = "INSERT INTO scans VALUES (?, ?, ?, ?, ?)"


def create_session(path: Path) -> None:
    """Make an empty session. It appears whole or not at all, so a kill at any moment leaves a file that resumes."""
    path = path.resolve()
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    try:
        with contextlib.closing(sqlite3.connect(draft)) as database:
            database.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {SCHEMA} COMMIT;")
        # A log left by an earlier file of this name would be played into the new one.
        remove_session(path)
        draft.replace(path)
    except sqlite3.Error as error:
        draft.unlink(missing_ok=True)
        raise HeatrigError(f"{path}: cannot make the session: {error}.") from error


def remove_session(path: Path) -> None:
    """With the files that SQLite keeps beside it. For a session that holds nothing worth keeping."""
    for ending in ("", "-wal", "-shm", "-journal"):
        Path(f"{path.resolve()}{ending}").unlink(missing_ok=True)


def _stored(point: Point) -> StoredPoint:
    return StoredPoint(point.number, point.last_scan, point.t_start, point.t_end, dict(point.row), dict(point.means))


class SessionWriter:
    """Appends to a session, for a caller who holds its lock.

    Each call is one commit to the write-ahead log, which survives the death of the process. Twice a second a thread
    syncs the log and folds it into the main file, which bounds what a power cut or a copy of the one file can lack.
    While the disk refuses, records wait in memory, in order, and `trouble` says why.
    """

    def __init__(self, path: Path, *, scans: int = 0, points: int = 0) -> None:
        self.path = path.resolve()
        self.scans = scans
        self.points = points
        self.trouble: str | None = None
        self._backlog: list[tuple[str, tuple[Any, ...]]] = []
        self._backlog_bytes = 0
        self._offered_scans, self._offered_points = scans, points
        self._retry_at = 0.0
        self._unsynced = False
        self._guard = threading.Lock()
        self._closing = threading.Event()
        try:
            self._database = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
            self._database.execute("PRAGMA journal_mode = WAL")
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._database.execute(f"PRAGMA journal_size_limit = {8 * 2**20}")
        except sqlite3.Error as error:
            raise HeatrigError(f"{path}: cannot write the session: {error}.") from error
        self._syncer = threading.Thread(target=self._keep_synced, name="session sync", daemon=True)
        self._syncer.start()

    def add_scans(self, scans: Scans) -> bool:
        """False if the scans had to be dropped, since the disk refuses and the backlog is full."""
        if self._backlog_bytes > MAX_BACKLOG_BYTES:
            return False
        packed = pack_scans(scans)
        with self._guard:
            self._backlog.append((_INSERT_SCANS, packed))
            self._backlog_bytes += len(packed[3]) + _ROW_OVERHEAD
            self._offered_scans += packed[1]
            self._commit()
        return True

    def add_revision(self, number: int, origin: str, text: str, files: Mapping[str, bytes]) -> None:
        encoded = {name: base64.b64encode(content).decode("ascii") for name, content in files.items()}
        self._add([("revisions", {"number": number, "origin": origin, "text": text, "files": encoded})])

    def add_entry(self, entry: Entry) -> None:
        self.add_results([], [], entry)

    def add_results(self, points: list[Point], events: Iterable[Event], cause: Entry | None = None) -> None:
        """Store points and events in one commit with the action that caused them, if one did.

        A point is in the main file, and on the disk, before it counts as stored.
        """
        records = [("actions", cause.model_dump(mode="json"))] if cause else []
        records += [("points", asdict(_stored(point))) for point in points]
        records += [("events", asdict(event)) for event in events]
        if records:
            self._add(records, points=len(points))

    def raise_trouble(self) -> None:
        """For a caller who has no reason to wait for the disk."""
        if self.trouble:
            raise HeatrigError(f"{self.path}: cannot write the session: {self.trouble}.")

    def close(self, *, rescue: bool = False) -> None:
        """Leave one file. Raises if the disk still refuses records, after trying to `rescue` them elsewhere."""
        self._closing.set()
        self._syncer.join()
        with self._guard:
            self._retry_at = 0.0
            self._commit()
            self._sync()
            whole = self._copy_elsewhere() if self._backlog and rescue else None
            # While another program has the file open, the log stays beside it. That loses nothing.
            with contextlib.suppress(sqlite3.Error):
                self._database.execute("PRAGMA busy_timeout = 500")
                self._database.execute("PRAGMA journal_mode = DELETE")
            self._database.close()
        if self._backlog:
            raise HeatrigError(
                f"{self.path}: {self.trouble}. The session keeps its first {self.scans} scans; "
                f"the last {self._offered_scans - self.scans} could not be stored"
                + (f" there. A copy with all of them is {whole}: move it to a safe place." if whole else ".")
            )

    def _copy_elsewhere(self) -> Path | None:
        """The session with its backlog, in the folder for temporary files. That may be on a disk with room."""
        try:
            copy = Path(tempfile.mkdtemp(prefix="heatrig-")) / self.path.name
        except OSError:
            return None
        try:
            with contextlib.closing(sqlite3.connect(copy)) as database:
                self._database.backup(database)
                database.execute("PRAGMA journal_mode = DELETE")
                for statement in self._backlog:
                    database.execute(*statement)
                database.commit()
        except sqlite3.Error:
            shutil.rmtree(copy.parent, ignore_errors=True)
            return None
        return copy

    def _add(self, records: list[tuple[str, dict[str, Any]]], points: int = 0) -> None:
        rows = [(f"INSERT INTO {table} (crc, body) VALUES (?, ?)", pack_record(body)) for table, body in records]
        with self._guard:
            self._backlog += rows
            self._offered_points += points
            self._commit()

    def _commit(self) -> None:
        if not self._backlog or (self.trouble and time.monotonic() < self._retry_at):
            return
        try:
            if len(self._backlog) == 1:
                self._database.execute(*self._backlog[0])
            else:
                self._database.execute("BEGIN")
                for statement in self._backlog:
                    self._database.execute(*statement)
                self._database.execute("COMMIT")
        except sqlite3.Error as error:
            with contextlib.suppress(sqlite3.Error):
                self._database.rollback()
            self.trouble = str(error)
            self._retry_at = time.monotonic() + RETRY_PERIOD
            return
        self._backlog.clear()
        self._backlog_bytes, self.trouble, self._unsynced = 0, None, True
        self.scans = self._offered_scans
        if self.points != self._offered_points:
            self._sync()
            self.points = self._offered_points

    def _keep_synced(self) -> None:
        while not self._closing.wait(SYNC_PERIOD):
            with self._guard:
                self._commit()
                self._sync()

    def _sync(self) -> None:
        if not self._unsynced:
            return
        try:
            _, logged, folded = self._database.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            self._unsynced = folded != logged
        except sqlite3.Error:
            pass  # a full disk: the log still holds everything, and the next commit will report it
        if self._unsynced:
            # A reader's snapshot can hold a checkpoint back, and SQLite then does not sync the log.
            with contextlib.suppress(OSError), self.path.with_name(f"{self.path.name}-wal").open("rb+") as log:
                os.fsync(log.fileno())
