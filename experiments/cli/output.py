"""Results go to standard output and files; progress and messages to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path
from typing import Any

from experiments.evaluation.tables import PrintsAsTable, table_text
from experiments.interface.arguments import check_folder_is_free as check_folder_is_free
from experiments.interface.console import messages as messages


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(table_text(header, list(rows)))


def print_result(result: PrintsAsTable, as_json: bool) -> None:
    """Only its table or its record goes to standard output."""
    if as_json:
        print_json(result.to_dict())
    else:
        messages.print(result.caption())
        print_table(*result.table())
    sys.stdout.flush()
    for note in result.footnotes():
        messages.print(note)


def prints_as_messages() -> AbstractContextManager[object]:
    """Keep what a user's policy prints out of the results on standard output."""
    return redirect_stdout(sys.stderr)


def check_file_is_free(file: Path, overwrite: bool) -> None:
    """Refuse, before any work is done, an `--out` file that exists."""
    from intercity_env.errors import InputError

    if file.is_dir():
        raise InputError(f"--out {file} is a folder, and a file name is needed")
    if file.exists() and not overwrite:
        raise InputError(f"{file} exists; choose another --out, or add --overwrite")
