"""Pickling a user's code whole, for a process or a machine that does not have their files."""

import io
import os
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from types import ModuleType

import cloudpickle

_PROJECT = Path(__file__).parents[1]
_EVERYWHERE = (
    sysconfig.get_path("stdlib"),
    *(f"{_PROJECT / package}{os.sep}" for package in ("intercity_env", "agents", "experiments")),
)


def pickled_by_value(thing: object, left_out: Sequence[object] = ()) -> bytes:
    """`thing` with the code and the globals that it uses from modules that are not installed.

    With anything `left_out`, the result serves for comparing and cannot be loaded.
    """
    places = {id(part): place for place, part in enumerate(left_out)}

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, part: object) -> int | None:
            return places.get(id(part))

    with ExitStack() as stack:
        registered = cloudpickle.list_registry_pickle_by_value()
        for name, module in list(sys.modules.items()):
            if name not in registered and _is_users(name, module):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        stream = io.BytesIO()
        Pickler(stream).dump(thing)
    return stream.getvalue()


def _is_users(name: str, module: object) -> bool:
    # Not getattr, which would wake a module that loads lazily.
    facts = vars(module) if type(module) is ModuleType else {}
    file = facts.get("__file__") or ""
    return (
        facts.get("__name__") == name
        and file.endswith(".py")
        and not file.startswith(_EVERYWHERE)
        and not any(folder in file for folder in ("site-packages", "dist-packages"))
    )
