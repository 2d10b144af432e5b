"""From the day's money to the rewards that a network learns from."""

from collections import Counter

import numpy as np
import torch
from torch import Tensor

from agents.networks.network import Tensors
from agents.networks.settings import SlotSettings
from intercity_env.arrays import Floats
from intercity_env.demand.forecast import Forecast
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World


def reward_unit(world: World) -> float:
    """The fares that a city can expect to be offered in one horizon."""
    # Orders that are booked before the day pay as much as the others.
    demand = world.scenario.demand.model_copy(update={"advance_share": 0.0})
    forecast = Forecast(world.scenario.model_copy(update={"demand": demand}))
    passengers = forecast.bookings.mean(axis=1) * demand.mean_party
    return float(passengers @ world.fare / len(world.city_names)) or 1.0


def booked_fares(day: Day) -> Floats:
    """[horizon, city] the fares of the orders booked during a horizon, served or not."""
    orders, settings = day.orders, day.world.scenario.day
    horizon = np.ceil(orders.booked / settings.horizon_minutes).astype(np.int64) - 1
    during = (horizon >= 0) & (horizon < settings.horizons)
    fares = np.zeros((settings.horizons, len(day.world.city_names)))
    places = horizon[during], day.world.line_origin[orders.line[during]]
    np.add.at(fares, places, (orders.fare * orders.passengers)[during])
    return fares


def first_plays(plays: int, replays: int) -> list[int]:
    """For each play of a batch, the first with the same orders. A remainder joins the last day."""
    last_day = max(plays // replays - 1, 0)
    return [min(play // replays, last_day) * replays for play in range(plays)]


def learning_rewards(played: Tensors, settings: SlotSettings) -> Tensor:
    """[day, horizon, city] rewards, less two baselines that cut their noise.

    No policy changes what is booked, so subtracting some of it removes the luck of the day and
    leaves the best policy as it was. Centring spares the critic the daily rise and fall. Among
    the replays of one day, it leaves only what their different choices caused.
    """
    rewards = played[f"{settings.rewards}_rewards"]
    rewards = rewards - settings.demand_baseline * played["booked_fares"]
    if settings.centre_rewards and settings.replays > 1:
        sizes = list(Counter(first_plays(len(rewards), settings.replays)).values())
        rewards = torch.cat([plays - plays.mean(dim=0) for plays in rewards.split(sizes)])
    elif settings.centre_rewards:
        rewards = rewards - rewards.mean(dim=0)
    return (settings.reward_scale * rewards).float()
