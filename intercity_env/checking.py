"""Checks on a saved JSON record. The caller adds the file's name to their errors."""

from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from intercity_env.errors import InputError

Record = TypeVar("Record")


def check_format_version(version: object, newest: int) -> None:
    if not isinstance(version, int) or version < 1:
        raise InputError(f"its format_version is {version!r}; expected a whole number from 1")
    if version > newest:
        raise InputError(
            f"its format_version is {version!r}, and this release reads up to {newest}; "
            "upgrade intercity"
        )


def checked_section(kind: type[Record], saved: dict[str, Any], section: str) -> Record:
    """`saved[section]` as a dataclass or named tuple, or an error that names the wrong field."""
    if section not in saved:
        raise InputError(f"{section!r} is missing")
    try:
        return TypeAdapter(kind).validate_python(saved[section])
    except ValidationError as error:
        fault = error.errors()[0]
    raise InputError(f"{'.'.join(map(str, (section, *fault['loc'])))}: {fault['msg']}")
