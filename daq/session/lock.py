"""One writer for each session. The lock is the operating system's, so it dies with its process."""

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from daq.errors import HeatrigError, InputError

# A reader holds the lock for an instant to see whether it is free; that must not turn a writer away.
_PATIENCE = 1.0


def beside(session: Path, ending: str) -> Path:
    """A file that goes with the session, by whatever link or relative path the session is named."""
    return Path(f"{session.resolve()}.{ending}")


@contextlib.contextmanager
def writing(session: Path) -> Iterator[None]:
    """Hold the right to write `session`."""
    if session.is_dir():
        raise InputError(f"{session} is a folder. Name a file, such as {session / 'run.heatrig'}.")
    if not session.resolve().parent.is_dir():
        raise InputError(f"{session}: the folder {session.parent} does not exist. Make it, or choose another.")
    path = beside(session, "lock")
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(timeout=_PATIENCE)
    except Timeout:
        raise InputError(
            f"{session}: another run is writing this session. End it with `heatrig stop`, or choose another file."
        ) from None
    except OSError as error:
        kind = HeatrigError if error.errno == errno.ENOSPC else InputError
        raise kind(f"{session}: cannot write there ({error.strerror}). Choose another place.") from None
    try:
        yield
    finally:
        # filelock tries again if the file that it has locked is no longer there, so two writers never hold one each.
        # Windows will not remove an open file, and filelock does it there on release.
        with contextlib.suppress(OSError):
            path.unlink()
        lock.release()


def is_being_written(session: Path) -> bool:
    path = beside(session, "lock")
    if not path.exists():
        return False
    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # somebody else's folder, where the lock cannot be tried
        return False
