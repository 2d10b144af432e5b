"""Which fleet or fare a sweep names, on profits that are made up for the purpose."""

import pandas as pd
import pytest

from experiments.evaluation.lineup import Lineup
from experiments.evaluation.sweep_results import Sweep
from tests.worlds import pair

COSTLY = {"money": {"cost_per_shift": 200}}
ELASTIC = {"demand": {"price_elasticity": -1.5}}


def swept(key, profits, settings, yardstick=()):
    """`profits` has three days for each value. A yardstick earns so much more at each value."""
    more = {"mine": [0] * len(profits)} | ({"hindsight": yardstick} if yardstick else {})
    rows = [
        {"policy": policy, "day": day, "profit": profit + extra[at], "orders": 9, "fulfilment": 0.5}
        | {"vehicles": round(10 * value) if key == "fleet.scale" else 10}
        for at, (value, days) in enumerate(profits.items())
        for policy, extra in more.items()
        for day, profit in enumerate(days)
    ]
    lineup = Lineup(tuple(more), tuple(more)[1:])
    played = (0, "instant", None, pd.DataFrame(rows), None, lineup)
    return Sweep(pair(**settings), key, list(profits), list(more), *played)


# The days differ far more than the values do, so only paired differences can tell them apart.
PEAKED = {2: [150, 251, 349], 1: [100, 200, 300], 3: [155, 240, 352], 4: [90, 191, 290]}
RISING = {1: [100, 200, 300], 2: [150, 251, 349]}


def test_the_best_fleet_comes_with_its_interval_and_the_fleets_within_chance():
    sweep = swept("fleet.scale", PEAKED, COSTLY, yardstick=[0, 0, 0, 900])
    assert sweep.to_dict()["best"] == {
        "policy": "mine",
        "value": 2,
        "vehicles": 20,
        "profit": 250,
        "profit_interval": pytest.approx([250 - 247.2, 250 + 247.2], abs=0.1),
        "within_chance": [3],
        "edge": None,
    }
    assert str(sweep.verdict) == (
        "The best fleet of those tried is 20 vehicles (fleet.scale = 2), with mine: 250 ± 247 a "
        "day, with 50.0% of orders served. Within chance of it: 30 vehicles."
    )
    assert not any("nothing for a vehicle" in caution for caution in sweep.cautions())


@pytest.mark.parametrize(
    ("key", "settings"), [("fleet.scale", COSTLY), ("money.fare_scale", ELASTIC)]
)
def test_a_best_at_the_edge_is_called_so(key, settings):
    falling = dict(zip(RISING, reversed(RISING.values()), strict=True))
    for profits, edge in ((RISING, "highest"), (falling, "lowest")):
        sweep = swept(key, profits, settings)
        assert sweep.to_dict()["best"]["edge"] == edge
        assert f"It is the {edge} value tried" in str(sweep.verdict)
        assert "That is 50 ± 2 more than at" in str(sweep.verdict)


@pytest.mark.parametrize(
    ("key", "settings", "advice"),
    [
        ("fleet.scale", ELASTIC, "money.cost_per_shift"),
        ("money.fare_scale", COSTLY, "demand.price_elasticity"),
        ("lines.A->B.fare", ELASTIC, "vary money.fare_scale"),
    ],
)
def test_where_more_is_always_better_no_best_is_named(key, settings, advice):
    sweep = swept(key, PEAKED, settings)
    assert sweep.to_dict()["best"] is None
    assert "cannot name a best" in str(sweep.verdict) and advice in str(sweep.verdict)


def test_the_elasticity_is_called_an_assumption():
    [caution] = swept("money.fare_scale", PEAKED, ELASTIC).cautions()
    assert "elasticity of 1.5. That is your assumption" in caution


def test_another_setting_gets_its_highest_profit_and_no_advice():
    sweep = swept("fleet.seats", RISING, {})
    assert str(sweep.verdict).startswith("Profit is highest with mine at fleet.seats = 2: 250")
    assert sweep.to_dict()["best"] is None
