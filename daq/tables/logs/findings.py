"""What the user should know about a file, said once however often it occurs."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_COLUMNS_NAMED = 8


def shown(text: str) -> str:
    """A cell in quotes, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(names: Sequence[str]) -> str:
    more = len(names) - _COLUMNS_NAMED
    return ", ".join(names[:_COLUMNS_NAMED]) + (f" and {more} more" if more > 0 else "")


class Findings:
    """The warnings about one file."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self._notes: dict[str, None] = {}
        self._counts: dict[str, Counter[str]] = {}
        self._first: dict[str, str] = {}

    def note(self, message: str) -> None:
        self._notes[message] = None

    def count(self, message: str, lines: NDArray[np.int64], *, column: str = "", cell: str = "") -> None:
        """Add the rows on `lines` to a total. `message` has "{}" where the total and its first place belong."""
        if len(lines):
            self._counts.setdefault(message, Counter())[column] += len(lines)
            self._first.setdefault(message, f"{shown(cell)} on line {lines[0]}" if cell else f"on line {lines[0]}")

    def _total(self, message: str) -> str:
        counts = self._counts[message]
        columns = listed([f"{name}: {count}" for name, count in counts.items() if name])
        first = ("the first " if counts.total() > 1 else "") + self._first[message]
        return message.format(f"{counts.total()} ({'; '.join(filter(None, [columns, first]))})")

    @property
    def messages(self) -> list[str]:
        return [f"{self.origin}: {message}" for message in [*self._notes, *map(self._total, self._counts)]]
