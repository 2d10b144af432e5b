import pytest
import torch

from agents.networks.layout import Layout
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World


@pytest.fixture(scope="session")
def layout():
    """A hub with two lines between two cities with one line each."""
    scenario = load_scenario("three_city_1", ["cities.*.slots=4", "cities.0.slots=3"])
    layout = Layout.of(World(scenario))
    assert sorted(map(len, layout.outgoing)) == [1, 1, 2]
    return layout


@pytest.fixture
def build(layout):
    """A small network whose last layers are not near zero, and random days for it."""

    def build(network_class, settings, days=2, horizons=12):
        torch.manual_seed(0)
        network = network_class(layout, settings.model_copy(update={"hidden_size": 16}))
        with torch.no_grad():
            for parameter in network.parameters():
                parameter.add_(0.1 * torch.randn_like(parameter))
        observations = {
            "features": 10 * torch.randn(days, horizons, network.observer.size),
            "idle": torch.randint(0, 6, (days, horizons, 3)),
        }
        return network, observations

    return build
