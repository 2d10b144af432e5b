"""Finding and reading scenarios."""

import codecs
import os
import tomllib
from collections.abc import Sequence
from pathlib import Path

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario.changes import apply_changes
from intercity_env.scenario.settings import Scenario
from intercity_env.scenario.validation import validated

ScenarioSource = str | os.PathLike[str] | Scenario

_BUILTIN_FOLDER = Path(__file__).parent / "builtin"


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _BUILTIN_FOLDER.glob("*.toml"))


def load_scenario(source: ScenarioSource, changes: Sequence[str] | None = None) -> Scenario:
    """Load a built-in name or a TOML file, and apply `changes` such as `"fleet.seats=4"`."""
    scenario = source if isinstance(source, Scenario) else _read(source)
    return apply_changes(scenario, changes) if changes else scenario


def from_toml(text: str, origin: str = "scenario") -> Scenario:
    """Parse a scenario. `origin` names it in error messages."""
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{origin} is not valid TOML: {error}") from None
    return validated(settings, origin)


def _read(source: str | os.PathLike[str]) -> Scenario:
    path = _BUILTIN_FOLDER / f"{source}.toml" if source in builtin_names() else Path(source)
    if not path.is_file():
        raise InputError(
            f"scenario {os.fspath(source)!r} is neither a file nor a built-in name; "
            + did_you_mean(os.fspath(source), builtin_names())
        )
    content = path.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{source}: {error}; save the file as UTF-8") from None
    return from_toml(text, os.fspath(source))
