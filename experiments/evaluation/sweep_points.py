"""One policy at one value of a sweep."""

from dataclasses import dataclass

import pandas as pd

from experiments.evaluation.intervals import Estimate, estimate, measured

Value = int | float | str


@dataclass(frozen=True)
class Point:
    value: Value
    policy: str
    days: pd.DataFrame
    previous: "Point | None"  # the same policy at the value before

    @property
    def vehicles(self) -> int:
        return int(self.days["vehicles"].iloc[0])

    def estimate(self, figure: str) -> Estimate:
        return estimate(measured(self.days)[figure].dropna())

    def gain_over(self, other: "Point", divided_by: int = 1) -> Estimate:
        return estimate((self.days["profit"] - other.days["profit"]) / divided_by)

    @property
    def step(self) -> Estimate | None:
        return self.gain_over(self.previous) if self.previous else None

    @property
    def step_per_vehicle(self) -> Estimate | None:
        if self.previous is None or self.previous.vehicles == self.vehicles:
            return None
        return self.gain_over(self.previous, self.vehicles - self.previous.vehicles)
