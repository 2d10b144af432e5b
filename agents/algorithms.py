"""The algorithms that can be trained, and their presets. Reading this needs no torch or Ray."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any, NamedTuple

from agents.guided.settings import GuidedSettings
from agents.networks.settings import FeudalSettings, LearnerSettings, MLPSettings
from intercity_env.errors import InputError, did_you_mean

DEFAULT_MATCHING = "online"

# Our choices where the paper is silent. `plain` makes none of them.
_PAPER = {"staggered_slots": True, "centre_rewards": True}
_PAPER_FEUDAL = _PAPER | {"entropy_coeff": 0.1}
_TUNED = {
    "hidden_size": 96,
    "ordered_slots": True,
    "rich_observations": True,
    "line_scorer": True,
    "acting": "round",
    "rewards": "accrued",
    "demand_baseline": 0.7,
    "centre_rewards": True,
    "gamma": 0.97,
    "lambda_": 0.8,
    "batch_days": 10,
    "minibatch_days": 5,
    "num_epochs": 3,
    "clip_param": 0.2,
    "vf_loss_coeff": 0.5,
    "optimiser": "adam",
    "lr": 1e-3,
    "lr_decay_days": 3000,
    "grad_clip": 1.0,
}
_TUNED_FEUDAL = _TUNED | {
    "intrinsic_weight": 0.05,
    "manager_loss_coeff": 0.1,
    "team_share": 1.0,
    "standardise_advantages": True,
}
# Where the values are now that these presets had in the first release.
FIRST_RELEASED = {"paper": "plain", "tuned": "no_scorer"}


class Learnable(NamedTuple):
    network: str  # module:class of an `agents.networks.network.Network`
    config: str  # module:class of an `agents.rllib.config.DayConfig`
    presets: Mapping[str, LearnerSettings]

    def preset(self, name: str) -> LearnerSettings:
        if name not in self.presets:
            raise InputError(f"unknown preset {name!r}; {did_you_mean(name, self.presets)}")
        return self.presets[name]

    def as_started(
        self, preset: str, asked: LearnerSettings, saved: LearnerSettings
    ) -> LearnerSettings:
        """What a run goes on with: a preset that has changed since does not change the run."""
        if FIRST_RELEASED.get(preset) not in self.presets:
            return asked
        then, now = self.presets[FIRST_RELEASED[preset]], self.presets[preset]
        kept = {
            name: value
            for name, value in saved
            if value == getattr(then, name) and getattr(asked, name) == getattr(now, name)
        }
        return asked.model_copy(update=kept)

    def settings(self, values: dict[str, object]) -> LearnerSettings:
        return self.presets["tuned"].checked(values)


def _presets(
    kind: type[LearnerSettings], paper: dict[str, Any], tuned: dict[str, Any]
) -> dict[str, LearnerSettings]:
    return {
        "no_scorer": kind.checked(tuned | {"line_scorer": False}),
        "paper": kind.checked(paper),
        "plain": kind(),
        "tuned": kind.checked(tuned),
    }


def _feudal(name: str) -> Learnable:
    presets = _presets(FeudalSettings, _PAPER_FEUDAL, _TUNED_FEUDAL)
    return Learnable(
        f"agents.networks.feudal:{name}Network", f"agents.rllib.feudal:{name}Config", presets
    )


ALGORITHMS = {
    "mfun": _feudal("MFuN"),
    "fun": _feudal("FuN"),
    "mnfun": _feudal("MNFuN"),
    "mlp": Learnable(
        "agents.networks.mlp:MLPNetwork",
        "agents.rllib.mlp:MLPConfig",
        _presets(MLPSettings, _PAPER, _TUNED),
    ),
    "guided": Learnable(
        "agents.guided.network:GuidedNetwork",
        "agents.rllib.guided:GuidedConfig",
        {"tuned": GuidedSettings()},
    ),
}


def find_algorithm(name: str) -> Learnable:
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; {did_you_mean(name, ALGORITHMS)}")
    return ALGORITHMS[name]


def require_train_extra(purpose: str, *modules: str) -> None:
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise InputError(
            f"{purpose} needs the extra 'train' (missing: {', '.join(missing)}); "
            'in the project\'s folder, run: pip install ".[train]"'
        )
