"""Importing a user's code from the working folder, even where its name is taken.

`agents` and `experiments` are this project's packages, and also what researchers call their own.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_OUR_NAMES = ("agents", "experiments")


class WorkingFolder:
    """The place to import `module` from, and to run its code in."""

    def __init__(self, module: str) -> None:
        self._module = module
        folder = Path.cwd()
        # Last on the path, so that no file in the working folder replaces an installed package.
        if str(folder) not in sys.path:
            sys.path.append(str(folder))

        package, *inner = module.split(".")
        stem = folder.joinpath(package, *inner)
        names = []
        if stem.with_suffix(".py").is_file() or (stem / "__init__.py").is_file():
            names = [package, *(name for name in _OUR_NAMES if _has_code(folder, name))]
        self._specs = {name: spec for name in names if (spec := _hidden_spec(folder, name))}
        self._modules: dict[str, ModuleType] = {}

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return WorkingFolder, (self._module,)

    @contextmanager
    def in_front(self) -> Iterator[None]:
        """Inside the block, a name that is taken imports the user's file; outside, what it did."""
        if not self._specs:
            yield
            return
        displaced = self._exchange(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._modules = self._exchange(displaced)

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return self._specs.get(name)

    def _exchange(self, modules: dict[str, ModuleType]) -> dict[str, ModuleType]:
        names = [name for name in list(sys.modules) if name.partition(".")[0] in self._specs]
        removed = {name: sys.modules.pop(name) for name in names}
        sys.modules.update(modules)
        return removed


def _has_code(folder: Path, name: str) -> bool:
    return (folder / f"{name}.py").is_file() or any((folder / name).glob("*.py"))


def _hidden_spec(folder: Path, name: str) -> ModuleSpec | None:
    """How to import the folder's `name`, if a plain import would find something else."""
    own, usual = PathFinder.find_spec(name, [str(folder)]), find_spec(name)
    if own is None or usual is None:
        return None
    own_file, usual_file = (spec.origin and Path(spec.origin).resolve() for spec in (own, usual))
    return None if own_file == usual_file else own
