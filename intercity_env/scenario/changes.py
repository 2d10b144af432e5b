"""Changing settings by dotted key, as `--set` does."""

import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario.base import Settings
from intercity_env.scenario.settings import Scenario
from intercity_env.scenario.validation import entry_name, validated

Changes = Mapping[str, Any] | Sequence[str]


def apply_changes(scenario: Scenario, changes: Changes) -> Scenario:
    """Apply `{"fleet.seats": 4}` or `["fleet.seats=4"]`, in order.

    A list's entry goes by its name, its position, or `*` for all.
    """
    settings = scenario.model_dump(mode="json")
    for key, value in pairs_of(changes):
        try:
            _assign(settings, key, value)
        except InputError as error:
            raise InputError(f"cannot set {key}: {error}") from None
    return validated(settings, f"{scenario.name} with its changes")


def pairs_of(changes: Changes) -> Iterator[tuple[str, Any]]:
    if isinstance(changes, Mapping):
        for key, value in changes.items():
            if not isinstance(key, str) or not key.strip():
                raise InputError(f"the key {key!r} should name a setting, as in 'fleet.seats'")
            yield key.strip(), _plain(value)
        return
    is_many = isinstance(changes, Iterable) and not isinstance(changes, str)
    for change in changes if is_many else [changes]:
        key, equals, text = change.partition("=") if isinstance(change, str) else ("", "", "")
        if not equals or not key.strip():
            raise InputError(f"the change {change!r} should read key=value, as in fleet.seats=4")
        yield key.strip(), _parsed(text.strip())


def _plain(value: Any) -> Any:
    """`value` as a TOML file would give it: settings are strict, and refuse NumPy's numbers."""
    if isinstance(value, Settings):
        return value.model_dump(mode="json")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _parsed(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _assign(container: Any, key: str, value: Any) -> None:
    places: Sequence[int | str]
    if isinstance(container, dict):
        head, _, rest = key.partition(".")
        places = [head]
        if container.get(head) is None:
            container[head] = {}
    elif isinstance(container, list):
        places, rest = _entries(container, key)
    else:
        raise InputError(f"{container!r} is a single value, with no {key!r} inside it")
    for place in places:
        if rest:
            _assign(container[place], rest, value)
        else:
            container[place] = deepcopy(value)


def _entries(entries: list[Any], key: str) -> tuple[Sequence[int], str]:
    """The positions that the start of `key` means, and the rest of it. Names may hold dots."""
    if not entries:
        raise InputError("that list is empty; set it whole, as in key=[...]")
    names = [entry_name(entry) or str(position) for position, entry in enumerate(entries)]
    for name in sorted(names, key=len, reverse=True):
        if key == name or key.startswith(f"{name}."):
            return [names.index(name)], key[len(name) + 1 :]
    head, _, rest = key.partition(".")
    if head == "*":
        return range(len(entries)), rest
    if head.isdecimal() and int(head) < len(entries):
        return [int(head)], rest
    raise InputError(f"there is no entry {head!r}; {did_you_mean(head, [*names, '*'])}")
