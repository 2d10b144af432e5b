"""`fit` finds the scenario from which a file was sampled."""

import math

import numpy as np
import pytest

from intercity_env.demand.distributions import quantile
from intercity_env.demand.forecast import orders_per_bin
from intercity_env.scenario.projection import great_circle_km, to_degrees
from intercity_env.travel.clocks import slowdowns
from intercity_env.travel.geography import Geography
from intercity_env.trips.fitting.fit import fit_scenario
from tests.trips.files import write
from tests.trips.known import KNOWN, in_degrees, known_cities, known_trips

DAYS = 60


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("known")
    return write(folder, known_trips(DAYS)), write(folder, known_cities(), "cities.csv")


@pytest.fixture(scope="module")
def fitted(files):
    return fit_scenario(*files).scenario


def test_day_and_lines(fitted):
    assert fitted.day == KNOWN.day
    assert {line.name: line.fare for line in fitted.lines} == {
        "Hub->Near": 35,
        "Hub->Far": 90,
        "Near->Hub": 40,
        "Far->Hub": 90,
    }
    assert fitted.lines[3].orders_per_hour == (0,)


def test_rates_are_within_sampling_error(fitted):
    assert fitted.demand.bin_minutes == 10
    expected = np.repeat(orders_per_bin(KNOWN) / 6, 6, axis=1)
    error = orders_per_bin(fitted)[:3] - expected
    assert (np.abs(error) <= 4 * np.sqrt(expected / DAYS)).all()
    assert abs(error.sum()) <= 3 * math.sqrt(expected.sum() / DAYS)


def test_travel(fitted):
    found = fitted.travel.model_dump(exclude={"slowdown"})
    assert found == pytest.approx(KNOWN.travel.model_dump(), rel=0.01)
    assert slowdowns(fitted) == pytest.approx(1, abs=0.02)
    assert Geography(fitted).city_km == pytest.approx(Geography(KNOWN).city_km, rel=0.01)


def test_parties_lead_times_and_windows(fitted):
    assert fitted.demand.party_weights == pytest.approx([0.6, 0.3, 0.1], abs=0.02)
    shares = np.array([0.1, 0.5, 0.9])
    for name in ("lead_minutes", "pickup_window_minutes", "arrival_factor"):
        found, known = (quantile(getattr(s.demand, name), shares) for s in (fitted, KNOWN))
        assert found == pytest.approx(known, abs=0.04 * known[1]), name


def test_points_spread_as_the_real_ones(fitted):
    far = fitted.cities[2]
    offsets = np.array(fitted.lines[1].dropoff_points) - (far.x, far.y)
    assert np.abs(offsets.mean(axis=0)).max() < 0.8
    assert np.hypot(*offsets.T).mean() == pytest.approx(2 / 3 * 9, rel=0.06)


def test_clustering_finds_the_cities(files):
    fit = fit_scenario(files[0])
    found = fit.scenario.cities
    centres = to_degrees(np.array([(city.x, city.y) for city in found]), fit.scenario.map)
    known = np.array([in_degrees(city.x, city.y) for city in KNOWN.cities])
    assert great_circle_km(centres, known).max() < 1
    assert [city.radius_km for city in found] == pytest.approx([12, 7, 9], abs=1)
    assert fit.tally.skipped == {"within one city": 10 * DAYS}
