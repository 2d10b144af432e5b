"""Keeping the times that `fit` measured, when its scenario is put on a map's roads."""

import numpy as np

from intercity_env.demand.forecast import orders_per_bin
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.travel.geography import Geography
from intercity_env.travel.legs import legs

_MOST_DOORS = 200  # of each end of a line
_SLOWDOWNS = (0.1, 10)


def has_measured_pace(scenario: Scenario) -> bool:
    return scenario.source is not None and "travel.intercity_speed_kmh" in scenario.source.measured


def at_measured_pace(on_roads: Scenario, fitted: Scenario) -> tuple[Scenario, str]:
    """`on_roads`, changed so that each line's mean trip takes as long as it does in `fitted`."""
    ratios = _mean_minutes(fitted) / _mean_minutes(on_roads)
    scale = round(float(np.average(ratios, weights=orders_per_bin(fitted).sum(axis=1) + 1e-9)), 3)
    changes: dict[str, object] = {"roads.time_scale": scale}
    # Where `fit` gave lines no pace of their own, the map knows better how they differ.
    if any(factor != 1 for line in fitted.lines for factor in line.slowdown):
        for line, ratio in zip(fitted.lines, ratios, strict=True):
            own = np.clip(np.array(line.slowdown) * ratio / scale, *_SLOWDOWNS)
            changes[f"lines.{line.name}.slowdown"] = own.round(3)
    remark = f"The trips took {scale:g} times the map's minutes, which roads.time_scale keeps."
    return load_scenario(on_roads, changes), remark


def _mean_minutes(scenario: Scenario) -> np.ndarray:
    """By line, from its pickups to its drop-offs, before any slowdown."""
    geography, means = Geography(scenario), []
    for number, line in enumerate(scenario.lines):
        depots = geography.centre[
            [geography.line_origin[number], geography.line_destination[number]]
        ]
        starts = np.array(line.pickup_points[:_MOST_DOORS] or depots[:1])
        ends = np.array(line.dropoff_points[:_MOST_DOORS] or depots[1:])
        means.append(legs(geography.travel, starts[:, None], ends[None], crosses=True)[1].mean())
    return np.array(means)
