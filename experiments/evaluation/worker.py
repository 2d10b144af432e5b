"""One worker, as a process here or an actor on Ray: pickled calls in, pickled answers out."""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, Protocol

from intercity_env.errors import InputError

Parts = dict[int, bytes]

# Not multiprocessing: its fork is unsafe beside the threads of HiGHS and torch, and its spawn runs
# the user's script again. Our packages are imported before the user's folder can hide them.
_START = """
import sys
root, preload, *sys.path[:] = sys.argv[1:]
sys.path.insert(0, root)
import agents, experiments
del sys.path[0]
sys.path.append(root)
from experiments.evaluation.worker import serve
serve(preload)
"""


class WorkerLost(OSError):
    """It died, or its machine did."""


class WorkerFault(Exception):
    """A call raised something unforeseen. The message is its traceback."""


class Worker(Protocol):
    def wait_for_room(self) -> None:
        """Return once it has a core to run on, or is dead."""

    def call(self, new_parts: Parts, request: bytes) -> bytes:
        """What its `Answerer` says. Raises WorkerLost."""

    def kill(self) -> None: ...


class Answerer:
    """Lives in the worker, and keeps the parts that it has been sent."""

    def __init__(self) -> None:
        self._pickled: Parts = {}
        self._parts: dict[int, Any] = {}

    def answer(self, new_parts: Parts, request: bytes) -> bytes:
        """`request` holds a function, the keys of its first arguments, and its other arguments."""
        self._pickled |= new_parts
        try:
            function, keys, arguments = pickle.loads(request)
            return pickle.dumps((function(*map(self._part, keys), *arguments), None))
        except (InputError, OSError) as error:
            return pickle.dumps((None, InputError(str(error))))
        except (Exception, SystemExit):
            return pickle.dumps((None, WorkerFault(traceback.format_exc().rstrip())))

    def _part(self, key: int) -> Any:
        if key not in self._parts:
            self._parts[key] = pickle.loads(self._pickled[key])
            del self._pickled[key]
        return self._parts[key]


class ProcessWorker:
    """It imports the module `preload` while it waits for its first call."""

    def __init__(self, preload: str) -> None:
        root = Path(__file__).parents[2]
        command = [sys.executable, "-P", "-c", _START, str(root), preload, *map(str, sys.path)]
        # In a session of its own, Ctrl-C reaches only the caller, which then ends it.
        self._process: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )

    def wait_for_room(self) -> None:
        pass

    def call(self, new_parts: Parts, request: bytes) -> bytes:
        try:
            _send(self._process.stdin, (new_parts, request))
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            message = "a worker process died; if memory ran out, try fewer --workers"
            raise WorkerLost(message) from None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()


def serve(preload: str) -> None:
    """The main function of a worker process."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a user's policy reads or prints must stay out of the conversation.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    received: SimpleQueue[tuple[Parts, bytes]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                received.put(pickle.load(calls))
        finally:
            os._exit(1)  # the caller is gone, however it went

    threading.Thread(target=listen, daemon=True).start()
    import_module(preload)
    answerer = Answerer()
    while True:
        answer = answerer.answer(*received.get())
        with suppress(BrokenPipeError):
            _send(answers, answer)


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
