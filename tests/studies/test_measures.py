import statistics

import numpy as np
import pytest

from agents.myopic import Myopic
from agents.play import play
from experiments.studies.measures import gini, peak_of, study_figures, surge_lines
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import log_of
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World


def played(name):
    day = Day(World(load_scenario(name)), 3)
    play(day, Myopic())
    log = log_of(day)
    return log, Figures(log).summary(), study_figures(log, Figures(log))


@pytest.mark.parametrize(
    ("name", "peak", "surge"),
    [
        ("two_city", (300, 500, ["B->A"]), ["B->A", "A->B"]),
        ("three_city_2", (500, 700, ["B->A", "C->A"]), ["B->A", "A->B"]),
        ("three_city_3", (500, 700, ["A->B", "A->C"]), ["A->B", "B->A"]),
        ("xiamen_friday", None, ["Xiamen->CityE", "CityE->Xiamen"]),
    ],
)
def test_the_peak_is_found(name, peak, surge):
    assert peak_of(load_scenario(name)) == peak
    assert surge_lines(load_scenario(name)) == surge


def test_the_periods_match_a_count_of_the_log_and_add_up_to_the_day():
    log, day, found = played("two_city")
    in_peak = [order for order in log.orders.itertuples() if 300 <= order.pickup_earliest < 500]
    served = [order for order in in_peak if order.status == "served"]
    starts = log.stops.query("kind == 'start' and origin == 'B' and 300 <= depart < 500")
    assert found["peak_fulfilment"] == len(served) / len(in_peak)
    assert found["peak_line_served"] == sum(order.origin == "B" for order in served) > 0
    assert found["peak_line_departures"] == len(starts) > 0
    for figure in ("profit", "served"):
        assert found[f"peak_{figure}"] + found[f"off_peak_{figure}"] == pytest.approx(day[figure])


def test_the_spread_of_revenue_matches_a_count_of_the_log():
    log, _, found = played("xiamen_sunday")
    earned = dict.fromkeys(log.vehicles["vehicle"], 0.0)
    for order in log.orders.query("status == 'served'").itertuples():
        earned[order.vehicle] += order.fare * order.passengers
    homes = [
        statistics.fmean(map(earned.get, own["vehicle"])) for _, own in log.vehicles.groupby("home")
    ]
    assert found["home_revenue_cv"] == pytest.approx(np.std(homes) / np.mean(homes))
    assert found["driver_revenue_gini"] == pytest.approx(gini(np.array([*earned.values()])))


@pytest.mark.parametrize(
    ("values", "expected"), [([5, 5, 5], 0), ([0, 0, 0, 8], 0.75), ([1, 3], 0.25), ([0, 0], 0)]
)
def test_gini(values, expected):
    assert gini(np.array(values)) == expected
