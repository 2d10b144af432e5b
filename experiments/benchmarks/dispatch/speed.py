"""The dispatchers' CPU time beside Myopic's, on the same validation days, and their memory.

python -m experiments.benchmarks.dispatch.speed
"""

import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from agents.policy import load_policy
from experiments.benchmarks.dispatch.cases import FRIDAY
from experiments.cli.output import print_table
from experiments.evaluation.one_day import play_day
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World


class Run(NamedTuple):
    policy: str
    changes: tuple[str, ...] = ()
    days: int = 5


_MYOPIC, _STANDARD = Run("myopic"), Run("scheduler")
_RUNS = (
    _MYOPIC,
    Run("insertion"),
    _STANDARD,
    Run("scheduler", ("travel.delay_sd=0.25",)),
    Run("scheduler", ("scheduler.preset=strong",), 2),
    Run("hindsight", days=1),
    Run("scheduler", ("demand.scale=10", "fleet.scale=10"), 2),
)


def measure(run: Run) -> tuple[float, float]:
    """The median seconds of a day, and the peak megabytes of the process."""
    play_day(World(load_scenario("two_city")), load_policy(run.policy), 0, 0, "online")
    world, seconds = World(load_scenario(FRIDAY, run.changes)), []
    for index in range(run.days):
        started = time.process_time()
        play_day(world, load_policy(run.policy), 0, index, "online", purpose="validation")
        seconds.append(time.process_time() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return statistics.median(seconds), peak / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        # The compiler's memory is not the day's, so it fills its cache first.
        list(pool.map(measure, [_MYOPIC._replace(days=1), _STANDARD._replace(days=1)]))
        measured = dict(zip(_RUNS, pool.map(measure, _RUNS), strict=True))
    print_table(
        ["policy", "changes", "seconds", "Myopic days", "standard days", "MB"],
        [
            [
                run.policy,
                " ".join(run.changes),
                f"{seconds:.2f}",
                *(f"{seconds / measured[unit][0]:.1f}" for unit in (_MYOPIC, _STANDARD)),
                f"{megabytes:.0f}",
            ]
            for run, (seconds, megabytes) in measured.items()
        ],
    )


if __name__ == "__main__":
    main()
