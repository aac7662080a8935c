"""Figures and states in words, the same wherever they are shown."""

import math
import re

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_VERDICTS = {"ok": "OK", "marginal": "MARGINAL", "failed": "FAILED"}


def figure(value: float | None, digits: int = 5) -> str:
    """A reading to so many significant digits, with an exponent only where it is very large or small."""
    if value is None:
        return "-"
    if value == 0 or not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def with_uncertainty(value: float | None, uncertainty: float | None, sign: str = "+-") -> str:
    """The uncertainty to two digits, and the value to the same place."""
    if value is None or not uncertainty or not 1e-7 < uncertainty < 1e7:
        return figure(value)
    places = 1 - math.floor(math.log10(uncertainty))
    return f" {sign} ".join(f"{round(each, places):.{max(places, 0)}f}" for each in (value, uncertainty))


def clock_span(seconds: float) -> str:
    """Like 1:02:03."""
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def balance_words(percent: float | None, status: str, provisional: bool) -> str:
    if percent is None:
        return "undefined"
    return f"{percent:+z.1f} % " + ("(provisional while the rig settles)" if provisional else _VERDICTS[status])


def count(number: int, noun: str) -> str:
    """Like "no points", "1 point" and "2 points"."""
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """`text` without the control characters through which a note or a column's name could drive the terminal."""
    return _CONTROL.sub("?", text)


def unit_text(unit: str) -> str:
    """A unit as it is printed: degC as °C, and m2 as m²."""
    unit = {"degC": "°C", "degF": "°F", "deg": "°", "degree": "°"}.get(unit, unit)
    return re.sub(r"(?<=/m)[23](?!\d)|(?<=^m)[23](?!\d)", lambda found: {"2": "²", "3": "³"}[found[0]], unit)
