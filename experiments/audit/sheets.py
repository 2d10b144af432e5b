"""The cells of a CSV file, also after a spreadsheet has saved it again."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

_CODE_PAGES = ("gb18030", "cp1252", "cp1250", "cp1251", "cp950", "cp932", "cp949", "mac_roman")
_MOST_ROWS_ABOVE_HEADER = 20


class Record(NamedTuple):
    row: int  # as a spreadsheet numbers it
    cells: dict[str, str]
    is_too_long: bool


def decode(content: bytes, names: Collection[str] = ()) -> str:
    """Unicode, or else a code page in which all text beyond ASCII can be part of `names`."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    known = set("".join(names))
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            text = content.decode(code_page)
            if all(letter.isascii() or letter in known for letter in set(text)):
                return text
    raise ValueError("its encoding is unknown; save it as UTF-8")


def records(text: str, columns: Collection[str]) -> Iterator[Record]:
    """The rows under the header that has `columns`, without the empty ones."""
    delimiter = max(",;\t|", key=lambda delimiter: _columns_found(text, delimiter, columns))
    header: list[str] = []
    closest: set[str] = set()
    for number, cells in enumerate(_rows(text, delimiter), start=1):
        if header:
            if any(cells):
                padded = cells + [""] * len(header)
                by_column = dict(zip(header, padded, strict=False))
                yield Record(number, by_column, any(cells[len(header) :]))
        elif set(columns) <= set(names := _column_names(cells)):
            header = names
            if repeated := [name for name in columns if header.count(name) > 1]:
                raise ValueError(f"it has the column {repeated[0]!r} twice")
        else:
            closest = max(closest, set(names) & set(columns), key=len)
    if not header:
        missing = next(name for name in columns if name not in closest)
        raise ValueError(f"it lacks the column {missing!r}")


def parse_number(cell: str) -> float:
    """No figure of ours is written with a thousands separator, so a comma is a decimal one."""
    return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def parse_text(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if re.match(r"'+[=+\-@]", cell) else cell


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    stream = io.StringIO(text.rstrip("\x1a"), newline=None)
    for cells in csv.reader(stream, delimiter=delimiter, skipinitialspace=True):
        yield [cell.strip() for cell in cells]


def _column_names(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _columns_found(text: str, delimiter: str, columns: Collection[str]) -> int:
    top = "\n".join(text.splitlines()[:_MOST_ROWS_ABOVE_HEADER])
    return sum(name in columns for cells in _rows(top, delimiter) for name in _column_names(cells))
