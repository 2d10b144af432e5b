"""What a page is made of. The template has a macro for each kind of block, under its name."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from intercity_env.scenario import Scenario


class Tile(NamedTuple):
    label: str
    value: str
    note: str = ""


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Note(NamedTuple):
    text: str
    tone: str = "plain"  # or verdict, or caution


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # the others hold figures


class Heat(NamedTuple):
    """A table of counts, shaded up to `most`."""

    title: str
    columns: Sequence[str]
    rows: Sequence[tuple[str, Sequence[float]]]
    most: float


class Key(NamedTuple):
    name: str
    colour: str
    style: str = "line"


class Legend(NamedTuple):
    keys: Sequence[Key]


class Grid(NamedTuple):
    blocks: Sequence[Any]


class Fold(NamedTuple):
    title: str
    blocks: Sequence[Any]
    is_open: bool = False


class Replay(NamedTuple):
    cities: Sequence[str]
    data: dict[str, Any]


class Section(NamedTuple):
    title: str
    text: str
    blocks: Sequence[Any]


class Page(NamedTuple):
    kind: str
    scenario: Scenario
    basis: str  # what was played
    sections: Sequence[Section]
