"""Equations (28) to (34) of the paper. Every tensor is [day, horizon, ...] over whole days."""

import torch
from torch import Tensor
from torch.nn import functional

from agents.networks.feudal import MFuNNetwork
from agents.networks.manager import unit
from agents.networks.network import Tensors
from agents.networks.settings import FeudalSettings
from agents.networks.slots import SlotDistribution


def advantages(rewards: Tensor, values: Tensor, gamma: float, lambda_: float) -> Tensor:
    """Generalised advantage estimates; `lambda_` = 0 gives the one-step form of (28) and (32)."""
    next_values = functional.pad(values[:, 1:], (0, 0, 0, 1))  # nothing follows the last horizon
    horizon = torch.arange(values.shape[1], device=values.device)
    weights = ((gamma * lambda_) ** (horizon - horizon[:, None]).clamp(min=0)).triu()
    return weights @ (rewards + gamma * next_values - values)


def goal_cosines(latent: Tensor, goal: Tensor, ahead: int) -> Tensor:
    """cos(z[t + ahead] - z[t], g[t]) for each t that has a t + ahead. Only g gets a gradient."""
    change = (latent[:, ahead:] - latent[:, :-ahead]).detach()
    return (unit(change) * goal[:, :-ahead]).sum(-1)


def intrinsic_rewards(latent: Tensor, goal: Tensor, goal_horizons: int) -> Tensor:
    """(31), without the terms that would lie before the day."""
    total = latent.new_zeros(latent.shape[:2])
    for back in range(1, goal_horizons + 1):
        total[:, back:] += goal_cosines(latent, goal, back)
    return total / goal_horizons


@torch.no_grad()
def feudal_targets(
    network: MFuNNetwork, settings: FeudalSettings, played: Tensors, city_rewards: Tensor
) -> Tensors:
    """What the losses hold fixed, from the outputs and actions of the days as they were played."""
    platform = city_rewards.sum(-1, keepdim=True)
    own = platform if network.central else city_rewards
    rewards = own + settings.team_share * (platform - own)
    if network.feudal:
        intrinsic = intrinsic_rewards(played["latent"], played["goal"], settings.goal_horizons)
        rewards = rewards + settings.intrinsic_weight * intrinsic.unsqueeze(-1)

    manager_value = played["manager_value"].unsqueeze(-1)
    manager = advantages(platform, manager_value, settings.manager_gamma, settings.lambda_)  # (28)
    workers = advantages(rewards, played["values"], settings.gamma, settings.lambda_)  # (32)
    weigh = standardised if settings.standardise_advantages else torch.clone
    return {
        "manager_return": (manager_value + manager).squeeze(-1),
        "manager_advantage": weigh(manager).squeeze(-1),
        "returns": played["values"] + workers,
        "advantages": weigh(workers),
        "actions": played["actions"],
        "log_probability": network.per_worker(played["log_probability"]),
    }


def feudal_losses(
    network: MFuNNetwork, settings: FeudalSettings, outputs: Tensors, targets: Tensors
) -> Tensors:
    """The terms of the loss and their weighted `total`. Workers' terms are summed over workers."""
    transitions = targets["manager_return"].numel()  # |B|
    slots = SlotDistribution(outputs["logits"])
    log_probability = network.per_worker(slots.log_probability(targets["actions"]))
    advantage = targets["advantages"]
    if settings.clip_param is None:
        gain = advantage * log_probability
    else:
        ratio = (log_probability - targets["log_probability"]).exp()
        clipped = ratio.clamp(1 - settings.clip_param, 1 + settings.clip_param)
        gain = torch.minimum(advantage * ratio, advantage * clipped)

    value = (targets["returns"] - outputs["values"]).square().sum() / (2 * transitions)  # (33)
    policy = -gain.sum() / transitions  # (34)
    entropy = slots.entropy().sum() / transitions
    total = policy + settings.vf_loss_coeff * value - settings.entropy_coeff * entropy
    losses = {"policy_loss": policy, "vf_loss": value, "entropy": entropy}
    if network.feudal:
        error = targets["manager_return"] - outputs["manager_value"]
        value = error.square().sum() / (2 * transitions)  # (29)
        ahead = settings.goal_horizons
        cosines = goal_cosines(outputs["latent"], outputs["goal"], ahead)
        policy = -(targets["manager_advantage"][:, :-ahead] * cosines).sum() / transitions  # (30)
        total = total + settings.manager_loss_coeff * (policy + settings.vf_loss_coeff * value)
        losses |= {"manager_policy_loss": policy, "manager_vf_loss": value}
    return losses | {"total": total}


def weighted_terms(settings: FeudalSettings, losses: Tensors) -> Tensors:
    """The policy and value losses, each as much as it counts in the total."""
    weights = {
        "policy": 1.0,
        "vf": settings.vf_loss_coeff,
        "manager_policy": settings.manager_loss_coeff,
        "manager_vf": settings.manager_loss_coeff * settings.vf_loss_coeff,
    }
    return {
        name: weight * losses[f"{name}_loss"]
        for name, weight in weights.items()
        if f"{name}_loss" in losses
    }


def standardised(values: Tensor) -> Tensor:
    spread, mean = torch.std_mean(values, dim=(0, 1), correction=0)
    return (values - mean) / (spread + 1e-6)
