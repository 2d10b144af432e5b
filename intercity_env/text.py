"""Bytes to text, for files as editors and spreadsheets save them."""

import codecs
import re
from itertools import islice

from intercity_env.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_BYTES = 65_536
# A run of accents, or a sign where a letter belongs.
_GARBLED = re.compile("[\xa1-\xff]{4}|[£¥¦¨¯³¹¼½¾±¶][a-z\xc0-\xff]|[a-z][¥¦¨¯¼¾¶]")


def decode(content: bytes, origin: str) -> str:
    """The text of a file in Unicode, GBK or Windows-1252. `origin` names it in errors."""
    encoding = unicode_encoding(content) or guess_code_page(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{origin}: {error}; save the file as UTF-8") from None
    if encoding == "cp1252" and looks_garbled(text):
        raise InputError(f"{origin} is in an unknown encoding; save the file as UTF-8")
    return text


def unicode_encoding(content: bytes) -> str | None:
    """The form of Unicode that `content` is in, or None if it is in a legacy code page."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:_SAMPLE_BYTES:2], content[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 4 and high.count(0) > 4 * low.count(0):
            return encoding
    # A few bad bytes among many good characters are damage, not another encoding.
    sample = _non_ascii_sample(content).decode("utf-8", "replace")
    bad = sample.count("\ufffd")
    good = sum(not character.isascii() for character in sample) - bad
    return "utf-8" if good >= 4 * bad else None


def guess_code_page(content: bytes) -> str:
    """GBK (as its superset GB18030) if that gives everyday Chinese, or else Windows-1252."""
    sample = _non_ascii_sample(content).decode("gb18030", "replace")
    codes = [letter.encode("gb2312", "ignore") for letter in sample if not letter.isascii()]
    # GB2312 lists its rare characters last. Cyrillic and Greek letters pair up as those.
    common = sum(b"" < code < b"\xd8" for code in codes)
    listed = sum(map(bool, codes))
    inside_words = len(re.findall("[A-Za-z][^\0-\x7f](?=[a-z])", sample))
    is_chinese = (
        sample.count("\ufffd") <= len(codes) / 100
        and listed - inside_words >= 0.75 * len(codes)
        and common >= listed / 2
    )
    return "gb18030" if is_chinese else "cp1252"


def looks_garbled(text: str) -> bool:
    """Whether text read as Windows-1252 has what the letters of another code page turn into."""
    return _GARBLED.search(text) is not None


def _non_ascii_sample(content: bytes) -> bytes:
    """The first stretches that tell encodings apart, however deep in the file they lie."""
    if content.isascii():
        return b""
    stretches = re.finditer(rb"[\x80-\xff][^\r\n]*", content)
    return b"\n".join(
        content[max(found.start() - 1, 0) : found.end()] for found in islice(stretches, 500)
    )
