"""A column's name and unit, and the ways in which labs write the two in one heading."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reduction.units import UnitError, parse_unit

_SQUARE = re.compile(r"(?P<name>.*)\[(?P<unit>[^\[\]]{0,100})\]", re.DOTALL)
_ROUND = re.compile(r"(?P<name>.*?)\((?P<unit>(?:[^()]|\([^()]{0,30}\)){1,40})\)", re.DOTALL)
# Settled without pint, which takes a third of a second to load and does not know a logger's own words.
_PLAINLY_A_UNIT = re.compile(
    r"[%°º℃℉Ωµ].*|\w{1,5}(/[\w°^²³·()]{1,8})+|deg.{0,9}|[ckfvaws-]|m[vas]|[va][da]c|sec|[khm]?pa|psi[gad]?|ohms?|hz"
    r"|m?bar[ga]?|[cm]?m|ft|k?g|kw|[gl]pm|rpm|min|h",
    re.IGNORECASE,
)
_TIME_PATTERN = re.compile(r"[ymdhs]{1,4}([-/:. ]+[ymdhsf0]{1,6})+", re.IGNORECASE)
_LOGGER_UNITS = frozenset({"secs", "mins", "hrs", "lbm", "lbs", "rh", "ppb", "ppmv", "cps", "mph", "scfm", "slm"})

Cell = float | int | str | None


@dataclass(frozen=True)
class Column:
    """One column of a table. `unit` is text, as the table's author wrote it."""

    name: str
    unit: str = ""
    kind: Literal["number", "text"] = "number"

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


def is_unit(text: str) -> bool:
    """Whether `text` is a unit rather than a remark such as "Filtered"."""
    if _PLAINLY_A_UNIT.fullmatch(text) or _TIME_PATTERN.fullmatch(text) or text.casefold() in _LOGGER_UNITS:
        return True
    try:
        return bool(parse_unit(text).text)
    except UnitError:
        return False


def parse_header(text: str) -> Column:
    """Split `T [degC]`, `T (C)` or `Vazao_q_(L/s)`. Round brackets that hold no unit stay in the name."""
    text = text.strip()
    if (found := _SQUARE.fullmatch(text)) and found["name"].strip():
        is_index = found["unit"].isdecimal() and not found["name"].endswith(" ")
        if not is_index:
            return Column(found["name"].rstrip().removesuffix("_") or "_", found["unit"].strip())
    elif (found := _ROUND.fullmatch(text)) and found["name"].strip(" _") and is_unit(found["unit"].strip()):
        return Column(found["name"].rstrip().rstrip("_"), found["unit"].strip())
    return Column(text)


def _exact(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _loose(text: str) -> str:
    return re.sub(r"[\s_]+", "", _exact(text).casefold()).replace("(", "[").replace(")", "]")


def _with_unit(column: Column) -> list[str]:
    return [column.header]


def _without_unit(column: Column) -> list[str]:
    return [column.name]


def _number_or_label(column: Column) -> list[str]:
    """Either part of a logger's "101 <inlet>"."""
    found = re.fullmatch(r"(\d+) ?<(.+)>", column.name)
    return list(found.groups()) if found else []


def find_column(columns: Sequence[Column], name: str) -> int | None:
    """The index of the one column that `name` means, with or without its unit and in either kind of brackets.

    Letter case and spacing count only where they tell two columns apart.
    """
    for spelling in (_exact, _loose):
        wanted = spelling(name)
        for written in (_with_unit, _without_unit, _number_or_label):
            matches = [index for index, column in enumerate(columns) if wanted in map(spelling, written(column))]
            if matches:
                return matches[0] if len(matches) == 1 else None
    return None
