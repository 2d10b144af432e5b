"""Running studies side by side. Each run is recorded as soon as it ends."""

import signal
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from agents.rllib.folder import locked
from agents.rllib.training import compile_simulator
from experiments.evaluation.pool import pool_of
from experiments.evaluation.worker import WorkerFault, WorkerLost
from experiments.interface.training import config_for
from experiments.studies import work
from experiments.studies.catalogue import Protocol, Run
from experiments.studies.recording import copy_shared_runs, record
from experiments.studies.results import Results
from experiments.studies.work import Tables
from intercity_env.errors import InputError

TRAININGS = "training"

Job = list[Run]  # runs that share one policy
# Each job as it ends, with a function that returns its tables or raises its error.
Outcomes = Generator[tuple[Job, Callable[[], list[Tables]]], None, None]


def run_studies(
    studies: Sequence[Results],
    workers: int | None,
    address: str | None,
    say: Callable[[str], object],
) -> None:
    """Do the unfinished runs of studies that share a folder and a protocol.

    A run that fails does not stop the others; the failures are raised together at the end.
    """
    trainings = studies[0].folder.absolute() / TRAININGS
    failures = []
    with ExitStack() as stack:
        stack.enter_context(locked(trainings, f"studies are already running in {trainings.parent}"))
        for results in studies:
            copy_shared_runs(results)
        jobs = jobs_of(studies)
        total, done = sum(map(len, jobs)), 0
        say(f"{total} runs to do.")
        outcomes = _outcomes(jobs, studies[0].protocol, trainings, workers, address)
        for job, outcome in stack.enter_context(closing(outcomes)):
            try:
                measured = outcome()
            except (InputError, WorkerFault, WorkerLost) as error:
                failures.append(f"{job[0].name}: {error}")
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


def _outcomes(
    jobs: list[Job], protocol: Protocol, trainings: Path, workers: int | None, address: str | None
) -> Outcomes:
    def folder(job: Job) -> Path:
        return trainings / job[0].unablated.name

    with pool_of(workers, address, work.__name__) as pool, ExitStack() as stack:
        if address is None and min(pool.most, len(jobs)) <= 1:
            for job in jobs:
                yield job, partial(work.perform, job, protocol, folder(job))
            return
        # End on SIGTERM as on Ctrl-C. Ray's own handler prints what looks like a crash.
        earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, earlier or signal.SIG_DFL)
        pool.grow_to(len(jobs))
        if address is None:
            compile_simulator(config_for(jobs[0][0].case.load(), "mfun"))

        waiting = jobs[::-1]
        running: dict[Any, Job] = {}
        while waiting or running:
            # No more than can start, since those for a cluster hold their training folder.
            while waiting and len(running) < pool.most:
                job = waiting.pop()
                if address is None:
                    call = pool.submit(work.perform, [], job, protocol, folder(job))
                else:
                    call = pool.submit(
                        work.perform_away, [], job, protocol, work.packed(folder(job))
                    )
                running[call] = job
            for ended in wait(running, return_when=FIRST_COMPLETED).done:
                job, outcome = running.pop(ended), ended.outcome  # type: ignore[attr-defined]
                yield job, partial(_brought_home, outcome, folder(job)) if address else outcome


def _brought_home(
    outcome: Callable[[], tuple[list[Tables], work.Files]], folder: Path
) -> list[Tables]:
    tables, files = outcome()
    work.unpack(files, folder)
    return tables
