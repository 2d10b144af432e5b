"""The one place that starts Ray, or joins a user's cluster.

A plain `ray.init()` listens on the machine's routable address and asks cloud metadata services
where it runs, even with usage statistics off. The local Ray started here does neither.
"""

import atexit
import logging
import os
import secrets
import site
import socket
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

import psutil
import ray
from ray._private import auto_init_hook, ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.job_config import JobConfig

from agents.rllib.watchdog import ending_with_us
from intercity_env.errors import InputError

_OBJECT_STORE_BYTES = 512 * 2**20
_CONNECT_SECONDS = 10


@contextmanager
def ray_session(address: str | None = None, cpus: int | None = None) -> Iterator[None]:
    """Run Ray on loopback with `cpus`, or join the cluster at `address`, for the block.

    A Ray that this process is already connected to is used as it is, and left running.
    """
    if ray.is_initialized():
        yield
        return
    with ExitStack() as stack:
        if address in (None, "", "local"):
            home = stack.enter_context(private_home())
            with patch.dict(os.environ, home):
                _start(cpus)
            stack.enter_context(ending_with_us(_ray_pids(), home["HOME"]))
            stack.callback(ray.shutdown, wait_for_processes=True)
        else:
            stack.callback(ray.shutdown)
            _join(str(address), cpus)
        yield


def keep_ray_running(cpus: int) -> None:
    """Start a local Ray, unless one runs, that lasts until this process ends."""
    stack = ExitStack()
    stack.enter_context(ray_session(cpus=cpus))
    atexit.register(stack.close)


@contextmanager
def loopback_only() -> Iterator[None]:
    """Keep Ray from starting by itself, and from looking for this machine's outside address."""
    # Ray reads both from the environment on import, which may lie in the past.
    with (
        patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False),
        patch.object(auto_init_hook, "enable_auto_connect", False),
    ):
        yield


@contextmanager
def private_home() -> Iterator[dict[str, str]]:
    """The environment variables under which Ray's processes stay on loopback."""
    with tempfile.TemporaryDirectory(prefix="intercity-ray-") as home, loopback_only():
        # Ray asks the metadata services unless it finds a cluster description here.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        token = Path(home, ".ray", "auth_token")
        token.parent.mkdir(mode=0o700)
        token.touch(mode=0o600)
        token.write_text(secrets.token_hex(32))
        AuthenticationTokenLoader.instance().reset_cache()
        try:
            yield {
                "HOME": home,
                "USERPROFILE": home,
                # Packages and Numba's cache may lie in the real home.
                "PYTHONUSERBASE": site.getuserbase(),
                "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
                "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
                "RAY_USAGE_STATS_ENABLED": "0",
                "RAY_ENABLE_AUTO_CONNECT": "0",
            }
        finally:
            AuthenticationTokenLoader.instance().reset_cache()


def _start(cpus: int | None) -> None:
    # Workers must import this very copy of the project, installed or not.
    project = Path(__file__).parents[2]
    is_installed = project.name in ("site-packages", "dist-packages")
    ray.init(
        address="local",
        num_cpus=cpus,
        object_store_memory=_OBJECT_STORE_BYTES,
        include_dashboard=False,
        log_to_driver=False,
        logging_level=logging.ERROR,
        job_config=_job([] if is_installed else [str(project)]),
    )


def _ray_pids() -> list[int]:
    """The processes that the local Ray has started, and theirs."""
    node: Any = ray._private.worker._global_node
    pids = [info.process.pid for infos in node.all_processes.values() for info in infos]
    for pid in list(pids):
        with suppress(psutil.Error):
            pids += [child.pid for child in psutil.Process(pid).children(recursive=True)]
    return pids


def _join(address: str, cpus: int | None) -> None:
    if address != "auto":
        _check_reachable(address)
    try:
        ray.init(address, log_to_driver=False, logging_level=logging.ERROR, job_config=_job([]))
    except (ConnectionError, ray.exceptions.AuthenticationError) as error:
        raise InputError(f"cannot join the Ray cluster at {address}: {error}") from None
    # Ray would wait for ever.
    available = int(ray.cluster_resources().get("CPU", 0))
    if cpus and cpus > available:
        raise InputError(f"the run needs {cpus} CPUs, and the Ray cluster has {available}")


def _check_reachable(address: str) -> None:
    """Ray itself would keep trying for minutes."""
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"the Ray address {address!r} should be the head's HOST:PORT, or auto")
    try:
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
    except OSError as error:
        raise InputError(f"no Ray cluster answers at {address}: {error}") from None


def _job(paths: list[str]) -> JobConfig:
    # Ray puts the working folder first on the workers' import path, where a user's agents.py
    # would hide our package. It leaves that out for a client's job.
    return JobConfig(_client_job=True, _py_driver_sys_path=paths)
