"""Changing settings by dotted key, as `--set` does."""

import tomllib
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario.settings import Scenario
from intercity_env.scenario.validation import entry_name, validated


def apply_changes(scenario: Scenario, changes: Sequence[str]) -> Scenario:
    """Apply `key=value` changes. A list's entry goes by its name, its position, or `*` for all."""
    settings = scenario.model_dump(mode="json")
    for change in [changes] if isinstance(changes, str) else changes:
        key, equals, text = change.partition("=")
        if not equals or not key.strip():
            raise InputError(f"the change {change!r} should read key=value, as in fleet.seats=4")
        try:
            _assign(settings, key.strip(), _parsed(text.strip()))
        except InputError as error:
            raise InputError(f"cannot set {key}: {error}") from None
    return validated(settings, f"{scenario.name} with its changes")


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
