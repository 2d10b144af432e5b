"""Handing problems to another router's process, and scoring what comes back."""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from experiments.benchmarks.peers.task import FAR, Answer, Task
from intercity_env.errors import InputError
from intercity_env.routing import NO_ARC, UNMATCHED, Problem, Solution, check_routes

PEERS = {"PyVRP": "pyvrp", "VROOM": "vroom", "OR-Tools": "ortools"}

_TICKS = 1000  # per unit of time
_CENTS = 100  # per unit of money


def task_of(problem: Problem, routes: list[list[int]]) -> Task:
    """`problem`, whose vehicles all end at one place, with times rounded to the safe side."""
    allowed = problem.duration < NO_ARC
    distance = problem.distance
    if distance[problem.start, problem.end].any():
        # Our empty vehicles still drive to their end, and the peers' cost nothing. Charging each
        # leg only its detour from the way there takes the same sum off every solution.
        to_end = distance[:, problem.end[0]]
        distance = np.maximum(distance + to_end - to_end[:, None], 0.0)
    zero = problem.earliest.min()
    arrays = {
        "cost": np.round(distance * problem.cost_per_distance * _CENTS),
        "duration": np.where(allowed, np.ceil(problem.duration * _TICKS), FAR),
        "earliest": np.ceil((problem.earliest - zero) * _TICKS),
        "latest": np.floor((problem.latest - zero) * _TICKS),
        "service": np.ceil(problem.service * _TICKS),
        "prize": np.round(problem.prize * _CENTS),
        "required": problem.matched_to != UNMATCHED,
    }
    arrays |= {name: array for name, array in problem._asdict().items() if name not in arrays}
    return Task._make([*(arrays[name].astype(int).tolist() for name in Task._fields[:-1]), routes])


def ask(peer: str, python: str, jobs: Sequence[tuple[Task, float]]) -> list[Answer]:
    """The peer's answer to each task in so many seconds, from the interpreter `python`."""
    with tempfile.TemporaryDirectory() as folder:
        tasks, answers = Path(folder, "tasks.json"), Path(folder, "answers.json")
        tasks.write_text(json.dumps(jobs))
        command = [python, "-m", "experiments.benchmarks.peers", PEERS[peer], tasks, answers]
        run = subprocess.run(
            list(map(str, command)), cwd=Path(__file__).parents[3], capture_output=True, text=True
        )
        if run.returncode:
            raise SystemExit(
                f"{run.stderr}\n{peer} failed. Install the extra `peers`, or give --python an "
                "interpreter that has it."
            )
        return [Answer(*answer) for answer in json.loads(answers.read_text())]


def checked(problem: Problem, answer: Answer) -> Solution | None:
    """None if the answer is missing or breaks a rule."""
    try:
        return None if answer.routes is None else check_routes(problem, answer.routes)
    except InputError:
        return None
