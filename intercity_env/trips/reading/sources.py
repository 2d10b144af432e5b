"""The rows of a text file or a workbook, in each way that it might be read."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from intercity_env.errors import InputError, did_you_mean
from intercity_env.text import CODE_PAGES, guess_code_page, unicode_encoding

MAX_ROWS = 10_000_000
MAX_BYTES = 4 * 10**9
_SEPARATORS = ",;\t|"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Source(NamedTuple):
    rows: Callable[[], Iterator[list[Any]]]
    sheet: str | None = None
    guessed_encoding: str | None = None
    separator: str = ""


def read_content(path: Path) -> bytes:
    if path.is_dir():
        raise InputError("it is a folder, and a file is needed")
    if not path.exists():
        raise InputError("there is no such file")
    _check_size(path.stat().st_size)
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(io.BytesIO(content)) as stream:
                unpacked = io.BytesIO()
                while block := stream.read(2**24):
                    unpacked.write(block)
                    _check_size(unpacked.tell())
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged: {error}") from None
        return unpacked.getvalue()
    return content


def check_row_count(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{rows:,} rows are above the limit of {MAX_ROWS:,}; split the file")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES / 1e9:g} GB; split the file")


def sources(content: bytes, sheet: str | None, encoding: str | None) -> list[Source]:
    """The likeliest first. The content decides the format, whatever the file is called."""
    if content.startswith(_WORKBOOK_STARTS):
        return _sheets(content, sheet)
    check_row_count(max(content.count(b"\n"), content.count(b"\r")) - 1)
    known = unicode_encoding(content) or encoding
    if encoding and known == "utf-8" and not _is_utf8(content):
        known = encoding
    encodings = [known] if known else list(dict.fromkeys([guess_code_page(content), *CODE_PAGES]))
    start = content[:4096].decode(encodings[0], "replace")
    if len(re.findall("[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError("it is not a CSV, TSV, Excel or Parquet file")
    return [
        Source(
            partial(_text_rows, content, name, separator), None, None if known else name, separator
        )
        for name in encodings
        for separator in _SEPARATORS
    ]


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _text_rows(content: bytes, encoding: str, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            # A quote left open would swallow the rows below it without a trace.
            if reader.line_num > line + 1 and _holds_rows(cells, separator):
                raise csv.Error
            line = reader.line_num
            yield cells
    except csv.Error:
        raise InputError(f'line {line + 1} opens a quote (") that it does not close') from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    for cell in cells:
        for line in cell.splitlines()[1:]:
            if line.count(separator) >= 3 and sum(map(str.isdigit, line)) >= 8:
                return True
    return False


def _sheets(content: bytes, wanted: str | None) -> list[Source]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        ]
        if wanted is not None:
            names = [name for name in workbook.sheet_names if name.strip() == wanted.strip()]
            if not names:
                hint = did_you_mean(wanted, workbook.sheet_names)
                raise InputError(f"--sheet {wanted}: no such sheet; {hint}")
        sheets = [workbook.get_sheet_by_name(name) for name in names]
    except CalamineError as error:
        raise InputError(
            f"it is not a workbook that can be opened ({error}); unpack it if it is an archive, "
            "or save it again without a password"
        ) from None
    return [Source(sheet.iter_rows, sheet.name) for sheet in sheets if sheet.height]
