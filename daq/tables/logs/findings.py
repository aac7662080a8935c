"""What the user should know about a file, said once however often it occurs."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reduction.spelling import listed


def shown(text: str) -> str:
    """A cell in quotes, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


class Finding(NamedTuple):
    message: str
    lost: bool
    """Rows or cells of the file are missing from what was read."""


class Findings:
    """The warnings about one file."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self._notes: dict[str, None] = {}
        self._counts: dict[str, Counter[str]] = {}
        self._first: dict[str, str] = {}
        self._lost: set[str] = set()

    def note(self, message: str, *, lost: bool = False) -> None:
        self._notes[message] = None
        if lost:
            self._lost.add(message)

    def count(
        self, message: str, lines: NDArray[np.int64], *, column: str = "", cell: str = "", lost: bool = True
    ) -> None:
        """Add the rows on `lines` to a total. `message` has "{}" where the total and its first place belong."""
        if len(lines):
            self._counts.setdefault(message, Counter())[column] += len(lines)
            self._first.setdefault(message, f"{shown(cell)} on line {lines[0]}" if cell else f"on line {lines[0]}")
            if lost:
                self._lost.add(message)

    def _total(self, message: str) -> str:
        counts = self._counts[message]
        columns = listed([f"{name}: {count}" for name, count in counts.items() if name])
        first = ("the first " if counts.total() > 1 else "") + self._first[message]
        return message.format(f"{counts.total()} ({'; '.join(filter(None, [columns, first]))})")

    @property
    def all(self) -> list[Finding]:
        texts = {message: message for message in self._notes} | {each: self._total(each) for each in self._counts}
        return [Finding(f"{self.origin}: {text}", message in self._lost) for message, text in texts.items()]

    @property
    def messages(self) -> list[str]:
        return [each.message for each in self.all]
