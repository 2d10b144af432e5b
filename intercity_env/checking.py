"""Turning a section of a saved JSON file back into the record that it was."""

from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from intercity_env.errors import InputError

Record = TypeVar("Record")


def checked_section(kind: type[Record], saved: dict[str, Any], section: str) -> Record:
    """`saved[section]` as a dataclass or named tuple, or an error that names the wrong field."""
    if section not in saved:
        raise InputError(f"{section!r} is missing")
    try:
        return TypeAdapter(kind).validate_python(saved[section])
    except ValidationError as error:
        fault = error.errors()[0]
    raise InputError(f"{'.'.join(map(str, (section, *fault['loc'])))}: {fault['msg']}")
