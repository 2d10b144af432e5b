"""From MFuN's preset `paper` to `tuned`, one change at a time."""

from typing import Any

from agents.algorithms import find_algorithm

# Each rung gives these settings their values in `tuned`, and keeps those of the rungs before it.
_STEPS = {
    "team_reward": ("team_share",),
    "no_entropy": ("entropy_coeff",),
    "accrued_rewards": ("rewards",),
    "demand_baseline": ("demand_baseline",),
    "longer_credit": ("lambda_", "gamma"),
    "ppo_updates": ("batch_days", "minibatch_days", "num_epochs", "clip_param"),
    "standard_advantages": ("standardise_advantages",),
    "adam": ("optimiser", "lr", "lr_decay_days", "grad_clip"),
    "shared_score": ("ordered_slots", "staggered_slots"),
    "rich_observations": ("rich_observations",),
    "loss_weights": ("intrinsic_weight", "manager_loss_coeff", "vf_loss_coeff"),
    "smaller_network": ("hidden_size",),
}
# The last two are presets. With `no_scorer` the saved policy rounds where it drew.
RUNGS = ("paper", *_STEPS, "no_scorer", "tuned")
REPLAYS = "replays"  # one step beyond `tuned`


def preset_and_changes(rung: str) -> tuple[str, dict[str, Any]]:
    """What to train for a rung. Any other name is a preset, which needs no changes."""
    if rung == REPLAYS:
        return "tuned", {"replays": 5}
    if rung not in _STEPS:
        return rung, {}
    tuned = find_algorithm("mfun").preset("tuned")
    climbed = RUNGS[1 : RUNGS.index(rung) + 1]
    return "paper", {name: getattr(tuned, name) for step in climbed for name in _STEPS[step]}
