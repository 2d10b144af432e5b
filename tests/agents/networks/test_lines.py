import numpy as np
import pytest
import torch

from agents.networks.layout import Layout
from agents.networks.lines import LineScorer
from agents.networks.observation import Observer
from agents.networks.slots import SlotHead
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import pair

FRIDAY = World(load_scenario("xiamen_friday"))


def test_the_entries_of_a_line_and_of_a_city_hold_their_own_figures():
    layout, day = Layout.of(FRIDAY), Day(FRIDAY, 0)
    for _ in range(12):
        day.step(day.view().waiting_passengers // 12)
    view, observer = day.view(), Observer(layout, rich=True)
    features = observer(view)
    lines, cities = features[observer.line_entries], features[observer.city_entries]
    assert len(set(view.waiting_passengers)) > 3
    np.testing.assert_array_equal(lines[:, 2], np.bincount(view.waiting.line, minlength=len(lines)))
    np.testing.assert_allclose(lines[:, 3:8], FRIDAY.forecast.bookings[:, 12:17], rtol=1e-6)
    np.testing.assert_array_equal(lines[:, 8:12].sum(axis=1), view.waiting_passengers)
    np.testing.assert_array_equal(cities[:, 0], view.idle)
    np.testing.assert_array_equal(cities[:, -3:].sum(axis=1), view.idle)
    assert layout.line_ends() == list(zip(FRIDAY.line_origin, FRIDAY.line_destination, strict=True))


@pytest.mark.parametrize("rich", [False, True])
def test_a_lines_figures_move_its_own_score_and_its_return_lines_alone(rich):
    layout = Layout.of(FRIDAY)
    observer = Observer(layout, rich)
    scorer, features = LineScorer(layout, observer), torch.ones(observer.size)
    before = scorer(features)
    features[observer.line_entries[0]] = 9
    origin, destination = layout.lines[0].split("->")
    moved = {layout.lines[line] for line in (scorer(features) != before).nonzero().ravel()}
    assert moved == {f"{origin}->{destination}", f"{destination}->{origin}"}


def test_a_line_needs_no_return_line():
    scenario = pair()
    layout = Layout.of(World(scenario.model_copy(update={"lines": scenario.lines[:1]})))
    observer = Observer(layout, rich=True)
    assert LineScorer(layout, observer)(torch.ones(3, observer.size)).shape == (3, 1)


def test_a_lines_score_goes_to_every_slot_that_can_choose_it():
    head = SlotHead(outgoing=[(2, 0), (1,)], slots=[2, 1], ordered=False)
    scores, idle = torch.zeros(sum(head.scores_per_city)), torch.tensor([2, 1])
    logits = head(scores, idle, torch.tensor([10.0, 20.0, 30.0]))
    assert logits.clamp(min=-1).tolist() == [[0, 0, 0], [30, 30, 20], [10, 10, -1]]
