from collections import Counter

import numpy as np
import pytest

from intercity_env.demand.forecast import orders_per_bin
from intercity_env.demand.sampling import OrderSampler
from intercity_env.errors import InputError
from intercity_env.scenario import from_toml, load_scenario, to_toml

PEAKS = load_scenario(
    "two_city",
    [
        "lines.*.orders_per_hour=0",
        "lines.A->B.peaks=[{start=100, minutes=100, orders_per_hour=30}]",
        "lines.B->A.peaks=[{start=300, minutes=100, orders_per_hour=60},"
        " {start=750, minutes=200, orders_per_hour=36}]",
    ],
)


def test_the_forecast_is_the_mean_over_the_peaks_and_stops_with_the_day():
    expected = np.zeros((2, 8))
    expected[0, 1], expected[1, 3], expected[1, 7] = 50, 100, 30
    assert orders_per_bin(PEAKS) == pytest.approx(expected / 3)
    doubled = load_scenario(PEAKS, ["demand.scale=2", "lines.*.orders_per_hour=3"])
    assert orders_per_bin(doubled) == pytest.approx(2 * (expected / 3 + 5))


def test_each_day_has_one_whole_peak_at_equal_chance():
    sampler, rng = OrderSampler(PEAKS), np.random.default_rng(0)
    days, orders = Counter(), Counter()
    for _ in range(300):
        day = sampler.sample(rng)
        (kind,) = set(zip(day.line, day.pickup_earliest // 100, strict=True))
        days[kind] += 1
        orders[kind] += len(day.line)
    assert all(75 < count < 125 for count in days.values())
    sizes = {kind: orders[kind] / days[kind] for kind in days}
    assert sizes == pytest.approx({(0, 1): 50, (1, 3): 100, (1, 7): 30}, rel=0.06)


def test_peaks_are_saved_only_where_there_are_some():
    assert from_toml(to_toml(PEAKS)) == PEAKS
    assert "peaks" not in to_toml(load_scenario("two_city"))


def test_a_peak_counts_towards_the_limits():
    with pytest.raises(InputError, match="above the limit"):
        load_scenario(PEAKS, ["lines.0.peaks.0.orders_per_hour=5000"])
