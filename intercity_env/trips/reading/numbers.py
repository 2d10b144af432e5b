"""Numbers as people write them: decimal commas, grouped digits, currency signs and units."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from intercity_env.arrays import Flags, Floats, Ints

_LARGEST = 1e20
_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$"
_EITHER_WAY = r"-?[1-9]\d{0,2}[.,]\d{3}"
_AMOUNT = re.compile(r"([^\d,.]*?(?:[a-z]\. ?)?)([.,]?\d[\d.,]*(?:e[+-]?\d{1,3})?)(\D*)")
_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(
    rf"([nsew北南东西]?)[纬经]? ?([+-]?)({_NUMBER}) ?[°o度]? ?"
    rf"(?:({_NUMBER}) ?['\u2032\u2019分] ?)?(?:({_NUMBER}) ?[\"'\u2032\u201d秒]* ?)?([nsew]?)"
)


def distinct(cells: pa.ChunkedArray) -> tuple[list[str], Ints]:
    """The different texts of a column, and which of them each cell holds."""
    texts = pc.unique(cells)
    return texts.to_pylist(), np.asarray(pc.index_in(cells, texts), dtype=np.int64)


def matching(cells: pa.ChunkedArray, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(cells, pattern), dtype=bool)


def tidy(text: str) -> str:
    """Lower case, with full-width characters and typeset minus signs as their plain forms."""
    return re.sub("[\u2010-\u2013\u2212]", "-", unicodedata.normalize("NFKC", text)).lower()


def plain_numbers(cells: pa.ChunkedArray) -> Floats:
    """Cells that hold a bare number, with a comma or point as the decimal mark; NaN for others."""
    cells = pc.replace_substring(cells, ",", ".")
    try:
        numbers = cells.cast(pa.float64())
    except pa.ArrowInvalid:
        is_plain = pc.match_substring_regex(cells, _PLAIN)
        numbers = pc.if_else(is_plain, cells, "nan").cast(pa.float64())
    return np.where(np.abs(numbers) < _LARGEST, numbers, np.nan)


def degrees(cells: pa.ChunkedArray) -> Floats:
    """Latitudes or longitudes, also as in `73.9 W` and `40°45'29"N`."""
    values = plain_numbers(cells)
    others = np.isnan(values)
    values[others] = each_distinct(cells.filter(others), _angle)
    return values


def number_pairs(cells: pa.ChunkedArray) -> Floats:
    """[cell, 2] from cells such as `118.1,24.5` and `POINT (118.1 24.5)`."""
    number = r"[+-]?\d+(?:[.,]\d+)?"
    pair = rf"^[^\d+-]*(?P<first>{number})[,;\s\x{{ff0c}}]+(?P<second>{number})[\s)\]]*$"
    parts = pc.extract_regex(cells, pair)
    return np.column_stack(
        [plain_numbers(pc.struct_field(parts, name).fill_null("")) for name in ("first", "second")]
    )


def decimal_mark(coordinates: pa.ChunkedArray) -> str:
    """The mark that a file uses, told from a coordinate: that is never in the thousands."""
    commas = matching(coordinates, r"^[^.]*\d,\d[^.]*$").sum()
    return "," if commas > matching(coordinates, r"\.").sum() else "."


def amounts(cells: pa.ChunkedArray, file_mark: str) -> Floats:
    """Fares, distances and counts. `1,234` goes by the rest of its column, or else of the file."""
    values = plain_numbers(cells)
    is_plain, is_open = ~np.isnan(values), matching(cells, f"^{_EITHER_WAY}$")
    has_mark = {mark: is_plain & np.asarray(pc.match_substring(cells, mark)) for mark in ".,"}
    texts, which = distinct(cells.filter(~is_plain))
    numerals = [_numeral(text) for text in texts]

    evident = {mark for mark, rows in has_mark.items() if (rows & ~is_open).any()}
    evident |= set(filter(None, map(_evident_mark, numerals)))
    mark = evident.pop() if len(evident) == 1 else file_mark
    is_grouped = is_open & ~has_mark[mark]
    values[is_grouped] = np.round(1000 * values[is_grouped])
    values[~is_plain] = np.array([_value(numeral, mark) for numeral in numerals])[which]
    return values


def each_distinct(cells: pa.ChunkedArray, read: Callable[[str], float]) -> Floats:
    texts, which = distinct(cells)
    return np.array([read(text) for text in texts], dtype=float)[which]


def unit_words(texts: Sequence[str]) -> str:
    """What follows the number in the first of `texts` that holds one."""
    found = (_AMOUNT.fullmatch(tidy(text)) for text in texts)
    return next((match[3] for match in found if match), "")


def _angle(text: str) -> float:
    found = _ANGLE.fullmatch(tidy(text).replace(",", "."))
    if found is None:
        return math.nan
    before, sign, whole, minutes, seconds, after = found.groups()
    size = float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or (before or after) in ("s", "w", "南", "西") else size


def _numeral(text: str) -> str:
    found = _AMOUNT.fullmatch(re.sub(r"(?<=\d)[ '\u2019_](?=\d{3}(?!\d))", "", tidy(text)))
    if found is None:
        return ""
    before, numeral, after = found.groups()
    # Accounts write a refund as (12.50) or 12.50-, but 12,- is a round price.
    is_round = numeral.endswith((",", "."))
    is_negative = "-" in before or "(" in before or (after.strip() == "-" and not is_round)
    return "-" * is_negative + numeral.rstrip(".,")


def _evident_mark(numeral: str) -> str | None:
    marks = re.findall("[.,]", numeral)
    if not marks or re.fullmatch(_EITHER_WAY, numeral):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "." if marks[0] == "," else ","
    return str(marks[-1])


def _value(numeral: str, usual_mark: str) -> float:
    mark = _evident_mark(numeral) or usual_mark
    grouping = "," if mark == "." else "."
    if re.search(rf"[{grouping}](?!\d{{3}}(?!\d)|\d\d,)", numeral):
        return math.nan
    try:
        value = float(numeral.replace(grouping, "").replace(mark, "."))
    except ValueError:
        return math.nan
    return value if abs(value) < _LARGEST else math.nan
