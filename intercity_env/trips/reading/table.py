"""A file's wanted columns, as trimmed text. Trip, cities and zones files all come this way."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from intercity_env.arrays import Flags, Ints
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions, TableSource, name_of
from intercity_env.trips.reading.headers import Layout, check_field_names, find_columns, rivals
from intercity_env.trips.reading.opening import Opened, open_table, trimmed

ENCODING_ADVICE = "name it, as in --encoding cp949 (Korean), cp932 (Japanese), big5 or cp1251"


@dataclass
class Table:
    opened: Opened
    headers: dict[str, str]  # by field
    cells: dict[str, pa.ChunkedArray]  # by field
    rivals: dict[str, list[int]]  # by field of names or ids, the positions that could hold it
    others: dict[int, pa.ChunkedArray]  # by position: those, and what else was asked for
    row_numbers: Ints  # as a spreadsheet shows them
    overlong: Flags  # rows with more cells than the header
    remarks: list[str]

    def is_blank(self, name: str) -> Flags:
        return np.asarray(pc.equal(self.cells[name], ""))

    def quote(self, name: str, index: int | None = None) -> str:
        """Where a cell is and what it holds, for a message. By default, the first filled one."""
        index = int(self.is_blank(name).argmin()) if index is None else index
        text = self.cells[name][index].as_py()
        return f"row {self.row_numbers[index]} has {text[:60]!r} under {self.headers[name]!r}"

    def take(self, name: str, place: int) -> None:
        """Settle which of its rivals holds a field."""
        self.headers[name], self.cells[name] = self.opened.header[place], self.others[place]

    def rename(self, name: str, to: str) -> None:
        self.headers[to], self.cells[to] = self.headers.pop(name), self.cells.pop(name)

    def blank_out(self, rows: Flags) -> None:
        self.cells = {name: pc.if_else(rows, "", cells) for name, cells in self.cells.items()}


def read_table(
    opened: Opened,
    layout: Layout,
    options: ReadOptions,
    unused: Collection[str] = (),
    others: Collection[int] = (),
) -> Table:
    """Errors leave it to the caller to name the file."""
    check_field_names(options.columns)
    header = opened.header
    try:
        positions = find_columns(header, layout, options.columns, unused, opened.sample)
    except InputError as error:
        raise InputError(f"{error}{_likely_cause(opened)}") from None
    rival_places = rivals(header, positions, options.columns)
    others = {*others, *(place for places in rival_places.values() for place in places)}
    columns, row_numbers, overlong = opened.read({*positions.values(), *others})
    if not len(row_numbers):
        raise InputError("it has a header, but no rows")
    columns = {place: trimmed(cells) for place, cells in columns.items()}
    return Table(
        opened,
        headers={name: header[place] for name, place in positions.items()},
        cells={name: columns[place] for name, place in positions.items()},
        rivals=rival_places,
        others={place: columns[place] for place in others},
        row_numbers=row_numbers,
        overlong=overlong,
        remarks=list(opened.remarks),
    )


@contextmanager
def side_table(
    source: TableSource, content: str, layout: Layout, options: ReadOptions
) -> Iterator[Table]:
    """The cities or zones beside a trip file, in which no row may be bad. Errors name it."""
    try:
        # `--sheet` is about the trips; in the same workbook this table has another.
        table = read_table(
            open_table(source, layout, replace(options, sheet=None)), layout, options
        )
        if table.overlong.any():
            row = table.row_numbers[table.overlong][0]
            raise InputError(f"row {row} has more cells than the header")
        yield table
    except InputError as error:
        message = re.sub(r"choose with --sheet.*", f"keep the {content} on one", str(error))
        raise InputError(f"{name_of(source, content)}: {message}") from None


def refuse(table: Table, name: str, failing: Flags, problem: str) -> None:
    if failing.any():
        raise InputError(f"{table.quote(name, int(failing.argmax()))}: {problem}")


def encoding_hint(opened: Opened) -> str:
    """For the end of a message about text that was not understood."""
    if not opened.guessed_encoding:
        return ""
    return f"\n  Its encoding was taken for {opened.guessed_encoding}; if wrong, {ENCODING_ADVICE}."


def _likely_cause(opened: Opened) -> str:
    if opened.has_header:
        return encoding_hint(opened) * (not "".join(opened.header).isascii())
    examples = zip(opened.header[:40], opened.sample, strict=False)
    listed = ", ".join(f"{name} {cells[0][:30]!r}" for name, cells in examples if cells)
    return f"\n  It has no header row, so HEADER is a column's number, as in #2. They hold {listed}"
