"""What can be set about `guided`."""

from typing import Annotated, Literal

from pydantic import Field, PlainSerializer

from agents.networks.settings import Count, LearnerSettings, Positive
from agents.planner.constants import Constants


class GuidedSettings(LearnerSettings):
    """Weights are measured in nudges: changes that are just large enough to move the profit."""

    spread: Positive = 1.0  # of the exploration
    # Saved with the policy, whose weights suit no other starting point.
    planner: Annotated[Constants, PlainSerializer(Constants._asdict)] = Constants()

    batch_days: Annotated[Count, Field(multiple_of=2)] = 12
    optimiser: Literal["rmsprop", "adam"] = "adam"
    lr: Positive = 0.15
    lr_decay_days: Annotated[int, Field(ge=1)] | None = 1200
