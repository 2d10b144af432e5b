"""Finding and reading scenarios."""

import os
import tomllib
from pathlib import Path

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario.changes import Changes, apply_changes
from intercity_env.scenario.settings import Scenario
from intercity_env.scenario.validation import validated
from intercity_env.text import decode

ScenarioSource = str | os.PathLike[str] | Scenario

_BUILTIN_FOLDER = Path(__file__).parent / "builtin"


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _BUILTIN_FOLDER.glob("*.toml"))


def load_scenario(source: ScenarioSource, changes: Changes | None = None) -> Scenario:
    """Load a built-in name or a TOML file, and apply `changes` such as `"fleet.seats=4"`."""
    scenario = source if isinstance(source, Scenario) else _read(source)
    return apply_changes(scenario, changes) if changes else scenario


def from_toml(text: str, origin: str = "scenario", folder: Path | None = None) -> Scenario:
    """Parse a scenario. `origin` names it in error messages; `folder` holds its road table."""
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{origin} is not valid TOML: {error}") from None
    return validated(settings, origin, folder)


def _read(source: str | os.PathLike[str]) -> Scenario:
    path = _BUILTIN_FOLDER / f"{source}.toml" if source in builtin_names() else Path(source)
    if not path.is_file():
        raise InputError(
            f"scenario {os.fspath(source)!r} is neither a file nor a built-in name; "
            + did_you_mean(os.fspath(source), builtin_names())
        )
    return from_toml(decode(path.read_bytes(), os.fspath(source)), os.fspath(source), path.parent)
