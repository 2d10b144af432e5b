"""What people run. `evaluate`, `fit`, `simulate`, `sweep` and `train` are the Python interface."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.interface.evaluating import evaluate
    from experiments.interface.fitting import fit
    from experiments.interface.simulating import simulate
    from experiments.interface.sweeping import sweep
    from experiments.interface.training import train

__all__ = ["evaluate", "fit", "simulate", "sweep", "train"]

# Imported on first use, so that `intercity --help` loads no heavy library.
_MODULES = {
    "evaluate": "evaluating",
    "fit": "fitting",
    "simulate": "simulating",
    "sweep": "sweeping",
    "train": "training",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name != "fit":
        _check_agents_is_ours()
    return getattr(import_module(f"{__name__}.interface.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _check_agents_is_ours() -> None:
    spec = find_spec("agents")
    found = Path(spec.origin) if spec and spec.origin else None
    if found and found.parent.resolve() != Path(__file__).resolve().parents[1] / "agents":
        theirs = found.parent if found.stem == "__init__" else found
        raise ImportError(
            f"{theirs} hides Intercity's own package 'agents'. Rename it, for example to "
            f"my_{theirs.name}, and start Python again; the intercity commands work without that."
        )
