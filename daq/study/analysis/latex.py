"""Sheets as LaTeX tables, in which users' text stays text."""

import re
import unicodedata

from daq.study.analysis.sheet import Sheet
from daq.tables import Column


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return name.title() if letter.isupper() else name.lower()


_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\symbol{34}}",  # LaTeX's default encoding has no \textquotedbl
    "`": "{`}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": "$-$",
    "×": r"$\times$",
    "µ": r"$\mu$",
    # pdflatex stops at a Greek letter in text.
    **{letter: rf"$\{_greek_name(letter)}$" for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"},
}


def escape(text: str) -> str:
    """On one line. Brackets and stars are braced, since after a row's end they would be read as its options."""
    return "".join(_ESCAPES.get(character, character) for character in re.sub(r"[\s\x00-\x1f\x7f]+", " ", text))


def _cell(column: Column, text: str) -> str:
    return escape(text if column.kind == "text" else re.sub(r"^-", "−", text))


def as_latex(sheet: Sheet, remark: str = "") -> str:
    """A tabular for the booktabs package. A remark gets a row of its own at the foot."""
    columns, rows = sheet.readable()
    lines = [
        r"\begin{tabular}{" + ("".join("l" if column.kind == "text" else "r" for column in columns) or "l") + "}",
        r"\toprule",
        " & ".join(escape(column.header) for column in columns) + r" \\",
        r"\midrule",
        *(" & ".join(map(_cell, columns, row)) + r" \\" for row in rows),
        r"\bottomrule",
        *([rf"\multicolumn{{{len(columns) or 1}}}{{l}}{{{escape(remark)}}} \\"] if remark else []),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
