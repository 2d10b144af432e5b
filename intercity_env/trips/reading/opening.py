"""Opening a table of any format: its header, a look at its first rows, and a way to the rest."""

import datetime
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice, repeat
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from intercity_env.arrays import Flags, Ints
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.reading.headers import Layout, header_score
from intercity_env.trips.reading.sources import Source, check_row_count, read_content, sources

if TYPE_CHECKING:
    import pandas as pd

_HEADER_SEARCH_ROWS = 50
_SAMPLE_ROWS = 200
_BATCH_ROWS = 2_000
_ARROW_TYPES = {float: pa.float64(), datetime.datetime: pa.timestamp("us")}
# Spaces of every kind, and marks of no width.
_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a\0"
# How exports keep a spreadsheet from converting a cell: ="0012", or '0012.
_KEPT_AS_TEXT = r"""^(?:=?"\s*([^"]*?)\s*"|['`]([+-]?\d.*))$"""
_NOTHING = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "nat", "none", "null", "\\n"})
# A number, a date or a time.
_VALUE = re.compile(r"""[=\s"']*[+-]?\d(?:[\d\s.,:/+"年月日-]|t|z|[ap]m|utc)*""", re.IGNORECASE)


class Cells(NamedTuple):
    columns: dict[int, pa.ChunkedArray]  # by position
    row_numbers: Ints  # as a spreadsheet shows them
    overlong: Flags  # rows with more cells than the header


class Opened(NamedTuple):
    header: list[str]  # "#1", "#2" and so on where the file has none
    sample: list[list[str]]  # by position, the filled cells of the first rows
    read: Callable[[Collection[int]], Cells]
    has_header: bool = True
    remarks: tuple[str, ...] = ()
    guessed_encoding: str | None = None  # of a file whose text is in no form of Unicode
    separator: str = ""
    zones: Mapping[str, str] = {}  # by header, the time zone of a typed column


def open_table(given: TableSource, layout: Layout, options: ReadOptions) -> Opened:
    """Errors leave it to the caller to name the file."""
    if not isinstance(given, str | os.PathLike):
        return _open_frame(given)
    content = read_content(Path(given))
    if content.startswith(b"PAR1"):
        return _open_parquet(content)
    candidates = sources(content, options.sheet, options.encoding)
    source, index = _find_header(candidates, layout, options.columns)
    first_rows = [row for row in islice(source.rows(), index, index + _SAMPLE_ROWS) if row]
    header = trimmed(_cells_as_text(first_rows[0])).to_pylist()
    remarks = []
    if has_header := not _is_data(header, layout, options.columns):
        first_rows, index = first_rows[1:], index + 1
    else:
        header = [f"#{place + 1}" for place in range(len(header))]
        remarks.append(f"The file has no header: row {index + 1} is read as any other.")
    if source.sheet is not None and len(candidates) > 1:
        remarks.append(f"Read the sheet {source.sheet!r}; --sheet chooses another.")
    sample = [
        _filled(_cells_as_text([row[place] if row[place:] else "" for row in first_rows] or [""]))
        for place in range(len(header))
    ]
    read = partial(_read_rows, source, index, len(header))
    return Opened(
        header, sample, read, has_header, tuple(remarks), source.guessed_encoding, source.separator
    )


def trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    cells = pc.utf8_trim(cells, _PADDING)
    if pc.any(pc.match_substring_regex(cells, "^[=\"'`]")).as_py():
        return pc.replace_substring_regex(cells, _KEPT_AS_TEXT, r"\1\2")
    return cells


def _filled(cells: pa.ChunkedArray) -> list[str]:
    return [cell for cell in trimmed(cells).to_pylist() if cell.lower() not in _NOTHING]


def _is_data(cells: list[str], layout: Layout, chosen: Mapping[str, str]) -> bool:
    """Whether a row holds values, not names. pandas names columns 0, 1, 2 if nobody has."""
    values = [cell.strip() for cell in cells if _VALUE.fullmatch(cell)]
    is_counting = any(values == [str(n + first) for n in range(len(values))] for first in (0, 1))
    names_most = header_score(cells, layout, chosen) > len(layout.required)
    is_named = any(chosen.get(field, "").strip() in values for field in layout.fields)
    return not (is_counting or names_most or is_named)


def _find_header(
    candidates: list[Source], layout: Layout, chosen: Mapping[str, str]
) -> tuple[Source, int]:
    """The way of reading, and the row, that name most of the columns that are needed."""
    found, faults = [], []
    for source in candidates:
        scores = []
        try:
            for index, row in enumerate(islice(source.rows(), _HEADER_SEARCH_ROWS)):
                cells = list(map(str, row))
                if filled := sum(any(map(str.isalnum, cell)) for cell in cells):
                    is_header = filled > 1 and not _is_data(cells, layout, chosen)
                    score = header_score(cells, layout, chosen) if is_header else 0
                    is_split = not re.search("[;\t]", "".join(cell.strip() for cell in cells))
                    width = min(filled, len(layout.required))
                    scores.append(((score, width, -index, is_split), source))
                    if score == 2 * len(layout.required):
                        break
        except InputError as fault:  # perhaps only under the wrong separator
            faults.append(fault)
        if scores:
            found.append(max(scores, key=itemgetter(0)))
    if not found:
        raise faults[0] if faults else InputError("it is empty")
    (score, _, minus_index, _), source = max(found, key=itemgetter(0))
    rivals = [other.sheet for rank, other in found if other.sheet and rank[0] == score > 0]
    if len(rivals) > 1:
        flags = " or ".join(f'--sheet "{name}"' for name in rivals)
        raise InputError(f"{len(rivals)} sheets have the columns needed; choose with {flags}")
    return source, -minus_index


