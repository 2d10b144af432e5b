import pytest

from intercity_env.daylog.figures import Figures
from tests.troubled_day import troubled_day


def test_the_figures_of_a_troubled_day_are_those_worked_out_on_paper():
    late_minutes = 2 * (7 + 3) + 2
    penalty = 0.5 * 60 * (3 + 1) + 2 * late_minutes
    expected = {
        **dict.fromkeys(("refused", "abandoned", "cancelled", "no_shows"), 1),
        "orders": 6,
        "served": 2,
        "on_time": 0.5,
        "late_minutes": late_minutes,
        "penalty": penalty,
        "shift_cost": 100,
        "profit": 180 - 60 - penalty - 100,
        "utilisation": 70 / (240 + 40),
    }
    summary = Figures(troubled_day()).summary()
    assert {name: summary[name] for name in expected} == pytest.approx(expected)


def test_a_trip_before_the_day_starts_is_as_long_as_any_other():
    log = troubled_day()
    log.stops[["arrive", "depart"]] -= 100
    assert Figures(log).summary()["utilisation"] == pytest.approx(70 / (240 + 40))


def test_its_breakdowns_add_up_and_count_an_order_where_its_window_opens():
    figures = Figures(troubled_day())
    assert figures.by_line().set_index("line")["profit"].to_dict() == {
        "A->B": -44,
        "B->A": 0,
        "(shifts)": -100,
    }
    assert figures.by_horizon()["profit"].tolist()[:7] == [
        180 - 60 - 100 - 40,
        -4,
        0,
        -90,
        0,
        0,
        -30,
    ]
    timeline = figures.timeline().set_index("horizon")
    counted = {name: timeline.index[timeline[name] > 0].tolist() for name in timeline.columns[2:]}
    assert counted == {"served": [0, 1], "waiting": [], "lost": [3, 6], "refused": [6]}
