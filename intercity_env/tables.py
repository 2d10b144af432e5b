"""CSV tables in which a user's text stays text when a spreadsheet opens them."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from intercity_env.files import write_atomically

# A spreadsheet runs a cell that starts like a formula; an apostrophe in front stops that.
_STARTS_LIKE_FORMULA = re.compile(r"^'*[=+\-@\t\r]")


def write_table(path: Path, table: pd.DataFrame, *, mark_encoding: bool = True) -> None:
    """Write UTF-8. Excel needs a byte-order mark to see that in text beyond ASCII."""
    guarded = table.rename(columns=_guarded)
    for name in guarded.select_dtypes(exclude=["number", "bool"]):
        guarded[name] = guarded[name].map(_guarded)
    text = guarded.to_csv(index=False, lineterminator="\n")
    if "\r" in text:  # a cell is quoted only for the characters that end a line
        text = guarded.to_csv(index=False, lineterminator="\r\n")
    write_atomically(path, "\ufeff" + text if mark_encoding and not text.isascii() else text)


def _guarded(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _STARTS_LIKE_FORMULA.match(cell) else cell
