"""Cutting the time of day out of a column of text.

With every digit turned to 0, a million cells have only a few shapes. A pattern finds the time of
day once per shape, and arrays then fetch its digits from all the cells.
"""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints
from intercity_env.trips.reading.numbers import distinct, matching

_ZERO = ord("0")
_LONGEST_CELL = 100
_HOUR, _MINUTE, _SECOND = (rf"(?P<{name}>\d\d?)" for name in ("hour", "minute", "second"))
_FRACTION = r"(?:[.,](?P<fraction>\d{1,9}))?"
# The first that fits decides. Each ends where the time of day does.
_CLOCKS = tuple(
    re.compile(rf"(?P<before>{before})(?:{clock})(?!\d)", re.ASCII | re.IGNORECASE | re.DOTALL)
    for before, clock in (
        (  # 20220613T1504
            r"(?:\d{8}|\d{4}-\d\d-\d\d)[t _-]?",
            rf"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?{_FRACTION}",
        ),
        (r"|.*?\D", rf"{_HOUR}:{_MINUTE}(?::{_SECOND}{_FRACTION})?"),
        (r"|.*?\D", rf"{_HOUR} ?[时点時시h](?: ?{_MINUTE} ?[分분]?(?: ?{_SECOND} ?[秒초])?)?"),
        (  # 13.06.2022 15.04
            r".*?(?:\d,?[t _]|-\d\d-\d\d-)",
            rf"{_HOUR}[.-](?P<minute>\d\d)(?:[.-]{_SECOND}{_FRACTION})?",
        ),
        (r"|.*? ", rf"{_HOUR}(?= ?[ap]\.?m)"),
    )
)
_DIGITS = {"hour": 2, "minute": 2, "second": 2, "fraction": 9}


class Clocks(NamedTuple):
    hour: Floats  # NaN where the cell has no time of day
    minute: Floats
    second: Floats
    surroundings: list[tuple[str, str]]  # the different texts before and after the time of day
    surrounding_of: Ints


def cut_clocks(cells: pa.ChunkedArray) -> Clocks:
    if matching(cells, r"[\x{a0}\x{2000}-\x{202f}\x{3000}\x{ff00}-\x{ffef}]").any():
        cells = pc.utf8_normalize(cells, "NFKC")
    cells = pc.if_else(pc.greater(pc.binary_length(cells), _LONGEST_CELL), "", cells)
    starts, content = _bytes_of(cells)
    is_digit = (content >= _ZERO) & (content <= ord("9"))
    shapes, shape_of = distinct(_cells_of(starts, np.where(is_digit, np.uint8(_ZERO), content)))
    spans = [_byte_spans(shape) for shape in shapes]

    values = {}
    for name, most in _DIGITS.items():
        bounds = np.array([span.get(name, (0, 0)) for span in spans], dtype=int).reshape(-1, 2)
        first, length = bounds[shape_of, 0] + starts[:-1], np.diff(bounds)[shape_of, 0]
        value = np.zeros(len(first))
        for place in range(min(most, length.max(initial=0))):
            rows = length > place
            digits = first[rows] + place
            value[rows] = 10 * value[rows] + (content[digits] - _ZERO)
            content[digits] = _ZERO
        values[name] = np.where(length > 0, value, np.nan if name == "hour" else 0)
    texts, text_of = distinct(_cells_of(starts, content))
    surroundings = [_surrounding(text) for text in texts]
    return Clocks(values["hour"], values["minute"], values["second"], surroundings, text_of)


def _find_clock(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(text) for pattern in _CLOCKS)), None)


def _byte_spans(shape: str) -> dict[str, tuple[int, int]]:
    found = _find_clock(shape)
    if found is None:
        return {}
    return {
        name: (len(shape[: found.start(name)].encode()), len(shape[: found.end(name)].encode()))
        for name, text in found.groupdict().items()
        if text
    }


def _surrounding(text: str) -> tuple[str, str]:
    found = _find_clock(text)
    return (text, "") if found is None else (found["before"], text[found.end() :])


def _bytes_of(cells: pa.ChunkedArray) -> tuple[Ints, NDArray[np.uint8]]:
    """Where each cell starts, and a copy of their UTF-8 bytes end to end."""
    joined = pa.concat_arrays([pa.array([], pa.large_string()), *cells.cast("large_string").chunks])
    _, starts, content = joined.buffers()
    return (
        np.frombuffer(starts, np.int64, len(joined) + 1),
        np.frombuffer(content, np.uint8).copy(),
    )


def _cells_of(starts: Ints, content: NDArray[np.uint8]) -> pa.Array:
    count = len(starts) - 1
    return pa.LargeStringArray.from_buffers(count, pa.py_buffer(starts), pa.py_buffer(content))
