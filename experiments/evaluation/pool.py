"""The one way to spread work: over processes here, or over a Ray cluster."""

import os
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import Any

import cloudpickle

from experiments.evaluation.worker import ProcessWorker, Worker, WorkerLost
from intercity_env.errors import InputError

_keys = count()
_started_early: list[ProcessWorker] = []


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Parcel:
    """An argument of many calls, as it is now. Each worker is sent it once, and keeps it."""

    def __init__(self, content: object) -> None:
        self.key, self.pickled = next(_keys), cloudpickle.dumps(content)


class Call(Future[bytes]):
    """Until a worker has taken it, `cancel` takes it back."""

    def __init__(self, parcels: Sequence[Parcel], request: bytes) -> None:
        super().__init__()
        self.parcels, self.request, self.workers_lost = parcels, request, 0

    def outcome(self) -> Any:
        """The function's result. Raises InputError, WorkerFault or WorkerLost."""
        # Not unpickled by the pool's threads: a user's agents.py may be standing in for ours.
        result, error = pickle.loads(self.result())
        if error:
            raise error
        return result


class Pool:
    """Starts with no worker. A thread feeds each one, and replaces it if it dies."""

    def __init__(self, new_worker: Callable[[], Worker], most: int, retries: int) -> None:
        self.most, self._new_worker, self._retries = most, new_worker, retries
        self._calls: SimpleQueue[Call | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._workers: list[Worker] = []
        self._lock, self._is_closed = threading.Lock(), False

    def grow_to(self, size: int) -> None:
        while len(self._threads) < min(size, self.most):
            self._workers.append(self._new_worker())
            thread = threading.Thread(target=self._feed, args=[len(self._threads)], daemon=True)
            thread.start()
            self._threads.append(thread)

    def submit(self, function: Callable[..., Any], parcels: Sequence[Parcel], *more: Any) -> Call:
        """Have a worker call `function` with the parcels' contents and then `more`."""
        call = Call(parcels, pickle.dumps((function, [parcel.key for parcel in parcels], more)))
        self._calls.put(call)
        return call

    def close(self) -> None:
        """End the workers at once, with whatever they are doing."""
        with self._lock:
            self._is_closed = True
        for worker in self._workers:
            self._calls.put(None)
            worker.kill()
        for thread in self._threads:
            thread.join()

    def _feed(self, place: int) -> None:
        while self._feed_until_lost(self._workers[place]):
            with self._lock:
                if self._is_closed:
                    return
                self._workers[place].kill()
                self._workers[place] = self._new_worker()

    def _feed_until_lost(self, worker: Worker) -> bool:
        """Returns False where the pool was closed first."""
        sent: set[int] = set()
        worker.wait_for_room()
        while (call := self._calls.get()) and not self._is_closed:
            if not (call.running() or call.set_running_or_notify_cancel()):
                continue
            parts = {part.key: part.pickled for part in call.parcels if part.key not in sent}
            sent |= parts.keys()
            try:
                call.set_result(worker.call(parts, call.request))
            except Exception as error:
                call.workers_lost += 1
                if isinstance(error, WorkerLost) and call.workers_lost <= self._retries:
                    self._calls.put(call)
                else:
                    call.set_exception(error)
                return True
        return False


@contextmanager
def pool_of(workers: int | None, address: str | None, preload: str) -> Iterator[Pool]:
    """Room for `workers`, or for one per core, here or on the Ray cluster at `address`."""
    with ExitStack() as stack:
        if address is None:
            most = usable_cores() if workers is None else workers
            pool = Pool(partial(_local_worker, preload), most, retries=0)
        else:
            if workers == 0:
                raise InputError("joining a Ray cluster needs at least one worker")
            from agents.rllib.cluster import ray_session

            stack.enter_context(ray_session(address, cpus=workers or 1))
            from experiments.evaluation.ray_worker import RayWorker, cluster_cpus

            most = workers or max(cluster_cpus(), 1)
            # A call may be handed to each of a dead node's workers in turn.
            pool = Pool(RayWorker, most, retries=most + 2)
        stack.callback(pool.close)
        yield pool


@contextmanager
def head_start(workers: int | None, address: str | None) -> Iterator[None]:
    """Let the workers of a pool opened in this block load their libraries while this process does.

    That takes a command as long as several days do.
    """
    others = min(workers, usable_cores()) - 1 if workers and not address else 0
    try:
        for _ in range(others):
            _started_early.append(ProcessWorker("experiments.evaluation.many_days"))
        yield
    finally:
        while _started_early:
            _started_early.pop().kill()


def _local_worker(preload: str) -> ProcessWorker:
    try:
        return _started_early.pop()
    except IndexError:
        return ProcessWorker(preload)
