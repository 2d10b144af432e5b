import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pytest

from experiments import evaluate, sweep
from experiments.evaluation import many_days
from experiments.evaluation.pool import Parcel, pool_of
from experiments.evaluation.worker import WorkerFault, WorkerLost
from intercity_env import load_scenario

SHORT = load_scenario("two_city", {"day.horizons": 12})
PROJECT = Path(__file__).parents[2]


def signing(folder):
    """A policy that leaves a file per process. It is slow here, so that a worker gets a day."""
    caller = os.getpid()

    def act(view):
        (folder / str(os.getpid())).touch()
        if os.getpid() == caller and view.horizon == 0:
            time.sleep(0.02)
        return view.idle // 4

    return act


class Drawing:
    def reset(self, world, rng):
        self.world, self.rng = world, rng

    def act(self, view):
        return self.rng.integers(3, size=len(self.world.line_names))


class Learning:
    def __init__(self):
        self.days = 0

    def reset(self, world, rng):
        self.days += 1

    def act(self, view):
        return [self.days % 3, 1]


def test_workers_change_no_result_whatever_the_policy(capsys):
    caller, lock = os.getpid(), threading.Lock()

    def homebound(view):
        if os.getpid() != caller:
            raise ModuleNotFoundError("only the caller has it")
        return [1, 1]

    def played(workers):
        horizons = []
        policies = {
            "homebound": homebound,
            "drawing": Drawing(),
            "learning": Learning,
            "recording": lambda view: horizons.append(view.horizon) or [1, 0],
            "locked": lambda view: [lock.locked(), 1],
        }
        result = evaluate(SHORT, policies, days=5, workers=workers, bound=True)
        assert horizons == [*range(12)] * 5
        return result.days

    pd.testing.assert_frame_equal(played(2), played(1), check_exact=True)
    said = capsys.readouterr().err
    kept = {line.split()[0] for line in said.splitlines() if "in this process, in order" in line}
    assert kept == {"learning", "recording", "locked"}
    assert "homebound failed on a worker" in said and "only the caller has it" in said


def test_by_default_workers_start_only_for_enough_work(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.evaluation.pool.usable_cores", lambda: 2)
    for seconds, processes in ((1e6, 1), (1e-6, 2)):
        monkeypatch.setattr(many_days, "_SECONDS_WORTH_A_WORKER", seconds)
        evaluate(SHORT, [signing(tmp_path)], days=8)
        assert len(list(tmp_path.iterdir())) == processes


def test_a_class_starts_afresh_at_each_value_of_a_sweep():
    swept = sweep(SHORT, {"fleet.seats": [4, 6]}, [Learning], days=4, workers=1).days
    alone = evaluate(SHORT, [Learning], days=4, changes={"fleet.seats": 6}).days
    assert swept.query("value == 6")["profit"].tolist() == alone["profit"].tolist()


def test_a_script_needs_no_main_guard_and_no_torch(tmp_path):
    (tmp_path / "helper.py").write_text("SHARE = 1\ndef send(view): return view.idle // SHARE\n")
    (tmp_path / "script.py").write_text(
        "import os, sys, helper\n"
        "from experiments import evaluate, fit, simulate, sweep, train\n"
        "print('started')\n"
        "helper.SHARE = 4\n"
        "mine = lambda view: open(f'{os.getpid()}.pid', 'w').close() or helper.send(view)\n"
        "one, two = (evaluate('two_city', [mine], days=8, workers=n).days for n in (1, 2))\n"
        "print(one.equals(two), 'torch' in sys.modules, 'ray' in sys.modules)\n"
    )
    environment = os.environ | {"PYTHONPATH": str(PROJECT)}
    command = [sys.executable, "script.py"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed.split() == ["started", "True", "False", "False"]
    assert len(list(tmp_path.glob("*.pid"))) == 2


def test_a_worker_keeps_a_parcel_and_is_replaced_when_it_dies():
    with pool_of(1, None, "os") as pool:
        pool.grow_to(1)
        stack = Parcel([1, 2, 3])
        assert [pool.submit(list.pop, [stack]).outcome() for _ in range(3)] == [3, 2, 1]
        with pytest.raises(WorkerFault, match="pop from empty list"):
            pool.submit(list.pop, [stack]).outcome()
        with pytest.raises(WorkerLost):
            pool.submit(os._exit, [], 1).outcome()
        assert pool.submit(list.pop, [stack]).outcome() == 3
        worker = pool.submit(os.getpid, []).outcome()
        pool.submit(time.sleep, [], 1000)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_busy_worker_ends_when_its_caller_is_killed():
    program = (
        "import os, time\n"
        "from experiments.evaluation.pool import pool_of\n"
        "with pool_of(1, None, 'os') as pool:\n"
        "    pool.grow_to(1)\n"
        "    pool.submit(exec, [], 'import os, time; os.kill(os.getppid(), 9); time.sleep(99)')\n"
        "    time.sleep(99)\n"
    )
    # The worker shares the caller's standard error, which therefore closes only once both are gone.
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=PROJECT, stderr=subprocess.PIPE, timeout=60
    )
    assert ended.returncode == -9
