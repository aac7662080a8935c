"""Plain-text symbols such as Re_eq^0.5, set with subscripts and superscripts for the page and for figures."""

import re
from collections.abc import Callable

from markupsafe import Markup, escape

from daq.wording import unit_text

_GREEK = {"rho": "ρ", "mu": "μ", "pi": "π", "alpha": "α", "beta": "β"}
_SYMBOL = r"[A-Za-z]|[A-Z][a-z]|d[PTz]|hA|gap|log|[ρμφ]"
_SCRIPT = re.compile(
    rf"(?<![\w])(?P<base>{_SYMBOL})_(?:\{{(?P<braced>[\w -]+)\}}|(?P<sub>[A-Za-z0-9]\w*))"
    r"|\^(?:[{(](?P<long>[\w ./−+-]+)[})]|(?P<short>[-−]?(?:\d+(?:\.\d+)?|[A-Za-zα-ω]+)))",
    re.ASCII,
)
_NAMES = {"curvature_ratio": "a/R", "EF_over_PDR": "EF/PDR", "j_over_f": "j/f", "EF_equal_power": "EF at equal power"}


def _scripts(text: str, plain: Callable[[str], str], sub: str, sup: str) -> str:
    text = re.sub(rf"(?<![^\W_])({'|'.join(_GREEK)})(?![^\W_])", lambda found: _GREEK[found[1]], text)
    text = text.replace("(curvature_ratio)", "(a/R)").replace("curvature_ratio", "(a/R)").replace(" - ", " − ")
    text = re.sub(r"\bcp\b", "c_p", text).replace("(-", "(−")
    parts, position = [], 0
    for found in _SCRIPT.finditer(text):
        parts.append(plain(text[position : found.start()] + (found["base"] or "")))
        script = (found["braced"] or found["sub"] or found["long"] or found["short"]).replace("-", "−")
        parts.append((sub if found["base"] else sup).format(script.replace("_", ",")))
        position = found.end()
    return "".join([*parts, plain(text[position:])])


def as_html(text: str) -> Markup:
    """Everything is escaped but the tags that are added here. A script holds only letters, digits and signs."""
    return Markup(_scripts(text, lambda part: str(escape(part)), "<sub>{}</sub>", "<sup>{}</sup>"))


def figure_text(text: str) -> str:
    """Users' text for matplotlib, which would read dollars as the start of a formula."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)
    return text.replace("\\", "∖").replace("$", r"\$").replace("--", "–")


def as_mathtext(text: str) -> str:
    """A superscript that follows a subscript stands above it."""
    marked = _scripts(text, figure_text, r"$_\mathrm{{{}}}$", r"$^\mathrm{{{}}}$")
    return re.sub(r"(\$_\\mathrm\{[^}]*\})\$\$", r"\1", marked)


def symbol(name: str) -> str:
    """A column's name as a heading: a symbol keeps its subscript, and words get their spaces."""
    if name in _NAMES:
        return _NAMES[name]
    return name if re.fullmatch(rf"(?:{_SYMBOL})(_[a-z0-9]+){{1,2}}", name) else name.replace("_", " ")


def label(name: str, unit: str = "") -> str:
    return f"{symbol(name)} ({unit_text(unit.removesuffix(' abs'))})" if unit else symbol(name)
