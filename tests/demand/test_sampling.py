import numpy as np
import pytest
from scipy import stats

from intercity_env.demand.forecast import Forecast
from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler, complete_orders
from intercity_env.scenario import load_scenario
from intercity_env.seeds import day_seed

DAYS = 300


def sampled(*changes, days=DAYS):
    sampler, rng = OrderSampler(load_scenario("two_city", changes)), np.random.default_rng(0)
    return [sampler.sample(rng) for _ in range(days)]


@pytest.fixture(scope="module")
def orders():
    return Orders._make(map(np.concatenate, zip(*sampled(), strict=True)))


def test_windows_open_at_the_stated_rates(orders):
    for line, peak in ((0, 1.5), (1, 6)):
        counts = np.bincount((orders.pickup_earliest[orders.line == line] // 20).astype(int))
        expected = DAYS * np.array([1.5] * 15 + [peak] * 10 + [1.5] * 15)
        assert stats.chi2.sf(((counts - expected) ** 2 / expected).sum(), 40) > 0.001


def test_daily_counts_vary_as_poisson_counts_do():
    counts = [len(day.line) for day in sampled()]
    assert np.var(counts) / np.mean(counts) == pytest.approx(1, abs=0.25)


def test_lead_times_windows_places_and_parties_follow_section_5(orders):
    width = stats.truncnorm(-40 / 15, np.inf, 40, 15)
    radius = np.hypot(orders.pickup_x - 60 * orders.line, orders.pickup_y)
    samples = [
        (orders.pickup_earliest - orders.booked, stats.truncnorm(-40 / 30, 80 / 30, 40, 30)),
        (orders.pickup_latest - orders.pickup_earliest, width),
        (orders.dropoff_latest - orders.dropoff_earliest, width),
        (orders.dropoff_latest - orders.pickup_latest, stats.norm(120, 15)),
        ((radius / 15) ** 2, stats.uniform()),
    ]
    for values, distribution in samples:
        assert stats.kstest(values, distribution.cdf).pvalue > 0.001
    assert stats.chisquare(np.bincount(orders.passengers)[1:4]).pvalue > 0.001


def test_the_forecast_is_the_mean_of_sampled_days(orders):
    forecast, peak_line = Forecast(load_scenario("two_city")), orders.line == 1
    booked = np.histogram(orders.booked[peak_line], np.arange(41) * 20)[0] / DAYS
    np.testing.assert_allclose(forecast.bookings[1], booked, atol=0.45)
    later = peak_line & (orders.booked > 300)
    unbooked = np.histogram(orders.pickup_earliest[later], np.arange(41) * 20)[0] / DAYS
    np.testing.assert_allclose(forecast.unbooked(15)[1], unbooked, atol=0.45)


def test_a_surprise_changes_the_day_and_not_the_forecast():
    change = "demand.surprise=1.3"
    assert np.mean([len(day.line) for day in sampled(change)]) == pytest.approx(165 * 1.3, rel=0.02)
    forecasts = [Forecast(load_scenario("two_city", changes)) for changes in ([], [change])]
    np.testing.assert_array_equal(forecasts[0].bookings, forecasts[1].bookings)


def test_listed_points_are_resampled():
    (day,) = sampled("lines.0.pickup_points=[[1, 2], [3, 4]]", days=1)
    points = set(zip(day.pickup_x[day.line == 0], day.pickup_y[day.line == 0], strict=True))
    assert points == {(1, 2), (3, 4)}


def test_no_two_runs_or_purposes_share_a_day():
    days = [
        day_seed(purpose, seed, index)
        for purpose in ("train", "validation", "test")
        for seed in (0, 1, 2**32 - 1)
        for index in (0, 1, 2**28 - 1)
    ]
    assert len(set(days)) == len(days)


def test_booking_in_advance_changes_only_booking_times():
    (usual,), (ahead,) = sampled(days=1), sampled("demand.advance_share=0.4", days=1)
    assert (np.diff(ahead.booked) >= 0).all()
    usual, ahead = (day.select(np.argsort(day.pickup_earliest)) for day in (usual, ahead))
    np.testing.assert_equal(ahead._replace(booked=usual.booked), usual)
    moved = ahead.booked != usual.booked
    assert moved.mean() == pytest.approx(0.4, abs=0.12)
    assert (ahead.booked[moved] < np.minimum(usual.booked[moved], 0)).all()


def test_given_booking_times_are_kept_whatever_the_share_in_advance():
    orders = complete_orders(
        load_scenario("two_city", ["demand.advance_share=1"]),
        np.random.default_rng(0),
        line=np.zeros(2, int),
        passengers=np.ones(2, int),
        pickup_earliest=np.array([300.0, 400.0]),
        pickup=np.zeros((2, 2)),
        dropoff=np.zeros((2, 2)),
        booked=np.array([290, np.nan]),
    )
    assert orders.booked[0] < 0 and orders.booked[1] == 290


@pytest.mark.parametrize("elasticity", [2, -2])
def test_demand_follows_the_fare(elasticity):
    dearer = sampled("money.fare_scale=2", f"demand.price_elasticity={elasticity}")
    assert np.mean([len(day.line) for day in dearer]) == pytest.approx(165 / 4, rel=0.03)


def test_the_forecast_knows_of_advance_bookings_and_of_the_fare():
    changes = ["demand.advance_share=0.5", "money.fare_scale=0.5", "demand.price_elasticity=0.5"]
    orders = Orders._make(map(np.concatenate, zip(*sampled(*changes), strict=True)))
    forecast, edges = Forecast(load_scenario("two_city", changes)), np.arange(41) * 20
    booked = np.histogram(orders.booked, edges)[0] / DAYS
    np.testing.assert_allclose(forecast.bookings.sum(axis=0), booked, atol=0.45)
    unbooked = np.histogram(orders.pickup_earliest[orders.booked > 0], edges)[0] / DAYS
    np.testing.assert_allclose(forecast.unbooked(0).sum(axis=0), unbooked, atol=0.45)
