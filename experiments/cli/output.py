"""Results go to standard output and files; progress and messages to standard error."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

# No markup: a city named "[red]" stays text.
messages = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table with its first column to the left and the others, figures, to the right."""
    rows = list(rows)
    table = Table(box=None, pad_edge=False)
    for position, title in enumerate(header):
        table.add_column(title, justify="right" if position else "left")
    for row in rows:
        table.add_row(*row)
    # Wide enough for every cell: a narrow terminal may wrap a figure, but must not cut it.
    width = sum(max(map(cell_len, column)) + 2 for column in zip(header, *rows, strict=True))
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def check_folder_is_free(folder: Path | None, overwrite: bool) -> None:
    """Refuse, before any work is done, an `--out` folder that already holds something."""
    from intercity_env.errors import InputError

    if folder is None:
        return
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"--out {folder}: {existing} is a file, and a folder is needed")
    if existing == folder and any(folder.iterdir()) and not overwrite:
        raise InputError(f"{folder} is not empty; choose another --out, or add --overwrite")


def check_file_is_free(file: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, an `--out` file that exists."""
    from intercity_env.errors import InputError

    if file.is_dir():
        raise InputError(f"--out {file} is a folder, and a file name is needed")
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists; choose another --out, or add --overwrite")


@contextmanager
def progress_bar(description: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and the function that advances it by one."""
    from rich.progress import Progress

    with Progress(console=messages, transient=True, disable=not messages.is_terminal) as progress:
        task = progress.add_task(description, total=total)
        yield lambda: progress.advance(task)
