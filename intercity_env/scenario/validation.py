"""Turning raw settings into a scenario, with errors in the words of the file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario.degrees import DEGREES, on_plane
from intercity_env.scenario.settings import FORMAT_VERSION, City, Scenario

_MOST_ERRORS_SHOWN = 8


def validated(settings: dict[str, Any], origin: str, folder: Path | None = None) -> Scenario:
    """`origin` names the settings in errors. A road table that they name is read from `folder`."""
    version = settings.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{origin} has format_version {version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade intercity"
        )
    try:
        return Scenario.model_validate(on_plane(settings), context={"folder": folder})
    except InputError as error:
        faults = [str(error)]
    except ValidationError as error:
        faults = [_describe(fault, settings) for fault in error.errors()]
    if len(faults) > _MOST_ERRORS_SHOWN:
        faults[_MOST_ERRORS_SHOWN:] = [f"and {len(faults) - _MOST_ERRORS_SHOWN} more"]
    raise InputError(f"{origin}: " + "\n  ".join(faults))


def entry_name(entry: Any) -> str | None:
    """What a city or a line is called in a dotted key."""
    if not isinstance(entry, dict):
        return None
    if "origin" in entry and "destination" in entry:
        return f"{entry['origin']}->{entry['destination']}"
    return str(entry["name"]) if "name" in entry else None


def _describe(fault: Mapping[str, Any], settings: dict[str, Any]) -> str:
    location = fault["loc"]
    key = _dotted(location, settings)
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key}; {did_you_mean(str(location[-1]), _keys_at(location[:-1]))}"
    if fault["type"] == "value_error":
        return f"{key}: {fault['ctx']['error']}" if key else str(fault["ctx"]["error"])
    problem = fault["msg"].replace("Input should", "it should").replace("valid tuple", "list")
    return f"{key} is {fault['input']!r:.60}: {problem}"


def _dotted(location: tuple[int | str, ...], settings: Any) -> str:
    parts = []
    for step in location:
        try:
            settings = settings[step]
        except (LookupError, TypeError):
            settings = None
        parts.append((isinstance(step, int) and entry_name(settings)) or str(step))
    return ".".join(parts)


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    model: Any = Scenario
    for step in location:
        if isinstance(step, str):
            annotation = model.model_fields[step].annotation
            model = next(iter(get_args(annotation)), annotation)
    return [*model.model_fields, *(DEGREES if model is City else ())]