def _read_rows(source: Source, first: int, width: int, places: Collection[int]) -> Cells:
    rows: Iterator[list[Any]] = islice(source.rows(), first, None)
    chunks: dict[int, list[pa.Array]] = {place: [] for place in places}
    filled: list[bool] = []
    overlong = []
    while batch := list(islice(rows, _BATCH_ROWS)):
        firsts = map(str.strip, map(str, map(itemgetter(0), batch)), repeat(_PADDING))
        is_regular = set(map(len, batch)) == {width} and all(firsts)
        filled += [True] * len(batch) * is_regular
        for cells in () if is_regular else batch:
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif len(cells) > width and _has_content(cells[width:]):
                overlong.append(len(filled))
            filled.append(bool(str(cells[0]).strip(_PADDING)) or _has_content(cells))
        for place, parts in chunks.items():
            parts.append(_cells_as_text(list(map(itemgetter(place), batch))))
    indices = np.flatnonzero(filled)
    keep = pa.array(filled, pa.bool_())
    columns = {
        place: pa.chunked_array(parts, pa.string()).filter(keep) for place, parts in chunks.items()
    }
    return Cells(columns, indices + first + 1, np.isin(indices, overlong))


def _has_content(cells: list[Any]) -> bool:
    return any(str(cell).strip(_PADDING) for cell in cells)


def _cells_as_text(cells: list[Any]) -> pa.Array:
    """A workbook's cells have types. Arrow writes out those of one type far faster than `str`."""
    try:
        if type(cells[0]) is str:
            return pa.array(cells, pa.string())
    except pa.ArrowTypeError:
        pass
    kinds = set(map(type, cells))
    if len(kinds) == 1 and (kind := _ARROW_TYPES.get(kinds.pop())):
        return _as_text(pa.array(cells, kind))
    texts = [
        str(int(cell) if type(cell) is float and cell.is_integer() else cell) for cell in cells
    ]
    return pa.array(texts, pa.string())


def _open_parquet(content: bytes) -> Opened:
    def damaged(error: Exception) -> InputError:
        return InputError(f"it is not a Parquet file that can be read: {error}")

    def column(place: int, is_sample: bool) -> pa.ChunkedArray:
        name, namesakes_before = names[place], names[:place].count(names[place])
        try:
            if is_sample:
                part = next(file.iter_batches(_SAMPLE_ROWS, columns=[name], use_threads=False))
            else:
                part = file.read([name], use_threads=False)
            return _as_text(part.column(namesakes_before))
        except (pa.ArrowException, OSError, StopIteration, IndexError) as error:
            if is_sample:  # of a column that may not be needed
                return pa.array([], pa.string())
            raise damaged(error) from None

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        names, types = file.schema_arrow.names, file.schema_arrow.types
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise damaged(error) from None
    return _open_typed(names, types, column, range(1, file.metadata.num_rows + 1))


def _open_frame(frame: "pd.DataFrame") -> Opened:
    import pandas as pd

    def column(place: int, is_sample: bool) -> pa.ChunkedArray:
        cells = frame.iloc[: _SAMPLE_ROWS if is_sample else None, place]
        try:
            text = _as_text(pa.array(cells, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            text = _cells_as_text(cells.astype(object).where(cells.notna(), "").tolist() or [""])
        return pa.chunked_array(text if isinstance(text, pa.ChunkedArray) else [text])

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a path or a pandas DataFrame is needed, not a {type(frame).__name__}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return _open_typed(list(map(str, frame.columns)), list(frame.dtypes), column, range(len(frame)))


def _open_typed(
    names: list[str], types: list[Any], column: Callable[[int, bool], pa.ChunkedArray], rows: range
) -> Opened:
    def read(places: Collection[int]) -> Cells:
        columns = {place: column(place, False) for place in places}
        return Cells(columns, np.arange(rows.start, rows.stop), np.zeros(len(rows), dtype=bool))

    check_row_count(len(rows))
    header = [name.strip(_PADDING) for name in names]
    sample = [_filled(column(place, True)) for place in range(len(header))]
    zones = {
        name: str(kind.tz)
        for name, kind in zip(header, types, strict=True)
        if getattr(kind, "tz", None)
    }
    return Opened(header, sample, read, zones=zones)


def _as_text(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if pa.types.is_float64(column.type) and (pc.max(column).as_py() or 0) >= 1e10:
        with suppress(pa.ArrowInvalid):  # 20220613150400 must not become 2.02206131504e+13
            column = column.cast(pa.int64())
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.string())
        column = pc.binary_join_element_wise(seconds, "s", " ")
    return column.cast(pa.string()).fill_null("")
