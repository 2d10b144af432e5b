"""Changing the files of a log, and what the audit then finds."""

import csv
import re

from experiments.audit import audit_day


def rows_of(path):
    return list(csv.reader(path.read_text("utf-8").splitlines()))


def save(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, **dialect).writerows(rows)


def edit(path, row, **cells):
    """Rows count as in a spreadsheet: the header is row 1."""
    rows = rows_of(path)
    for column, value in cells.items():
        rows[row - 1][rows[0].index(column)] = value
    save(path, rows)


def remove(path, *numbers):
    save(path, [row for number, row in enumerate(rows_of(path), 1) if number not in numbers])


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def found(day):
    return [f"{where}: {kind}: {message}" for kind, where, message in audit_day(day)]


def assert_names(day, expected):
    assert any(re.match(expected, line) for line in found(day)), found(day)
