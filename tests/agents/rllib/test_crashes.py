"""Real runs of the command that are interrupted, killed, or out of disk space."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from agents.rllib.folder import RunFolder
from agents.rllib.training import train
from agents.saved import load_saved_policy
from intercity_env.scenario import to_toml
from tests.agents.tiny import TINY, contents, tiny_config

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process tools")

PROJECT = Path(__file__).parents[3]
PATIENCE_SECONDS = 300
# What the installed `intercity` does; -P keeps the working folder off the path, as a script does.
INTERCITY = [sys.executable, "-P", "-c", "from experiments.cli.main import main; main()"]
SAVING_OFTEN = [
    *INTERCITY[:-1],
    "import agents.rllib.training as t; t.SAVE_SECONDS = 2; " + INTERCITY[-1],
]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(PROJECT)}
TRACE_NETWORK = ["strace", "-f", "--seccomp-bpf", "-e", "trace=bind,connect,sendto", "-o"]


def wait_for(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.2)
    return result


class Run:
    def __init__(self, process, out):
        self.process, self.out, self.seen = process, out, set()

    def descendants(self):
        assert self.process.poll() is None, self.process.stderr.read()
        found = psutil.Process(self.process.pid).children(recursive=True)
        self.seen.update(found)
        return found

    def workers(self):
        found = set()
        for process in self.descendants():
            with suppress(psutil.Error):
                if "".join(process.cmdline()).startswith("ray::DayRunner"):
                    found.add(process)
        return found

    def saved_after(self, days):
        self.descendants()  # fails with the run's errors if it has ended
        return self.saved_days() > days and self.saved_days()

    def saved_days(self):
        description = self.out / "policy.json"
        return json.loads(description.read_text())["days"] if description.exists() else None

    def survivors(self):
        alive = []
        for process in self.seen:
            with suppress(psutil.Error):
                if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                    alive.append(process)
        return alive


@contextmanager
def endless_run(folder, command):
    (folder / "tiny.toml").write_text(to_toml(TINY))
    arguments = ["train", "tiny.toml", "--days", "1000000", "--workers", "1", "--out", "run"]
    with subprocess.Popen(
        [*command, *arguments],
        cwd=folder,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        run = Run(process, folder / "run")
        try:
            yield run
        finally:
            process.kill()
            for survivor in run.survivors():
                survivor.kill()


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A run beside a user's own `agents` and `experiments`, which loses a worker to kill -9, waits
    long for the next, and then gets a Ctrl-C."""
    folder = tmp_path_factory.mktemp("troubled")
    (folder / "experiments").mkdir()
    for name in ("agents.py", "experiments/__init__.py"):
        (folder / name).write_text("raise SystemExit('the wrong module was imported')")
    trace = folder / "trace" if shutil.which("strace") else None
    with endless_run(
        folder, [*TRACE_NETWORK, trace, *SAVING_OFTEN] if trace else SAVING_OFTEN
    ) as run:
        wait_for(lambda: run.workers() and run.saved_days() is not None)
        time.sleep(1)
        (first,) = run.workers()
        first.kill()
        (second,) = wait_for(lambda: run.workers() - {first})
        second.suspend()  # as slow to start as on a busy machine
        time.sleep(20)
        second.resume()
        before = run.saved_days()
        # The first new save may be of days played before the kill.
        for _ in range(2):
            before = wait_for(lambda days=before: run.saved_after(days))
        run.days_before_interrupt = before
        os.killpg(run.process.pid, signal.SIGINT)
        run.errors = run.process.communicate(timeout=PATIENCE_SECONDS)[1]
        run.left_running, run.trace = run.survivors(), trace
    return run


def test_ctrl_c_saves_and_leaves_nothing_running(troubled):
    assert troubled.process.returncode == 130
    assert "--resume" in troubled.errors
    assert "Traceback" not in troubled.errors
    assert troubled.saved_days() > troubled.days_before_interrupt
    assert troubled.seen and not troubled.left_running


def test_a_lost_worker_and_an_interruption_change_nothing(troubled, tmp_path):
    days = troubled.saved_days() + 10
    resumed = shutil.copytree(troubled.out, tmp_path / "resumed")
    train(tiny_config(), days, resumed, resume=True)
    train(tiny_config(), days, tmp_path / "calm")
    assert contents(resumed) == contents(tmp_path / "calm")


def test_local_training_uses_no_address_but_loopback(troubled):
    if troubled.trace is None:
        pytest.skip("needs strace")
    calls = troubled.trace.read_text()
    addresses = re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', calls)
    assert len(addresses) > 20
    assert set(addresses) <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_after_kill_9_ray_ends_and_the_last_save_resumes(tmp_path):
    with endless_run(tmp_path, INTERCITY) as run:
        wait_for(lambda: run.workers() and run.saved_days())
        run.process.kill()
        wait_for(lambda: not run.survivors(), seconds=30)
    load_saved_policy(run.out)
    days = RunFolder(run.out, tiny_config()).load().days + 20
    curve = train(tiny_config(), days, run.out, resume=True)
    assert [row["days"] for row in curve] == list(range(10, days + 1, 10))


def test_a_full_disk_stops_the_run_and_spares_the_last_save(tmp_path):
    private_mounts = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    mount = "mkdir -p disk; mount -t tmpfs -o size=2500k tmpfs disk"
    try:
        subprocess.run([*private_mounts, mount], cwd=tmp_path, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("cannot mount a small disk here")
    (tmp_path / "tiny.toml").write_text(to_toml(TINY))
    train(tiny_config(), 10, tmp_path / "before")
    script = f"""{mount}; cp -r before disk/run
        cat /dev/zero > disk/filler 2> /dev/null || truncate -s -100k disk/filler
        "$@" || echo $?; cp -r disk/run after"""
    arguments = ["train", "tiny.toml", "--days", "20", "--workers", "0", "--out", "disk/run"]
    result = subprocess.run(
        [*private_mounts, script, "sh", *INTERCITY, *arguments, "--resume"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout == "2\n"
    assert re.fullmatch(r"Error: .*No space left on device.*state.safetensors'\n", result.stderr)
    assert contents(tmp_path / "after") == contents(tmp_path / "before")
    assert len(train(tiny_config(), 20, tmp_path / "after", resume=True)) == 2
