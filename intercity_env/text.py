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
CODE_PAGES = ("gb18030", "cp1252", "cp949", "cp932")
_EVERYDAY = {
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),  # the common Hangul syllables
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL),  # kana and the common kanji
}
# Chinese characters share the codes of Hangul six times in ten, so it takes this many to tell.
_FEWEST_SYLLABLES = 16
# A run of accents, or a sign where a letter belongs.
_GARBLED = re.compile("[\xa1-\xff]{4}|[£¥¦¨¯³¹¼½¾±¶][a-z\xc0-\xff]|[a-z][¥¦¨¯¼¾¶]")


def decode(content: bytes, origin: str) -> str:
    """The text of a file in Unicode, or in one of the `CODE_PAGES`. `origin` names it in errors."""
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
    """Korean, GBK (as GB18030) or Japanese if that gives everyday text; or else Windows-1252."""
    content = _non_ascii_sample(content)
    syllables = {letter for letter in content.decode("cp949", "replace") if not letter.isascii()}
    if len(syllables) >= _FEWEST_SYLLABLES and is_everyday_text(content, "cp949"):
        return "cp949"
    sample = content.decode("gb18030", "replace")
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
    if is_chinese:
        return "gb18030"
    # A Western quotation mark and the letter after it make one kanji, but seldom two in a row.
    has_words = re.search("[^\0-\x7f]{2}", content.decode("cp932", "replace"))
    return "cp932" if has_words and is_everyday_text(content, "cp932") else "cp1252"


def is_everyday_text(content: bytes, page: str) -> bool:
    """Whether nearly all beyond ASCII are common letters, in Korean cp949 or Japanese cp932."""
    letters = [letter for letter in content.decode(page, "replace") if not letter.isascii()]
    common = sum(bool(_EVERYDAY[page].fullmatch(sign.encode(page, "ignore"))) for sign in letters)
    return common >= 0.95 * len(letters) > 0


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
