"""A file's wanted columns, as trimmed text. Trip and cities files of every format come this way."""

import datetime
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from intercity_env.arrays import Flags, Ints
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.reading.headers import (
    Layout,
    check_field_names,
    find_columns,
    header_score,
)
from intercity_env.trips.reading.sources import Source, check_row_count, read_content, sources

if TYPE_CHECKING:
    import pandas as pd

_HEADER_SEARCH_ROWS = 50
_BATCH_ROWS = 2_000
_ARROW_TYPES = {float: pa.float64(), datetime.datetime: pa.timestamp("us")}
# Spaces of every kind, and marks of no width.
_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff\x1a\0"
# How exports keep a spreadsheet from converting a cell: ="0012", or '0012.
_KEPT_AS_TEXT = r"""^(?:=?"\s*([^"]*?)\s*"|['`]([+-]?\d.*))$"""


@dataclass
class Table:
    headers: dict[str, str]  # by field
    cells: dict[str, pa.ChunkedArray]  # by field
    row_numbers: Ints  # as a spreadsheet shows them
    overlong: Flags  # rows with more cells than the header
    remarks: list[str] = field(default_factory=list)
    guessed_encoding: str | None = None

    def is_blank(self, name: str) -> Flags:
        return np.asarray(pc.equal(self.cells[name], ""))

    def quote(self, name: str, index: int) -> str:
        """Where a cell is and what it holds, for a message."""
        text = self.cells[name][index].as_py()
        return f"row {self.row_numbers[index]} has {text[:60]!r} under {self.headers[name]!r}"


def read_table(
    given: TableSource, layout: Layout, options: ReadOptions, unused: Collection[str] = ()
) -> Table:
    """Errors leave it to the caller to name the file."""
    check_field_names(options.columns)
    if not isinstance(given, str | os.PathLike):
        table = _read_frame(given, layout, options.columns, unused)
    elif (content := read_content(Path(given))).startswith(b"PAR1"):
        table = _read_parquet(content, layout, options.columns, unused)
    else:
        candidates = sources(content, options.sheet, options.encoding)
        source, header_index = _find_header(candidates, layout, options.columns)
        rows = islice(source.rows(), header_index, None)
        header = _trimmed(_cells_as_text(next(rows))).to_pylist()
        positions = find_columns(header, layout, options.columns, unused)
        table = _collect(rows, header, positions, first_row=header_index + 2)
        if source.sheet is not None and len(candidates) > 1:
            table.remarks.append(f"Read the sheet {source.sheet!r}; --sheet chooses another.")
        table.guessed_encoding = source.guessed_encoding
    if not len(table.row_numbers):
        raise InputError("it has a header, but no rows")
    table.cells = {name: _trimmed(cells) for name, cells in table.cells.items()}
    return table


def _trimmed(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    cells = pc.utf8_trim(cells, _PADDING)
    if pc.any(pc.match_substring_regex(cells, "^[=\"'`]")).as_py():
        return pc.replace_substring_regex(cells, _KEPT_AS_TEXT, r"\1\2")
    return cells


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
                    score = header_score(cells, layout, chosen) if filled > 1 else 0
                    width = min(filled, len(layout.required))
                    scores.append(((score, width, -index), source))
                    if score == len(layout.required):
                        break
        except InputError as fault:  # perhaps only under the wrong separator
            faults.append(fault)
        if scores:
            found.append(max(scores, key=lambda entry: entry[0]))
    if not found:
        raise faults[0] if faults else InputError("it is empty")
    (score, _, minus_index), source = max(found, key=lambda entry: entry[0])
    rivals = [other.sheet for rank, other in found if other.sheet and rank[0] == score > 0]
    if len(rivals) > 1:
        flags = " or ".join(f'--sheet "{name}"' for name in rivals)
        raise InputError(f"{len(rivals)} sheets have the columns needed; choose with {flags}")
    return source, -minus_index


def _collect(
    rows: Iterator[list[Any]], header: list[str], positions: dict[str, int], first_row: int
) -> Table:
    width = len(header)
    chunks: dict[str, list[pa.Array]] = {name: [] for name in positions}
    filled: list[bool] = []
    overlong = []
    while batch := list(islice(rows, _BATCH_ROWS)):
        for cells in batch:
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif len(cells) > width and _has_content(cells[width:]):
                overlong.append(len(filled))
            filled.append(bool(str(cells[0]).strip(_PADDING)) or _has_content(cells))
        for name, place in positions.items():
            chunks[name].append(_cells_as_text(list(map(itemgetter(place), batch))))
    indices = np.flatnonzero(filled)
    keep = pa.array(filled, pa.bool_())
    return Table(
        headers={name: header[place] for name, place in positions.items()},
        cells={
            name: pa.chunked_array(parts, pa.string()).filter(keep)
            for name, parts in chunks.items()
        },
        row_numbers=indices + first_row,
        overlong=np.isin(indices, overlong),
    )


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


def _read_parquet(
    content: bytes, layout: Layout, chosen: Mapping[str, str], unused: Collection[str]
) -> Table:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        count, names = file.metadata.num_rows, file.schema_arrow.names
        check_row_count(count)
        header = [name.strip(_PADDING) for name in names]
        positions = find_columns(header, layout, chosen, unused)
        cells = {}
        for name, place in positions.items():
            namesakes = file.read([names[place]], use_threads=False)
            cells[name] = _as_text(namesakes.column(names[:place].count(names[place])))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"it is not a Parquet file that can be read: {error}") from None
    headers = {name: header[place] for name, place in positions.items()}
    return Table(headers, cells, np.arange(1, count + 1), np.zeros(count, dtype=bool))


def _read_frame(
    frame: "pd.DataFrame", layout: Layout, chosen: Mapping[str, str], unused: Collection[str]
) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a path or a pandas DataFrame is needed, not a {type(frame).__name__}")
    check_row_count(len(frame))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = [str(name).strip(_PADDING) for name in frame.columns]
    positions = find_columns(header, layout, chosen, unused)
    cells = {}
    for name, place in positions.items():
        column = frame.iloc[:, place]
        try:
            text = _as_text(pa.array(column, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            text = _cells_as_text(column.astype(object).where(column.notna(), "").tolist())
        cells[name] = pa.chunked_array(text if isinstance(text, pa.ChunkedArray) else [text])
    headers = {name: header[place] for name, place in positions.items()}
    return Table(headers, cells, np.arange(len(frame)), np.zeros(len(frame), dtype=bool))


def _as_text(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if pa.types.is_float64(column.type) and (pc.max(column).as_py() or 0) >= 1e10:
        with suppress(pa.ArrowInvalid):  # 20220613150400 must not become 2.02206131504e+13
            column = column.cast(pa.int64())
    if pa.types.is_duration(column.type):
        seconds = column.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.string())
        column = pc.binary_join_element_wise(seconds, "s", " ")
    return column.cast(pa.string()).fill_null("")
