"""Numba compilation with a disk cache that is safe to edit under and to install read-only.

Numba's own `cache=True` watches only the defining file, so it serves stale code after an edit to
a callee elsewhere, and it raises at import when it finds no writable folder.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from intercity_env.linking import link_into_callers

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parent.parent
_OWN_IMPORT = re.compile(rb"^from ((?:intercity_env|agents)[\w.]*) import (\w*)", re.MULTILINE)


def jit(function: Function) -> Function:
    """Compile `function` on first use."""
    return _compile(function, _nrt=True)  # said outright, or it would follow its first caller


def kernel(function: Function) -> Function:
    """Compile a function that creates and returns no array.

    It runs without reference counting, which otherwise costs two atomic operations per array of
    every named tuple passed to it.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `kernel` that is compiled into each compiled caller, and is plain Python otherwise.

    A call copies every field of every array in its arguments, which can cost more than a small
    function's work. Having no entry from Python also makes it much quicker to compile.
    """
    link_into_callers(function, is_inlined=True)
    return function


def subroutine(function: Function) -> Function:
    """A `kernel` that only compiled code calls, and that is too large to copy into each caller."""
    link_into_callers(function, is_inlined=False)
    return function


def has_compiled_before() -> bool:
    """Whether the cache holds anything. What a run needs may still be missing."""
    root = _cache_root()
    return root is not None and any(root.glob("intercity_env.simulation.*/*.nbi"))


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    dispatcher._cache = _NoCache() if _cache_root() is None else _Cache(function)
    return cast(Function, dispatcher)


@cache
def _cache_root() -> Path | None:
    """The first writable cache folder. With none, each process compiles for itself."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    candidates = [
        os.environ.get("NUMBA_CACHE_DIR"),
        Path(user_cache, "intercity"),
        _ROOT / "intercity_env" / "__pycache__",
    ]
    for candidate in filter(None, candidates):
        folder = Path(candidate)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # Child processes share the folder even when they are given another home.
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
        return folder
    return None


@cache
def _source_digest(file: Path) -> str:
    """A digest of `file` and of every module of this project that it imports, at any depth."""
    sources: dict[Path, bytes] = {}
    pending = [file]
    while pending:
        path = pending.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_bytes()
        for module, name in _OWN_IMPORT.findall(sources[path]):
            stem = _ROOT.joinpath(*module.decode().split("."))
            pending += [stem.with_suffix(".py"), stem / "__init__.py", stem / f"{name.decode()}.py"]
    return hashlib.sha256(b"".join(sorted(sources.values()))).hexdigest()[:16]


class _Locator(caching.InTreeCacheLocator):
    def __init__(self, py_func: Callable[..., Any], py_file: str) -> None:
        super().__init__(py_func, py_file)
        self._digest = _source_digest(Path(py_file))
        self._cache_path = f"{_cache_root()}/{py_func.__module__}-{self._digest}"

    def get_source_stamp(self) -> str:
        return self._digest


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        loaded = super().load_overload(sig, target_context)
        if loaded is None:
            _announce_compiling()
        return loaded


class _NoCache(caching.NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce_compiling()


@cache  # so that a process says it once
def _announce_compiling() -> None:
    if folder := _cache_root():
        later = f"Later runs load it from {folder}."
    else:
        later = "To keep the result, set NUMBA_CACHE_DIR to a writable folder."
    if sys.stderr is not None:
        notice = f"Compiling the simulator, which can take a minute. {later}"
        print(notice, file=sys.stderr, flush=True)
