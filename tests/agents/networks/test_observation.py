import numpy as np

from agents.networks.layout import Layout
from agents.networks.observation import Observer
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import orders_of, pair

WORLD = World(pair(vehicles=3))
BOOKED = (
    {"passengers": 2, "pickup_earliest": 30.0, "pickup_latest": 70.0},
    {"passengers": 3, "pickup_earliest": 0.0, "pickup_latest": 15.0},
)


def first_view(*orders):
    return Day(WORLD, 0, "online", orders_of(*orders)).view()


def test_the_plain_observation_is_the_papers_state():
    view = first_view(*BOOKED)
    assert np.array_equal(Observer(Layout.of(WORLD), rich=False)(view), view.state)


def test_the_histograms_of_a_city():
    observer = Observer(Layout.of(WORLD), rich=True)
    observed = observer(first_view(*BOOKED))
    assert observed.shape == (observer.size,)
    opens, closes, ready, shift_ends = [3, 2, 0, 0], [3, 0, 0, 2, 0], [0, 0, 0, 0], [0, 0, 3]
    at_a, at_b = (observed[entries[-16:]].tolist() for entries in observer.local_entries)
    assert at_a == opens + closes + ready + shift_ends
    assert not any(at_b)


def test_an_order_not_yet_booked_is_not_seen():
    observer = Observer(Layout.of(WORLD), rich=True)
    later = {"booked": 1.0, "pickup_earliest": 5.0}
    assert np.array_equal(observer(first_view(*BOOKED)), observer(first_view(*BOOKED, later)))
