"""From bytes to text, with no silent guess."""

import codecs
import re

UNDECODED = "\uffff"
"""Stands for bytes in an unknown encoding. They are a fault only in a cell that is read."""

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN = ("cp1252", "mac-roman")
# What a wrong code page makes of text: rare symbols, runs of accents, capitals inside words.
_GARBLED = re.compile(
    r"[^\x00-\x7fÀ-ÿŒœŠšŽž\u00a0–—‘’“”•…€£¢°µ²³·§©®™±½]|[À-ÿ]{3}|[a-z][À-ÖØ-ÞŒŠŽ]|[a-z][—•…][a-z]"
)


def decode(data: bytes) -> str:
    """Unicode in any form, or the Western code page of Windows or of a Mac."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        pass
    if encoding:
        return data.decode(encoding, "replace").replace("\ufffd", UNDECODED)
    # Bytes that form UTF-8 by chance are rare, so a file with any is damaged or of another script.
    if data.decode(errors="ignore").isascii():
        for encoding in _WESTERN:
            text = data.decode(encoding, "replace")
            if not _GARBLED.search(text):
                return text
    return data.decode("ascii", "replace").replace("\ufffd", UNDECODED)
