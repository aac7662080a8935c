"""Finds a text file's encoding."""

import codecs
import re

from daq.errors import InputError
from daq.tables.logs.findings import Findings

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The degree and Celsius signs of the Japanese, Chinese and Korean code pages
_EASTERN_SIGNS = {
    "cp932": rb"\x81\x8e|\x81\x8b[CF]",
    "gbk": rb"\xa1\xe6|\xa1\xe3[CF]",
    "cp949": rb"\xa1\xc9|\xa1\xc6[CF]",
}
_SIGNS_OF_UNITS = "°µ±·²³º".encode("cp1252")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# A file can be plain ASCII for megabytes, and then hold a note with a Windows degree sign.
WESTERN_FALLBACK = "heatrig-cp1252"
codecs.register_error(WESTERN_FALLBACK, _as_western)


def _decodes(head: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeError:
        return False
    return True


def find_encoding(head: bytes, wanted: str | None, findings: Findings) -> str:
    """The encoding of a file that begins with `head`. A byte-order mark outranks what the user `wanted`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if wanted:
        try:
            b"?".decode(wanted, "ignore")
        except (LookupError, UnicodeError):
            raise InputError(f'--encoding: "{wanted}" is not known. Try utf-8, cp1252 or shift_jis.') from None
        if not _decodes(head, wanted):
            raise InputError(f"{findings.origin} is not in {wanted}. Give another --encoding, or none.")
        return wanted
    even, odd = head[0:400:2], head[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 > 10 * low.count(0):
            return encoding
    text = head.decode("utf-8", "replace")
    stray = text.rstrip("\ufffd").count("\ufffd")  # the head may end inside a character
    if 4 * stray <= len(text) - len(text.encode("ascii", "ignore")) or not re.search(
        rb"[\x80-\xff]", head.translate(None, _SIGNS_OF_UNITS)
    ):
        return "utf-8"
    eastern = (name for name, signs in _EASTERN_SIGNS.items() if re.search(signs, head) and _decodes(head, name))
    encoding = next(eastern, "cp1252")
    findings.note(f"this is not UTF-8, and was read as {encoding}. If names look wrong, give --encoding.")
    return encoding
