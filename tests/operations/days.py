"""Playing days of bookings in tests."""

import numpy as np
from hypothesis import strategies as st

from agents.play import play_bookings
from intercity_env.daylog.bookings import log_of_desk
from intercity_env.operations.day import BookingDay
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World
from tests.worlds import real_travel, scenarios

SMALL = {"most_cities": 3, "most_horizons": 12, "most_vehicles": 3, "most_rate": 6}


class Scripted:
    """Answers each booking with the plan, or the function of the desk, that is given for it."""

    def __init__(self, *answers):
        self.answers = answers

    def reset(self, world, rng):
        pass

    def answer(self, desk, booking):
        given = self.answers[booking]
        return given(desk) if callable(given) else given

    def replan(self, desk):
        return None


def day_of(scenario, orders=None, seed=0, **troubles):
    day = BookingDay(World(scenario), seed, orders)
    day.troubles = day.troubles._replace(**{k: np.array(v) for k, v in troubles.items()})
    return BookingDay(day.world, seed, day.orders, day.troubles)


def finished(day, dispatcher):
    play_bookings(day, dispatcher)
    return log_of_desk(day.desk, day.seed)


def stops_in(log):
    rows = log.stops[["kind", "x", "arrive", "depart", "km"]].round(4)
    return list(rows.itertuples(index=False, name=None))


@st.composite
def calm(draw):
    scenario = draw(st.one_of(scenarios(**SMALL), real_travel(**SMALL)))
    promise = draw(st.sampled_from([None, 10.0, 0.5]))
    return load_scenario(scenario, {"service.promise_minutes": promise} if promise else None)


@st.composite
def troubled(draw):
    """Every trouble at once."""
    choices = {
        "travel.delay_sd": (0.25, 0.6),
        "money.late_penalty_per_minute": (0.5, 0.0),
        "demand.cancel_share": (0.1, 0.5),
        "demand.no_show_share": (0.1, 0.4),
        "fleet.no_show_minutes": (5.0, 0.0, 30.0),
        "fleet.breakdown_share": (0.2, 0.7),
        "scheduler.caution": (1.0, 0.0, 3.0),
    }
    changes = {key: draw(st.sampled_from(values)) for key, values in choices.items()}
    return load_scenario(draw(calm()), changes)
