"""The error that all wall thermometers have alike, from the way in which they are mounted."""

import re
from dataclasses import dataclass

from reduction.units import UnitError, split_quantity

NAME = "wall_mounting"
_CURE = 'Write it like "1 %", "2e-6 m2K/W" or "1 % + 2e-6 m2K/W".'
_MOST_RESISTANCE = 0.1


@dataclass(frozen=True)
class Mounting:
    """A 95 % limit: `share` of the gap between wall and surroundings, plus `resistance` (m2K/W) times the heat flux.

    The first is conduction along a sensor's leads, and the second its contact with the wall.
    """

    share: float = 0.0
    resistance: float = 0.0


def parse_mounting(text: object) -> Mounting:
    """Read a percentage, a resistance, or their sum."""
    if not isinstance(text, str):
        raise UnitError(f"this needs its unit. {_CURE}")
    share = resistance = 0.0
    for term in re.split(r"(?<![\d.][eE])\+", re.sub(r"^\s*(\+/?-|±)", "", text)):
        try:
            number, unit = split_quantity(term)
        except UnitError as error:
            raise UnitError(f"{error}. {_CURE}") from None
        if number < 0:
            raise UnitError(f'"{text}" is negative. {_CURE}')
        if unit.text == "%":
            share += number / 100
        elif unit.measures("m2 K/W"):
            resistance += number * unit.scale
        else:
            raise UnitError(f'"{term.strip()}" is neither a percentage nor a contact resistance. {_CURE}')
    if share > 1 or resistance > _MOST_RESISTANCE:
        raise UnitError(f'"{text}" is more than any sensor on a wall can have. {_CURE}')
    return Mounting(share, resistance)
