"""Checks of what the interface is given, made before any work is done."""

import os
from numbers import Integral
from pathlib import Path
from typing import Any

Folder = str | os.PathLike[str]

MOST_SEED = 2**31 - 1
MOST_DAYS = 100_000
MOST_TRAINING_DAYS = 10**8
MOST_WORKERS = 256


def whole(name: str, value: Any, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise _refusal(f"{name} is {value!r}; expected a whole number from {least} to {most:,}")
    return int(value)


def check_folder_is_free(folder: Folder | None, overwrite: bool) -> None:
    """Refuse an `--out` folder that already holds something."""
    if folder is None:
        return
    folder = Path(folder)
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise _refusal(f"--out {folder}: {existing} is a file, and a folder is needed")
    if existing == folder and any(folder.iterdir()) and not overwrite:
        raise _refusal(f"{folder} is not empty; choose another --out, or add --overwrite")


def _refusal(message: str) -> Exception:
    from intercity_env.errors import InputError  # it loads NumPy, which `--help` must not

    return InputError(message)
