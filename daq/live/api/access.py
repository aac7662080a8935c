"""The files beside a session that say where its run listens, and let their owner in."""

import contextlib
import getpass
import os
import secrets
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from daq.errors import HeatrigError, InputError
from daq.session.lock import beside as beside

TOKEN_VARIABLE = "HEATRIG_TOKEN"
WATCH_TOKEN_VARIABLE = "HEATRIG_WATCH_TOKEN"
LEAST_TOKEN_LENGTH = 16


@dataclass(frozen=True)
class Tokens:
    control: str
    watch: str


def choose_tokens(session: Path) -> Tokens:
    """Those of the environment; else those that a killed run left, so that its clients get back in; else new ones."""
    tokens = Tokens(
        _token(TOKEN_VARIABLE, beside(session, "token")), _token(WATCH_TOKEN_VARIABLE, beside(session, "watch-token"))
    )
    if tokens.control == tokens.watch:
        raise InputError(f"{WATCH_TOKEN_VARIABLE} equals {TOKEN_VARIABLE}, so watchers could control the run.")
    return tokens


@contextlib.contextmanager
def published(session: Path, url: str, tokens: Tokens) -> Iterator[None]:
    """Keep the three files beside the session. The address comes last, since clients wait for it."""
    contents = {"token": tokens.control, "watch-token": tokens.watch, "url": url}
    try:
        for ending, text in contents.items():
            _write_privately(beside(session, ending), text)
        yield
    finally:
        for ending in reversed(contents):
            with contextlib.suppress(OSError):
                beside(session, ending).unlink()


def _sound(token: str) -> bool:
    return len(token) >= LEAST_TOKEN_LENGTH and token.isascii() and token.isprintable() and " " not in token


def _token(variable: str, path: Path) -> str:
    if token := os.environ.get(variable):
        if not _sound(token):
            raise InputError(f"{variable} must be {LEAST_TOKEN_LENGTH} or more ASCII characters, with no blank.")
        return token
    with contextlib.suppress(OSError, UnicodeError):
        if _is_private(path) and _sound(left := path.read_text(encoding="ascii").strip()):
            return left
    return secrets.token_urlsafe(32)


def _is_private(path: Path) -> bool:
    if sys.platform == "win32":
        return False  # ownership cannot be told from the mode there
    else:  # noqa: RET505 (mypy reads only a whole chain of platforms)
        state = path.lstat()
        return state.st_uid == os.getuid() and not state.st_mode & 0o077


def _write_privately(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="ascii") as file:
            if sys.platform == "win32":
                owner_only = ["icacls", str(draft), "/inheritance:r", "/grant:r", f"{getpass.getuser()}:F"]
                subprocess.run(owner_only, capture_output=True, check=False)
            file.write(text)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise HeatrigError(f"{path}: cannot write this file, which the run needs: {error.strerror}.") from None
