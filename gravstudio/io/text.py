"""Text as people and their programs save it, in any common encoding."""

import codecs
import re
from pathlib import Path
from typing import TextIO

HEAD_BYTES = 1 << 18
"""How much of a file is looked at to tell its encoding, its format and its layout."""

BYTE_ORDER_MARK = "\ufeff"
END_OF_FILE = "\x1a"
"""The mark with which DOS programs end a text."""

# UTF-32's marks come first, because one of them starts with one of UTF-16's.
_ENCODINGS_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In UTF-16 every other byte of ASCII is zero. More than this share of zeros shows it.
_UTF16_ZEROS = 0.7
_DOS_MICRO = re.compile(rb"\xe6(?:Gal|m/s)")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")


def open_text(path: Path) -> TextIO:
    """Open a text file in the encoding that its first bytes show.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    TextIO
        With any line ends turned to newlines, and bytes that fit no character replaced.
    """
    return path.open(encoding=_encoding_of(first_bytes(path)), errors="replace")


def first_bytes(path: Path, count: int = HEAD_BYTES) -> bytes:
    """Read the start of a file.

    Parameters
    ----------
    path
        The file.
    count
        The most bytes to read.

    Returns
    -------
    bytes
    """
    with path.open("rb") as file:
        return file.read(count)


def head_as_text(head: bytes) -> str | None:
    """Decode the start of a file.

    Parameters
    ----------
    head
        Its first bytes.

    Returns
    -------
    str or None
        With its line ends as they are. None if it is not text.
    """
    text = head.decode(_encoding_of(head), errors="replace").rstrip(END_OF_FILE)
    if _CONTROL_CHARACTER.search(text):
        return None
    return text.lstrip(BYTE_ORDER_MARK)


def _encoding_of(head: bytes) -> str:
    """Name the encoding of text that starts with these bytes."""
    for mark, encoding in _ENCODINGS_BY_MARK.items():
        if head.startswith(mark):
            return encoding
    if _is_mostly_zeros(head[1::2]):
        return "utf-16-le"
    if _is_mostly_zeros(head[::2]):
        return "utf-16-be"
    try:
        # Unlike bytes.decode, this forgives a character that the end of the head cuts in two.
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Only headers and names are beyond ASCII: too few letters to tell code pages apart by
        # statistics. What matters is µ, and DOS has it where Windows and the Mac have æ and Ê.
        return "cp850" if _DOS_MICRO.search(head) else "cp1252"
    return "utf-8"


def _is_mostly_zeros(alternate_bytes: bytes) -> bool:
    """Tell whether these could be the high bytes of UTF-16."""
    return alternate_bytes.count(0) > _UTF16_ZEROS * len(alternate_bytes)
