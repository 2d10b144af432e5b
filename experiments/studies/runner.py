"""Running studies side by side on Ray. Each run is recorded as soon as it ends."""

import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import ray

from agents.play import play
from agents.policy import load_policy
from agents.rllib.cluster import ray_session
from agents.rllib.folder import locked
from experiments.evaluation.comparison import start_day
from experiments.studies.catalogue import Run
from experiments.studies.recording import record
from experiments.studies.results import Results
from experiments.studies.work import Tables, perform
from intercity_env.errors import InputError
from intercity_env.simulation.world import World

TRAININGS = "training"

Job = list[Run]  # runs that share one policy
# Each job as it ends, with a function that returns its tables or raises its error.
Outcomes = Generator[tuple[Job, Callable[[], list[Tables]]], None, None]


def run_studies(studies: Sequence[Results], workers: int, say: Callable[[str], object]) -> None:
    """Do the unfinished runs of studies that share a folder and a protocol.

    A run that fails does not stop the others; the failures are raised together at the end.
    """
    trainings = studies[0].folder.absolute() / TRAININGS
    work = partial(perform, protocol=studies[0].protocol, trainings=trainings)
    failures = []
    with ExitStack() as stack:
        stack.enter_context(locked(trainings, f"studies are already running in {trainings.parent}"))
        jobs = jobs_of(studies)
        total, done = sum(map(len, jobs)), 0
        say(f"{total} runs to do.")
        outcomes = _on_ray(work, jobs, workers) if workers else _in_turn(work, jobs)
        for job, outcome in stack.enter_context(closing(outcomes)):
            try:
                measured = outcome()
            except (InputError, ray.exceptions.RayError) as error:
                failures.append(f"{job[0].name}: {getattr(error, 'cause', error)}")
                say(f"Failed: {failures[-1]}")
                continue
            for run, tables in zip(job, measured, strict=True):
                done += 1
                say(f"{done}/{total} {run.name}: {tables['days']['profit'].mean():,.0f} a day")
                for results in studies:
                    if run in results.study.runs and run in results.unfinished():
                        record(results, run, tables)
                        if not results.unfinished():
                            say(f"Finished {results.summary_file}")
    if failures:
        raise InputError(f"{len(failures)} failed, and the rest is saved. The first: {failures[0]}")


def jobs_of(studies: Sequence[Results]) -> list[Job]:
    """In the studies' order. A run that several of them need is done once."""
    jobs: dict[Run, Job] = {}
    for run in dict.fromkeys(run for results in studies for run in results.unfinished()):
        jobs.setdefault(run.unablated, []).append(run)
    return list(jobs.values())


def _in_turn(work: Callable[[Job], Any], jobs: list[Job]) -> Outcomes:
    for job in jobs:
        yield job, partial(work, job)


def _on_ray(work: Callable[[Job], Any], jobs: list[Job], workers: int) -> Outcomes:
    # Fill Numba's cache once, or each worker would compile the simulator for itself.
    play(start_day(World(jobs[0][0].case.load()), 0, 0, "online"), load_policy("planner"))
    remote: Any = ray.remote(lambda job: work(job))
    waiting = jobs[::-1]
    running: dict[ray.ObjectRef, Job] = {}
    with ray_session(cpus=workers), ExitStack() as stack:
        # End on SIGTERM as on Ctrl-C. Ray's own handler prints what looks like a crash.
        earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, earlier or signal.SIG_DFL)
        while waiting or running:
            # No more than can start, since Ray keeps no order among those that wait.
            while waiting and len(running) < workers:
                job = waiting.pop()
                running[remote.remote(job)] = job
            (ended,), _ = ray.wait(list(running))
            yield running.pop(ended), partial(ray.get, ended)
