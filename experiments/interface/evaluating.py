"""`evaluate`: several policies on the same unseen days."""

from pathlib import Path
from typing import Any

from experiments.evaluation.comparison import Evaluation, compare
from experiments.interface import playing
from experiments.interface.arguments import MOST_SEED, Folder, check_folder_is_free, whole
from experiments.interface.console import messages
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource
from intercity_env.trips.options import TableSource


def evaluate(
    scenario: ScenarioSource,
    policies: Any,
    *,
    days: int | None = None,
    seed: int = 0,
    matching: str = "online",
    changes: Changes | None = None,
    orders: "TableSource | None" = None,
    bound: bool = False,
    workers: int | None = None,
    address: str | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Evaluation:
    """Compare policies on the same unseen days: 20 of them, or each date of `orders`.

    `policies` is a list, or a dict by name, of names, training folders, functions of the view and
    objects with `act` or `answer`. The result prints as a table; its `summary` has a row per
    policy, and its `days` a row per policy and day. docs/python.md has the rest.
    """
    options = playing.read_options(orders, reading)
    seed = whole("seed", seed, 0, MOST_SEED)
    check_folder_is_free(out, overwrite)
    settings = playing.described_scenario(scenario, changes)
    trips = playing.trips_to_replay(settings, orders, options)
    days = playing.days_to_play(days, trips)
    named = playing.named_policies(policies)
    with playing.spread_with_progress("Evaluating", days * len(named), workers, address) as spread:
        evaluation = compare(
            settings,
            named,
            days=days,
            seed=seed,
            matching=matching,
            trips=trips,
            with_bound=bound,
            spread=spread,
        )
    for result in evaluation.results:
        playing.warn_of_slot_limit(result.policy, playing.refused_departures(result.days))
    if out is not None:
        evaluation.write(Path(out))
        messages.print(f"Wrote the evaluation to {out}")
    return evaluation
