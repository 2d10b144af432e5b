"""A scenario as TOML that a person can read and edit."""

from pathlib import Path
from typing import Any

import tomli_w

from intercity_env.files import write_atomically
from intercity_env.scenario.settings import STRAIGHT_LINE_KEYS, Scenario

_WIDTH = 100


def write_scenario(path: Path, scenario: Scenario, preamble: str = "") -> None:
    """Save `scenario` with all that it needs to be loaded again."""
    write_road_table(path.parent, scenario)
    write_atomically(path, preamble + to_toml(scenario))


def write_road_table(folder: Path, scenario: Scenario) -> None:
    """Put the scenario's road table, if it has one, where its text in `folder` will find it."""
    if scenario.roads:
        table = scenario.roads.table
        path = folder / table.name
        if not path.is_file() or path.read_bytes() != table.content:
            write_atomically(path, table.content)


def to_toml(scenario: Scenario) -> str:
    """Every setting of `scenario`; reading the text back gives an equal scenario."""
    settings = scenario.model_dump(mode="json", exclude_none=True)
    for key in STRAIGHT_LINE_KEYS if scenario.roads else ():
        del settings["travel"][key]
    plain = {key: value for key, value in settings.items() if not isinstance(value, dict | list)}
    blocks = [_pairs(plain)]
    for key, value in settings.items():
        if isinstance(value, dict):
            blocks.append(f"[{key}]\n{_pairs(value)}")
        elif isinstance(value, list):
            blocks += [f"[[{key}]]\n{_pairs(entry)}" for entry in value]
    return "\n".join(blocks)


def _pairs(table: dict[str, Any]) -> str:
    return "".join(_pair(key, value) for key, value in table.items() if value != [])


def _pair(key: str, value: Any) -> str:
    line = f"{key} = {_inline(value)}\n"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return line
    # tomli_w gives each number a line of its own, which makes a fitted scenario unreadable.
    rows: list[str] = []
    for item in map(_inline, value):
        if rows and len(f"{rows[-1]} {item},") <= _WIDTH:
            rows[-1] += f" {item},"
        else:
            rows.append(f"    {item},")
    return "\n".join([f"{key} = [", *rows, "]\n"])


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_inline(item)}' for key, item in value.items())} }}"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").removesuffix("\n")
