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
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

import ray
from ray._private import auto_init_hook, ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.job_config import JobConfig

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
            stack.enter_context(loopback_only())
            home = stack.enter_context(tempfile.TemporaryDirectory(prefix="intercity-ray-"))
            stack.callback(AuthenticationTokenLoader.instance().reset_cache)
            stack.callback(ray.shutdown, wait_for_processes=True)
            _start(Path(home), cpus)
        else:
            stack.callback(ray.shutdown)
            _join(str(address))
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


def _start(home: Path, cpus: int | None) -> None:
    # Ray asks the metadata services unless it finds a cluster description in the home folder.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    # Other users of this machine cannot read the folder, and so cannot reach this Ray.
    token = home / ".ray" / "auth_token"
    token.parent.mkdir(mode=0o700)
    token.touch(mode=0o600)
    token.write_text(secrets.token_hex(32))
    AuthenticationTokenLoader.instance().reset_cache()
    inherited_by_ray = {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")),  # noqa: PTH111
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_AUTO_CONNECT": "0",
    }
    # Workers must import this very copy of the project, installed or not.
    project = Path(__file__).parents[2]
    paths = [] if project.name in ("site-packages", "dist-packages") else [str(project)]
    with patch.dict(os.environ, inherited_by_ray):
        ray.init(
            address="local",
            num_cpus=cpus,
            object_store_memory=_OBJECT_STORE_BYTES,
            include_dashboard=False,
            log_to_driver=False,
            logging_level=logging.ERROR,
            job_config=_job(paths),
        )


def _join(address: str) -> None:
    if address != "auto":
        _check_reachable(address)
    try:
        ray.init(address, log_to_driver=False, logging_level=logging.ERROR, job_config=_job([]))
    except (ConnectionError, ray.exceptions.AuthenticationError) as error:
        raise InputError(f"cannot join the Ray cluster at {address}: {error}") from None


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
