"""The log that a daemon keeps beside its session: its events, and a traceback for every error that was caught."""

import contextlib
import logging
import logging.handlers
import math
import os
import queue
import shutil
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from pathlib import Path

from daq.wording import printable

MAX_BYTES = 1_000_000
"""Of the log, and of the one older part that is kept."""
REPEAT_PERIOD = 600.0
"""An error that keeps coming is written once in so many seconds."""
_MOST_WAITING = 10_000
_CLOSING_TIME = 3.0
_PACKAGES = ("daq", "drivers", "reduction", "simulators")

logger = logging.getLogger(__name__)


class _Redacting(logging.Formatter):
    def __init__(self, secrets: Sequence[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        self._secrets = secrets

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in self._secrets:
            text = text.replace(secret, "(secret)")
        # Only a record's first line starts at the margin, so a note cannot pass for another record.
        return printable(text).replace("\n", "\n    ")


class _File(logging.handlers.RotatingFileHandler):
    def doRollover(self) -> None:
        """By copying, since Windows renames no file that a viewer has open."""
        with contextlib.suppress(OSError):
            shutil.copyfile(self.baseFilename, f"{self.baseFilename}.1")
        if self.stream:
            self.stream.truncate(0)

    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is reported as an event. Python would print a traceback for every line that is lost."""


class DaemonLog(logging.Handler):
    """Takes the records of every thread, and writes them from its own: no scan waits for the log."""

    def __init__(self, secrets: Sequence[str]) -> None:
        super().__init__()
        self._secrets = secrets
        self._waiting: queue.Queue[logging.LogRecord | None] = queue.Queue(_MOST_WAITING)
        self._last_written: dict[object, float] = {}
        self._thread: threading.Thread | None = None

    def write_to(self, path: Path) -> None:
        """Begin the file, with what has waited. Until now the run could fail, and then must leave nothing behind."""
        handler: logging.Handler
        if _is_standard_error(path):
            # The events reach it as plain lines already, and its size is the business of whoever opened it.
            handler = logging.StreamHandler()
            handler.setLevel(logging.WARNING)
        else:
            handler = _File(path, maxBytes=MAX_BYTES, backupCount=1, encoding="utf-8", delay=True, errors="replace")
        self._start(handler)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING or record.exc_info:
            source = _source(record)
            if 0 <= record.created - self._last_written.get(source, -math.inf) < REPEAT_PERIOD:
                return
            self._last_written[source] = record.created
        with contextlib.suppress(queue.Full):
            self._waiting.put_nowait(record)

    def finish(self) -> None:
        """Write what still waits. With no file, errors go to standard error."""
        if self._thread is None:
            handler = logging.StreamHandler()
            handler.setLevel(logging.ERROR)
            self._start(handler)
        assert self._thread
        with contextlib.suppress(queue.Full):
            self._waiting.put(None, timeout=_CLOSING_TIME)
        self._thread.join(_CLOSING_TIME)

    def _start(self, handler: logging.Handler) -> None:
        def write() -> None:
            while record := self._waiting.get():
                if record.levelno >= handler.level:
                    handler.handle(record)
            with contextlib.suppress(OSError):
                handler.close()

        handler.setFormatter(_Redacting(self._secrets))
        self._thread = threading.Thread(target=write, name="log", daemon=True)
        self._thread.start()


def _source(record: logging.LogRecord) -> object:
    """Where a record was made, and where its error was raised."""
    kind, _, trace = record.exc_info or (None, None, None)
    raised = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(trace)][-1:]
    return record.pathname, record.lineno, kind, *raised


def _is_standard_error(path: Path) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(sys.stderr.fileno()))
    except (OSError, ValueError, AttributeError):  # no such file yet, or standard error is none
        return False


def _log_thread_failure(failure: threading.ExceptHookArgs) -> None:
    logger.error("The thread %s failed", failure.thread and failure.thread.name, exc_info=failure.exc_value)


@contextlib.contextmanager
def daemon_log(secrets: Sequence[str]) -> Iterator[DaemonLog]:
    """Gather all that is logged within the block. No line will hold any of `secrets`."""
    log, root = DaemonLog(secrets), logging.getLogger()
    levels = {each: each.level for each in map(logging.getLogger, _PACKAGES)}
    hook, threading.excepthook = threading.excepthook, _log_thread_failure
    root.addHandler(log)
    for each in levels:
        each.setLevel(logging.INFO)
    try:
        yield log
    finally:
        for each, level in levels.items():
            each.setLevel(level)
        root.removeHandler(log)
        threading.excepthook = hook
        log.finish()
