"""One self-contained HTML page for a folder of results."""

from collections.abc import Callable
from pathlib import Path

from experiments.report.blocks import Page
from experiments.report.day import day_page
from experiments.report.evaluation import evaluation_page
from experiments.report.rendering import render
from experiments.report.sweep import sweep_page
from experiments.report.training import training_page
from intercity_env.errors import InputError

__all__ = ["report_html"]

# By the file that a command writes last.
_PAGES: dict[str, Callable[[Path], Page]] = {
    "summary.json": day_page,
    "evaluation.json": evaluation_page,
    "sweep.json": sweep_page,
    "policy.json": training_page,
}


def report_html(folder: Path) -> str:
    found = [folder / name for name in _PAGES if (folder / name).is_file()]
    if not found:
        raise InputError(
            f"{folder} holds no result; expected the --out folder of simulate, evaluate, sweep, "
            "train or demo"
        )
    # After --overwrite by another command, the shared files belong to the later result.
    latest = max(found, key=lambda path: path.stat().st_mtime_ns)
    try:
        return render(_PAGES[latest.name](folder))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{latest} and the files beside it are damaged: {cause}") from None
