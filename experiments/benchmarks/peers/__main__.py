"""Answers a file of tasks with one router: `python -m ...peers ROUTER TASKS ANSWERS`."""

import json
import sys
from importlib import import_module
from pathlib import Path

from experiments.benchmarks.peers.task import Task

if __name__ == "__main__":
    router, tasks, answers = sys.argv[1:]
    solve = import_module(f"experiments.benchmarks.peers.with_{router}").solve
    jobs = [(Task(*task), seconds) for task, seconds in json.loads(Path(tasks).read_text())]
    solve(jobs[0][0], 0.01)  # to warm up
    Path(answers).write_text(json.dumps([solve(*job) for job in jobs]))
