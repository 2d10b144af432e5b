"""Results as a person reads them, in a terminal or a notebook."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len


def table_text(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left and the others, figures, to the right."""
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]

    def padded(cell: str, position: int) -> str:
        room = " " * (widths[position] - cell_len(cell))
        return room + cell if position else cell + room

    return "\n".join("  ".join(map(padded, row, range(len(row)))) for row in (header, *rows))


def basis(days: int) -> str:
    return f"means of {days} days ± 95 % intervals" if days > 1 else "one day, so no intervals"


def played_on(scenario: str, matching: str, has_dispatchers: bool) -> str:
    if matching == "instant":
        return f"{scenario}, bookings answered at once"
    return f"{scenario}, {matching} matching" + " or bookings answered at once" * has_dispatchers


class PrintsAsTable(ABC):
    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def caption(self) -> str: ...

    @abstractmethod
    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header, and rows."""

    def footnotes(self) -> list[str]:
        """What a reader of the table must know."""
        return []

    def __repr__(self) -> str:
        return "\n".join([self.caption(), table_text(*self.table()), *self.footnotes()])

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        header, rows = self.table()
        return (
            f"<table><caption>{html.escape(self.caption())}</caption>"
            f"<thead>{line('th', header)}</thead>"
            f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
        ) + "".join(f"<p>{html.escape(note)}</p>" for note in self.footnotes())
