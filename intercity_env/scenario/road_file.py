"""The file of a road table, which a scenario carries inside itself.

A scenario's text names the file after a digest of its content. So the name alone tells two tables
apart, and saving one never overwrites another.
"""

import hashlib
import re
from pathlib import Path
from typing import Annotated, Any
from weakref import WeakValueDictionary

from pydantic import PlainSerializer, PlainValidator, ValidationInfo

_NAME = re.compile(r"roads-[0-9a-f]{12}\.npz")

# Settings that were dumped as text, changed and validated again find their table here.
_in_memory: WeakValueDictionary[str, "RoadFile"] = WeakValueDictionary()


class RoadFile:
    """There is one object for each content, made by `road_file`."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content

    def __repr__(self) -> str:
        return f"RoadFile({self.name})"

    def __reduce__(self) -> tuple[Any, ...]:
        return road_file, (self.content,)

    def __deepcopy__(self, memo: dict[int, Any]) -> "RoadFile":
        return self


def road_file(content: bytes) -> RoadFile:
    name = f"roads-{hashlib.sha256(content).hexdigest()[:12]}.npz"
    return _in_memory.setdefault(name, RoadFile(name, content))


def _found(value: Any, info: ValidationInfo) -> RoadFile:
    if isinstance(value, RoadFile):
        return value
    if not isinstance(value, str):
        raise ValueError("it should be the name of a file that `intercity roads` wrote")
    folder = (info.context or {}).get("folder")
    if folder is None and (known := _in_memory.get(value)):
        return known
    return _read(Path(folder or "", value))


def _read(path: Path) -> RoadFile:
    if not path.is_file():
        raise ValueError(
            f"the road table {path} is missing; keep it beside the scenario's file, "
            "or make it again with `intercity roads`"
        )
    found = road_file(path.read_bytes())
    if _NAME.fullmatch(path.name) and path.name != found.name:
        raise ValueError(
            f"{path} is not the road table that was saved under that name: it is damaged, or "
            "belongs to other cities; make it again with `intercity roads`"
        )
    return found


NamedRoadFile = Annotated[
    RoadFile, PlainValidator(_found), PlainSerializer(lambda file: file.name, return_type=str)
]
