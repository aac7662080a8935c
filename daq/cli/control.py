"""What the commands that talk to a run have in common."""

from typing import Any

from daq.cli.console import say
from daq.errors import InputError


def act(run: str, kind: str, **fields: Any) -> None:
    """Have the run carry out an action, and tell the user what came of it."""
    from daq.live.api.client import Client

    with Client(run) as client:
        for event in client.act(kind, **fields):
            say(f"Noted at t = {event['t']:g} s." if event["kind"] == "note" else event["message"])


def assignment(text: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        raise InputError(f'"{text}" is not NAME=VALUE. Write it like "{example}".')
    return name.strip(), value.strip()
