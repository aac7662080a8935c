"""Talks to a run, found by its session file or by its URL.

This uses the standard library, since importing httpx would take a third of the time of `heatrig status`.
"""

import contextlib
import http.client
import json
import os
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, urlencode, urlsplit

from daq.errors import HeatrigError, InputError
from daq.live.api.access import TOKEN_VARIABLE
from daq.session.lock import beside, is_being_written

_CONNECTING_TIME = 5.0


class NotRunning(InputError):
    """No run is writing the session."""


class WatchOnly(InputError):
    """The token may not carry out actions."""


class Unreachable(HeatrigError):
    """The run does not answer."""


def is_url(target: str) -> bool:
    return target.lower().startswith(("http://", "https://"))


class Client:
    """`target` is a session file or a URL. For a URL the token is `token`, or else the variable HEATRIG_TOKEN."""

    def __init__(self, target: str | Path, token: str | None = None, timeout: float = 70.0) -> None:
        if is_url(str(target)):
            self.url, token = str(target), token or os.environ.get(TOKEN_VARIABLE)
            if not token or not (token.isascii() and token.strip().isprintable()):
                raise InputError(f"{target} needs a token. Put that of the session's .token file in {TOKEN_VARIABLE}.")
        else:
            self.url, token = _find_run(Path(target))
        try:
            self._address = urlsplit(self.url)
            if not self._address.hostname or self._address.port == 0:
                raise ValueError("it names no host or port")
        except ValueError as error:
            raise InputError(f"{self.url} is not a URL ({error}). Write it like http://127.0.0.1:8750.") from None
        self._headers = {"Authorization": f"Bearer {token.strip()}", "Content-Type": "application/json"}
        self._timeout = timeout

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Nothing stays open: each request has a connection of its own, so that threads may share a client."""

    def get(self, route: str, **query: Any) -> Any:
        """The JSON of a route such as "/status"."""
        wanted = urlencode({key: value for key, value in query.items() if value is not None}, doseq=True)
        return self._ask("GET", f"{route}?{wanted}" if wanted else route)

    def act(self, kind: str, **fields: Any) -> list[dict[str, Any]]:
        """Carry out an action, and return the events that it caused."""
        try:
            body = json.dumps({"kind": kind, **fields}, ensure_ascii=False).encode("utf-8")
        except UnicodeEncodeError:
            raise InputError("The text is not valid Unicode. Check the terminal's encoding.") from None
        return list(self._ask("POST", "/actions", body))

    def stop(self) -> None:
        self._ask("POST", "/stop")

    def _ask(self, method: str, route: str, body: bytes | None = None) -> Any:
        address = self._address
        kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
        path = f"{quote(address.path.rstrip('/'), safe='/%')}/{route.lstrip('/')}"
        try:
            with contextlib.closing(kind(address.netloc, timeout=_CONNECTING_TIME)) as connection:
                connection.connect()
                connection.sock.settimeout(self._timeout)
                connection.request(method, path, body, self._headers)
                response = connection.getresponse()
                answer = json.load(response)
        except (OSError, http.client.HTTPException, ValueError) as error:
            raise Unreachable(f"The run at {self.url} does not answer: {error}.") from None
        if response.status < 300:
            return answer
        detail = str(answer.get("detail") if isinstance(answer, dict) else answer)
        if response.status == 403:
            raise WatchOnly(detail)
        raise InputError(detail) if 400 <= response.status < 500 else HeatrigError(detail)


def _find_run(session: Path) -> tuple[str, str]:
    if not is_being_written(session):
        raise NotRunning(f"No run is writing {session}." if session.exists() else f"{session}: there is no such file.")
    try:
        url, token = (beside(session, ending).read_text(encoding="ascii") for ending in ("url", "token"))
    except FileNotFoundError:
        raise Unreachable(
            f"{session} is being written, but its run is only starting or is ending. Try again."
        ) from None
    except PermissionError:
        raise InputError(f"{session}: only the user who started the run may read its token.") from None
    return url, token
