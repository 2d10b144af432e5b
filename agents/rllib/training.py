"""A training run that can be stopped at any moment and resumed."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import cast

import ray

from agents.myopic import Myopic
from agents.networks.network import one_thread
from agents.play import play
from agents.rllib.algorithm import DayAlgorithm
from agents.rllib.cluster import loopback_only, ray_session
from agents.rllib.config import DayConfig
from agents.rllib.curve import Row, curve_row
from agents.rllib.folder import RunFolder, SavedRun
from agents.rllib.health import goals_have_collapsed
from intercity_env.errors import InputError
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

SAVE_SECONDS = 15.0

_log = logging.getLogger(__name__)


def train(
    config: DayConfig,
    days: int,
    out: str | os.PathLike[str],
    *,
    resume: bool = False,
    overwrite: bool = False,
    address: str | None = None,
    on_update: Callable[[list[Row]], object] = lambda curve: None,
) -> list[Row]:
    """Train until `days` days are played in all, saving to `out`. Returns the learning curve.

    On Ctrl-C the update under way is finished and saved before KeyboardInterrupt is raised.
    """
    config.validate()
    folder = RunFolder(Path(out), config)
    processes = config.num_env_runners + config.num_learners
    if address and not processes:
        raise InputError("joining a Ray cluster needs at least one worker")
    if resume and overwrite:
        raise InputError("choose one of --resume and --overwrite")
    if resume and not folder.path.is_dir():
        raise InputError(f"cannot resume {folder.path}: there is no such folder")

    with ExitStack() as stack:
        stack.enter_context(folder.held())
        saved = _earlier_run(folder, days, resume, overwrite)
        if kept := dict(sorted(set(folder.settings) - set(config.settings))):
            listed = ", ".join(f"{name}={value}" for name, value in kept.items())
            _log.warning(f"{folder.path} goes on with the settings that it began with: {listed}.")
            config = cast(DayConfig, config.copy(copy_frozen=False)).training(**kept)
        if processes:
            compile_simulator(config)
            stack.enter_context(ray_session(address, cpus=processes))
        elif not ray.is_initialized():
            stack.enter_context(loopback_only())
        stack.enter_context(one_thread())
        stack.enter_context(without_rllib_chatter())
        algorithm = cast(DayAlgorithm, config.build_algo())
        stack.callback(algorithm.stop)
        algorithm.last_day = days
        if saved:
            algorithm.restore_snapshot(saved.snapshot)
        else:
            folder.clear()
        return _run(algorithm, days, folder, saved.curve if saved else [], on_update)


def _earlier_run(folder: RunFolder, days: int, resume: bool, overwrite: bool) -> SavedRun | None:
    if overwrite or folder.is_empty():
        return None
    if not resume:
        raise InputError(
            f"{folder.path} is not empty; choose another --out, or add --resume or --overwrite"
        )
    saved = folder.load()
    if saved.days > days:
        raise InputError(f"--days is {days}, but {folder.path} has {saved.days} days already")
    return saved


def _run(
    algorithm: DayAlgorithm,
    days: int,
    folder: RunFolder,
    curve: list[Row],
    on_update: Callable[[list[Row]], object],
) -> list[Row]:
    with _deferred_interrupt() as interrupted:
        folder.save(algorithm, curve)
        saved_at = time.monotonic()
        on_update(curve)
        has_warned = False
        while algorithm.days < days and not interrupted.is_set():
            started = time.monotonic()
            curve.append(curve_row(algorithm.train()))
            if not has_warned and (has_warned := goals_have_collapsed(curve)):
                _log.warning(
                    f"Warning: after {algorithm.days:,} days the manager's goals in {folder.path} "
                    "have collapsed to one vector, so they tell the workers nothing. Value losses "
                    "that swamp the others do that: compare the gradient norms in curve.csv, and "
                    "try the preset paper or tuned, which centre the rewards."
                )
            now = time.monotonic()
            if now - saved_at + (now - started) >= SAVE_SECONDS:  # due before the next one ends
                folder.save(algorithm, curve)
                saved_at = now
            on_update(curve)
        folder.save(algorithm, curve)
    if algorithm.days < days:
        raise KeyboardInterrupt
    return curve


def compile_simulator(config: DayConfig) -> None:
    """Fill Numba's cache once, or each worker would compile the router for itself."""
    play(Day(World(config.scenario), 0, config.matching), Myopic())


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Note the first Ctrl-C or SIGTERM, which could tear an update; a second one stops at once."""
    interrupted = threading.Event()

    def note(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, note) or signal.SIG_DFL)
        yield interrupted


@contextmanager
def without_rllib_chatter() -> Iterator[None]:
    """RLlib warns of its own internals, which a user can do nothing about."""
    logger = logging.getLogger("ray")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=DeprecationWarning)
            yield
    finally:
        logger.setLevel(level)
