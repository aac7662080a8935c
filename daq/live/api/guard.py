"""What a request must pass before any route sees it: a token, and a bounded body."""

import secrets

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from daq.live.api.access import Tokens

MAX_BODY_BYTES = 128 * 1024


class Guard:
    """Stands in front of the whole application, so that no route can be added without it."""

    def __init__(self, app: ASGIApp, tokens: Tokens) -> None:
        self._app = app
        self._tokens = tokens

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scheme, _, token = Headers(scope=scope).get("authorization", "").partition(" ")
        controls, watches = (
            scheme.lower() == "bearer" and secrets.compare_digest(token.strip().encode("latin-1"), known.encode())
            for known in (self._tokens.control, self._tokens.watch)
        )
        if not (controls or watches):
            refusal = _refusal(401, "A valid token is needed. It is in the .token file beside the session.")
        elif not controls and scope["method"] not in ("GET", "HEAD"):
            refusal = _refusal(403, "This token can only watch.")
        elif (body := await _read_body(receive)) is None:
            refusal = _refusal(413, f"A request's body is at most {MAX_BODY_BYTES} bytes.")
        else:
            pending: list[Message] = [{"type": "http.request", "body": body, "more_body": False}]

            async def receive_again() -> Message:
                return pending.pop() if pending else await receive()

            await self._app(scope, receive_again, send)
            return
        await refusal(scope, receive, send)


def _refusal(status: int, detail: str) -> JSONResponse:
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return JSONResponse({"detail": detail}, status, challenge)


async def _read_body(receive: Receive) -> bytes | None:
    """None for a body that is too long, or that its sender gave up on."""
    body = b""
    while len(body) <= MAX_BODY_BYTES:
        message = await receive()
        if message["type"] != "http.request":
            break
        body += message.get("body", b"")
        if not message.get("more_body") and len(body) <= MAX_BODY_BYTES:
            return body
    return None
