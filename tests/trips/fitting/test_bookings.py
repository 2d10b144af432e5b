from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from intercity_env.demand.distributions import quantile
from intercity_env.demand.sampling import OrderSampler
from intercity_env.trips.fitting.fit import fit_scenario
from intercity_env.trips.options import ReadOptions
from tests.trips.files import CITIES, HEADER, QUANZHOU, XIAMEN

YOURCABS = Path(__file__).parents[4] / "shared/data/yourcabs"
CITY_FRAME = pd.DataFrame(CITIES[1:], columns=CITIES[0])


def booked(share, count=4000):
    """A day from 06:00 to 14:00. Ordinary leads, of 150 ± 40 minutes, often reach before it."""
    rng = np.random.default_rng(0)
    opens = rng.uniform(0, 480, count)
    is_advance = rng.random(count) < share
    made = np.where(is_advance, -rng.uniform(1, 5000, count), opens - rng.normal(150, 40, count))
    trips = pd.DataFrame([[*XIAMEN, *QUANZHOU]] * count, columns=HEADER[1:5])
    start = pd.Timestamp("2022-06-13 06:00")
    times = {"pickup_time": opens, "booked": made}
    return trips.assign(**{name: start + pd.to_timedelta(times[name], "min") for name in times})


@pytest.mark.parametrize("share", [0, 0.3, 0.8])
def test_the_share_and_the_leads_are_told_apart(share):
    demand = fit_scenario(booked(share), CITY_FRAME).scenario.demand
    assert demand.advance_share == pytest.approx(share, abs=0.025)
    assert quantile(demand.lead_minutes, np.array([0.16, 0.5, 0.84])) == pytest.approx(
        [110, 150, 190], abs=6
    )


def test_when_all_book_in_advance():
    assert fit_scenario(booked(1, count=10), CITY_FRAME).scenario.demand.advance_share == 1


def test_the_time_zone_is_written_when_it_has_a_name():
    def zone(trips, **flags):
        return fit_scenario(trips, CITY_FRAME, ReadOptions(**flags)).scenario.map.timezone

    trips = booked(0, count=5)
    assert zone(trips) is zone(trips, timezone="+08:00") is None
    assert zone(trips, timezone="Asia/Shanghai") == "Asia/Shanghai"
    zoned = trips.assign(pickup_time=trips.pickup_time.dt.tz_localize("Asia/Taipei"))
    assert zone(zoned) == "Asia/Taipei"


@pytest.mark.skipif(not YOURCABS.exists(), reason="the YourCabs trips are not in ../shared/data")
def test_drawn_days_are_booked_ahead_as_real_ones_were():
    fitted = fit_scenario(YOURCABS / "trips.csv", YOURCABS / "cities.csv")
    sampler, rng = OrderSampler(fitted.scenario), np.random.default_rng(0)
    drawn = np.concatenate([sampler.sample(rng).booked for _ in range(500)])
    assert (drawn < 0).mean() == pytest.approx((fitted.days.trips.booked < 0).mean(), abs=0.03)
