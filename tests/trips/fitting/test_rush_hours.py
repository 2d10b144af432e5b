import numpy as np
import pandas as pd
import pytest

from intercity_env.travel.clocks import slowdowns
from intercity_env.travel.geography import Geography
from intercity_env.trips.fitting.fit import fit_scenario
from tests.trips.files import CITIES, HEADER, QUANZHOU, XIAMEN

CITY_FRAME = pd.DataFrame(CITIES[1:], columns=CITIES[0])
# Minutes for the whole way at each hour's speed: out, with a morning peak, and back.
OUT = np.array([60.0] * 7 + [100] * 3 + [70] * 14)
BACK = np.array([60.0] * 16 + [90] * 4 + [60] * 4)


def driven(count, sd, seed=0):
    """Each trip is driven minute by minute, and then delayed by a factor of mean 1."""
    rng, rows = np.random.default_rng(seed), []
    for ends, minutes in (((*XIAMEN, *QUANZHOU), OUT), ((*QUANZHOU, *XIAMEN), BACK)):
        covered = np.cumsum(np.repeat(1 / np.tile(minutes, 2), 60))
        leaves = rng.integers(1440, size=count)
        taken = np.interp(covered[leaves] + 1, covered, np.arange(2880)) - leaves
        taken *= rng.lognormal(-(sd**2) / 2, sd, count)
        times = pd.Timestamp("2022-06-13") + pd.to_timedelta(leaves, "min")
        rows += [[time, *ends, 1, duration] for time, duration in zip(times, taken, strict=True)]
    return pd.DataFrame(rows, columns=[*HEADER, "duration_min"])


def minutes_by_hour(scenario):
    return Geography(scenario).line_minutes[:, None] * slowdowns(scenario)[:-1]


def test_peaks_and_scatter_are_found_despite_slips():
    trips = driven(4000, sd=0.25)
    trips.loc[::200, "duration_min"] = 900
    fitted = fit_scenario(trips, CITY_FRAME)
    error = minutes_by_hour(fitted.scenario) / [OUT, BACK] - 1
    assert np.abs(error).max() < 0.15 and np.abs(error).mean() < 0.05
    assert fitted.rush_hours.delay_sd == pytest.approx(0.25, abs=0.015)
    assert f"--set travel.delay_sd={fitted.rush_hours.delay_sd}" in str(fitted.notes)
    assert "delay_sd" not in fitted.scenario.travel.model_dump()


def test_few_trips_move_the_factors_little():
    trips = driven(3, sd=0).assign(duration_min=[70, 70, 140, 70, 70, 70])
    fitted = fit_scenario(trips, CITY_FRAME)
    assert 1 < slowdowns(fitted.scenario).max() < 1.35  # the slow trip took 1.7 times the mean
    assert fitted.rush_hours.delay_sd is None


def test_the_users_settings_hold():
    trips = driven(100, sd=0.1)
    steady = fit_scenario(trips, CITY_FRAME, changes=["travel.slowdown=1"]).scenario
    assert (slowdowns(steady) == 1).all()
    own = fit_scenario(trips, CITY_FRAME).scenario
    faster = fit_scenario(trips, CITY_FRAME, changes={"travel.intercity_speed_kmh": 150}).scenario
    assert (slowdowns(faster) == slowdowns(own)).all()
    assert "travel.intercity_speed_kmh" in {*own.source.measured} - {*faster.source.measured}
