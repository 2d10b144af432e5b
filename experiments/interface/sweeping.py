"""`sweep`: what if one setting were otherwise."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from experiments.evaluation.sweep_cases import case_notes, cases_of, with_trips
from experiments.evaluation.sweep_results import Sweep
from experiments.evaluation.sweeping import check_policies, run_sweep
from experiments.interface import playing
from experiments.interface.arguments import MOST_SEED, Folder, check_folder_is_free, whole
from experiments.interface.console import messages
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource
from intercity_env.trips.options import TableSource


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]] | str,
    policies: Any,
    *,
    days: int | None = None,
    seed: int = 0,
    matching: str = "online",
    changes: Changes | None = None,
    orders: "TableSource | None" = None,
    workers: int | None = None,
    address: str | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    **reading: Any,
) -> Sweep:
    """`evaluate` at each value of one setting, as in `vary={"fleet.scale": [0.8, 1, 1.2]}`.

    The result prints as a table; its `summary` has a row per policy and value, and its `days` a
    row per value, policy and day. docs/python.md has the rest.
    """
    options = playing.read_options(orders, reading)
    seed = whole("seed", seed, 0, MOST_SEED)
    check_folder_is_free(out, overwrite)
    settings = playing.described_scenario(scenario, changes)
    key, cases = cases_of(settings, vary)
    named = playing.named_policies(policies)
    check_policies(key, cases, named, matching)
    if orders is not None:
        cases = with_trips(key, cases, orders, options)
    for note in case_notes(key, cases):
        messages.print(note)
    days = playing.days_to_play(days, cases[0].trips)
    total = len(cases) * len(named) * days
    with playing.spread_with_progress("Sweeping", total, workers, address) as spread:
        swept = run_sweep(
            settings, key, cases, named, days=days, seed=seed, matching=matching, spread=spread
        )
    for policy, curve in swept.curves.items():
        worst = max(curve, key=lambda point: playing.refused_departures(point.days))
        refused = playing.refused_departures(worst.days)
        playing.warn_of_slot_limit(f"At {key}={worst.value}, {policy}", refused)
    if out is not None:
        from experiments.report.sweep_plot import save_sweep_plot

        save_sweep_plot(Path(out, "sweep.png"), swept)
        swept.write(Path(out))
    return swept
