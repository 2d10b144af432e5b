"""`intercity serve` as a process of its own, on a free port of loopback."""

import datetime as dt
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from intercity_env.scenario import Scenario, to_toml
from intercity_env.service.demo.client import Client
from intercity_env.service.tokens import new_token

Connect = Callable[[], Client]


@contextmanager
def started(scenario: Scenario, state: Path, start: dt.datetime) -> Iterator[Connect]:
    file, token = state.with_suffix(".toml"), new_token()
    file.write_text(to_toml(scenario), "utf-8")
    options = ["--state", str(state), "--port", "0", "--clock", "manual", "--start", str(start)]
    command = [sys.executable, "-m", "experiments.cli.main", "serve", str(file), *options]
    environment = os.environ | {"INTERCITY_TOKEN": token}
    with ExitStack() as stack:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True)
        stack.enter_context(process)
        stack.callback(process.terminate)
        assert process.stdout is not None
        if not (line := process.stdout.readline()).startswith("Ready at "):
            raise SystemExit("the service did not start")
        connect = partial(Client, line.split()[-1], token)
        yield lambda: stack.enter_context(closing(connect()))
