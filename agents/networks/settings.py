"""What can be set about a learner. Where RLlib has a name for a setting, it is used."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from intercity_env.errors import InputError, did_you_mean

Share = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1, le=4096)]


class LearnerSettings(BaseModel):
    """The settings that every algorithm has.

    The defaults are the preset `plain`. They never change, since older files leave settings out.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    batch_days: Count = 5
    minibatch_days: Count | None = None
    num_epochs: Count = 1
    optimiser: Literal["rmsprop", "adam"] = "rmsprop"
    lr: Positive = 2.5e-4
    lr_decay_days: Annotated[int, Field(ge=1)] | None = None
    grad_clip: Positive | None = None

    @classmethod
    def checked(cls, values: dict[str, Any]) -> Self:
        """The settings with these values, or an error that names the wrong one."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            fault = error.errors()[0]
        name = str(fault["loc"][0])
        if fault["type"] == "extra_forbidden":
            raise InputError(f"unknown setting {name!r}; {did_you_mean(name, cls.model_fields)}")
        problem = fault["msg"].replace("Input should", "it should")
        raise InputError(f"the setting {name} is {fault['input']!r}: {problem}")


class SlotSettings(LearnerSettings):
    """For the networks that choose among the paper's virtual vehicles."""

    hidden_size: Count | None = None
    slot_share: Annotated[Positive, Field(le=1)] = 1.0
    staggered_slots: bool = False
    ordered_slots: bool = False
    rich_observations: bool = False
    line_scorer: bool = False
    acting: Literal["sample", "round"] = "sample"

    rewards: Literal["dispatch", "accrued"] = "dispatch"
    demand_baseline: Share = 0.0
    centre_rewards: bool = False
    replays: Count = 1
    reward_scale: Positive = 1.0
    gamma: Share = 0.95
    lambda_: Share = 0.0

    clip_param: Positive | None = None
    entropy_coeff: Weight = 0.0
    vf_loss_coeff: Weight = 1.0

    def width(self, cities: int) -> int:
        """The paper has 128 hidden units on its toy networks and 256 on the real one."""
        return self.hidden_size or (128 if cities <= 3 else 256)


class FeudalSettings(SlotSettings):
    """For MFuN, FuN and MNFuN. `gamma` is the workers' discount."""

    manager_gamma: Share = 0.99
    goal_horizons: Count = 3  # c
    dilation: Count = 5  # r
    goal_gain: Positive = 1.0
    intrinsic_weight: Weight = 0.5  # alpha
    manager_loss_coeff: Weight = 1.0
    team_share: Share = 0.0
    standardise_advantages: bool = False


class MLPSettings(SlotSettings):
    """The paper gives only the MLP's size, so the rest are the usual values of PPO."""

    gamma: Share = 0.99
    lambda_: Share = 0.95
    minibatch_days: Count | None = 1
    num_epochs: Count = 4
    clip_param: Positive = 0.2
    optimiser: Literal["rmsprop", "adam"] = "adam"
