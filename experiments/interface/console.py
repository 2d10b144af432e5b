"""Progress and messages, which go to standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

# No markup: a city named "[red]" stays text.
messages = Console(
    stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True, force_jupyter=False
)


@contextmanager
def progress_bar(description: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and the function that advances it by one."""
    from rich.progress import Progress

    with Progress(console=messages, transient=True, disable=not messages.is_terminal) as progress:
        task = progress.add_task(description, total=total)
        yield lambda: progress.advance(task)
