"""Columns that say what became of an order, and `--where`, which chooses rows by any column."""

import re
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags
from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.headers import locate
from intercity_env.trips.reading.numbers import distinct
from intercity_env.trips.reading.opening import Opened
from intercity_env.trips.reading.table import Table
from intercity_env.trips.reading.zones import key_of
from intercity_env.trips.tally import Status, with_counts

_CALLED_OFF = r"cancel|no.?show|refund|void(?!a)|storn|annul|anulad|取消|退票|취소|キャンセル"
_STATUS = (
    rf"status|statut|state(?!m)|estado|outcome|result|complet|状[态態]|狀態|상태|{_CALLED_OFF}"
)
_NO_STATUS = r"(?<![a-z])(fee|charge|amount|rate|policy)|marital"
_MOST_VALUES = 20


class Condition(NamedTuple):
    header: str
    value: str
    is_wanted: bool

    @classmethod
    def of(cls, text: str) -> "Condition":
        header, sign, value = re.split("(!=|==?)", text, maxsplit=1)
        return cls(header.strip(), value.strip(), sign != "!=")


def status_places(opened: Opened) -> list[int]:
    """Told by the header, or by a value such as "cancelled" among few different ones."""
    return [
        place
        for place, (header, cells) in enumerate(zip(opened.header, opened.sample, strict=True))
        if (re.search(_STATUS, header.lower()) and not re.search(_NO_STATUS, header.lower()))
        or (len(set(cells)) <= _MOST_VALUES and re.search(_CALLED_OFF, " ".join(cells).lower()))
    ]


def read_status(table: Table, place: int) -> Status:
    values, value_of = distinct(table.others[place])
    if len(values) > _MOST_VALUES:  # times of cancelling, or reasons in free words
        is_filled = np.array([bool(value) for value in values])
        if not is_filled.all():
            values, value_of = ["", "anything else"], is_filled[value_of].astype(np.int64)
    else:  # each value under its commonest spelling
        spelling = {key_of(values[n]): n for n in np.argsort(np.bincount(value_of), kind="stable")}
        value_of = np.array([spelling[key_of(value)] for value in values])[value_of]
    return Status(table.opened.header[place], values, value_of)


def where_places(opened: Opened, options: ReadOptions) -> dict[str, int]:
    """By condition, the position of its column."""
    return {
        text: locate(Condition.of(text).header, opened.header, f"--where {text}", "--where {}=...")
        for text in options.where
    }


def chosen_rows(table: Table, places: dict[str, int]) -> Flags:
    """A row needs one of the values that are asked of each column, and none that is ruled out."""
    chosen = np.ones(len(table.row_numbers), dtype=bool)
    for place in dict.fromkeys(places.values()):
        conditions = {text: Condition.of(text) for text in places if places[text] == place}
        values, value_of = distinct(table.others[place])
        keys = np.array([key_of(value) for value in values], dtype=object)
        counts = dict(zip(values, np.bincount(value_of).tolist(), strict=True))
        held = f"{table.opened.header[place]!r} holds {with_counts(counts, _MOST_VALUES)}"
        matched = {text: keys == key_of(asked.value) for text, asked in conditions.items()}
        wanted = [matched[text] for text, asked in conditions.items() if asked.is_wanted]
        unwanted = [matched[text] for text, asked in conditions.items() if not asked.is_wanted]
        passes = (np.any(wanted, axis=0) if wanted else True) & ~np.any(unwanted, axis=0)
        chosen &= passes[value_of]
        if not chosen.any():
            raise InputError(f"--where {' --where '.join(places)} leaves no row: {held}")
        table.remarks += [
            f"No row has the value of --where {text}: {held}."
            for text, rows in matched.items()
            if not rows.any()
        ]
    return chosen
