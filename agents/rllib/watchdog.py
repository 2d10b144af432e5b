"""Ending Ray's processes when this one ends, even by kill -9.

Most of them die with their parent, but Ray's agents first spend a minute trying to report that.
"""

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

# Standard input closes when the parent is gone, however it went.
_WATCHDOG = """
import contextlib, shutil, signal, sys
sys.stdin.read()
for process in sys.argv[2:]:
    with contextlib.suppress(OSError):
        signal.pidfd_send_signal(int(process), signal.SIGKILL)
shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


@contextmanager
def ending_with_us(pids: Iterable[int], scratch_folder: str) -> Iterator[None]:
    """Kill these processes and remove the folder when the block ends, or this process dies."""
    with ExitStack() as stack:
        # Unlike a number, a handle cannot come to mean another process. Only Linux has them.
        handles = []
        for pid in pids:
            with suppress(OSError, AttributeError):
                handles.append(os.pidfd_open(pid))
                stack.callback(os.close, handles[-1])
        if handles:
            command = [sys.executable, "-I", "-c", _WATCHDOG, scratch_folder, *map(str, handles)]
            watchdog = subprocess.Popen(
                command, stdin=subprocess.PIPE, pass_fds=handles, start_new_session=True
            )
            stack.enter_context(watchdog)
        yield
