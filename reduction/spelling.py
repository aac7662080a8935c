"""Names as users type them: near misses, and patterns that stand for a group."""

import difflib
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

_LISTED = 12


def _near(word: str, known: Iterable[str], most: int) -> list[str]:
    folded = {name.casefold(): name for name in known}
    return [folded[each] for each in difflib.get_close_matches(word[:100].casefold(), folded, n=most, cutoff=0.65)]


def nearest(word: str, known: Iterable[str]) -> str | None:
    return next(iter(_near(word, known, 1)), None)


def did_you_mean(word: str, known: Iterable[str], most: int = 1) -> str:
    """A question that offers up to `most` names near `word`, or "" if none is near."""
    near = " or ".join(f'"{name}"' for name in _near(word, known, most))
    return f"Did you mean {near}?" if near else ""


def suggest(word: str, known: Iterable[str], otherwise: str | None = None) -> str:
    """The cure for a name that is not among `known`: the nearest, or else `otherwise`, or else the list."""
    names = list(known)
    if question := did_you_mean(word, names):
        return question
    if otherwise or not names:
        return otherwise or "Remove it."
    return f"Choose from {listed(names)}."


def listed(names: Iterable[str]) -> str:
    """Names for a message, cut short where they are many."""
    names = list(names)
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest


def is_pattern(text: str) -> bool:
    return bool(re.search(r"[*?]", text))


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """The names that fit, where * stands for any characters and ? for one."""
    return [name for name in names if fnmatchcase(name, pattern.replace("[", "[[]"))]
