"""The files of an evaluation, a sweep or a training run, also as a spreadsheet saves them."""

import csv
import json
import math
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.audit.sheets import decode, parse_number, parse_text, records
from intercity_env.checking import check_format_version
from intercity_env.errors import InputError


def read_record(path: Path, newest_version: int) -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(decode(path.read_bytes()))
        check_format_version(record["format_version"], newest_version)
    except ValueError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    return record


def read_rows(
    path: Path, texts: Sequence[str], numbers: Sequence[str], names: Collection[str] = ()
) -> pd.DataFrame:
    """A table that has at least the columns `texts` and `numbers`. `names` tell its code page."""
    try:
        rows = list(records(decode(path.read_bytes(), names), [*texts, *numbers]))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    if not rows:
        raise InputError(f"{path} has no rows")
    columns: dict[str, list[Any]] = {name: [] for name in rows[0].cells if name}
    for row in rows:
        if row.is_too_long:
            raise InputError(f"{path} row {row.row} has more cells than the header")
        for name, column in columns.items():
            cell = row.cells[name]
            try:
                column.append(parse_text(cell) if name in texts else parse_number(cell or "nan"))
            except ValueError:
                if name in numbers:
                    raise InputError(f"{path} row {row.row}: {name} is {cell!r:.60}") from None
                column.append(math.nan)
    return pd.DataFrame(columns)


def in_order(path: Path, table: pd.DataFrame, **keys: Sequence[Any]) -> pd.DataFrame:
    """One row for each combination of `keys`, however the file was sorted."""
    wanted = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    rows = table.drop_duplicates()
    # Unlike set_index, this gives a MultiIndex for a single key too.
    rows = rows.set_axis(pd.MultiIndex.from_frame(rows[list(keys)])).drop(columns=list(keys))
    for fault, faulty in (
        ("two different rows", rows.index[rows.index.duplicated()]),
        ("no row", wanted[~wanted.isin(rows.index)]),
    ):
        if len(faulty):
            label = ", ".join(f"{key} {value}" for key, value in zip(keys, faulty[0], strict=True))
            raise InputError(f"{path} has {fault} for {label}")
    return rows.reindex(wanted).reset_index()


def check_days(
    path: Path, days: pd.DataFrame, figures: Sequence[str], profits: list[float]
) -> None:
    """Refuse a table of days with a gap, or with other profits than the record beside it."""
    for name in figures:
        if not days[name].map(math.isfinite).all():
            raise InputError(f"{path}: a value of {name} is missing")
    for found, recorded in zip(days["profit"], profits, strict=True):
        if not math.isclose(found, recorded, rel_tol=1e-8, abs_tol=0.01):
            raise InputError(f"{path} has the profit {found:g} where the result was {recorded:g}")
