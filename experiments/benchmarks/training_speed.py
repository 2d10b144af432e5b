"""A day of MFuN training, learning included, against the bare simulated day."""

import time
from typing import Annotated, Any

import typer

from agents.networks.network import one_thread
from agents.rllib.cluster import ray_session
from agents.rllib.feudal import MFuNConfig
from agents.rllib.training import compile_simulator, without_rllib_chatter
from experiments.cli.options import Matching, MatchingOption
from experiments.cli.output import print_table
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World


def seconds_per_day(config: MFuNConfig, days: int) -> tuple[float, float]:
    """Training, and after each update the same days with the same departures but no policy."""
    algorithm: Any = config.build_algo()
    world, play, batches = World(config.scenario), algorithm.play, []

    def recording_play(*arguments: Any, **keywords: Any) -> Any:
        batches.append(play(*arguments, **keywords))
        return batches[-1]

    algorithm.play = recording_play
    algorithm.train()  # loads the compiled code in every process
    first, training, bare = algorithm.days, 0.0, 0.0
    while algorithm.days < first + days:
        started = time.perf_counter()
        algorithm.train()
        training += time.perf_counter() - started

        played = batches.pop().played
        departures = [algorithm.network.head.counts(actions) for actions in played["actions"]]
        started = time.perf_counter()
        for seed, counts in zip(played["seed"].tolist(), departures, strict=True):
            day = Day(world, seed, config.matching)
            for sent in counts:
                day.step(sent)
        bare += time.perf_counter() - started
    algorithm.stop()
    return training / (algorithm.days - first), bare / (algorithm.days - first)


def main(
    scenario: str = "xiamen_friday",
    matching: MatchingOption = Matching.horizon,
    days: Annotated[int, typer.Option(min=1, help="Timed days for each row.")] = 30,
) -> None:
    config = MFuNConfig()
    config.environment(env_config={"scenario": scenario, "matching": matching.value})
    compile_simulator(config)
    rows = []
    with ray_session(cpus=2), one_thread(), without_rllib_chatter():
        for preset, workers in (("tuned", 1), ("tuned", 2), ("plain", 1)):
            config.preset(preset).env_runners(num_env_runners=workers)
            training, bare = seconds_per_day(config, days)
            milliseconds = [f"{1000 * seconds:.0f}" for seconds in (training, bare)]
            rows.append([preset, str(workers), *milliseconds, f"{training / bare:.2f}"])
    print_table(["preset", "workers", "training day, ms", "bare day, ms", "ratio"], rows)


if __name__ == "__main__":
    typer.run(main)
