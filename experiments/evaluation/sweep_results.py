"""The results of a what-if sweep, and their folder. docs/day-log.md describes it."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.evaluation.intervals import Estimate, measured
from experiments.evaluation.lineup import Lineup
from experiments.evaluation.records import flat, went_wrong
from experiments.evaluation.sweep_points import Point, Value
from experiments.evaluation.sweep_verdict import FARE_SCALE, Verdict, is_a_fare
from experiments.evaluation.tables import PrintsAsTable, basis, played_on
from intercity_env.files import write_atomically
from intercity_env.scenario import Scenario, write_scenario
from intercity_env.tables import write_table

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(PrintsAsTable):
    scenario: Scenario  # before the change
    key: str
    values: list[Value]
    policies: list[str]
    seed: int
    matching: str
    dates: list[str] | None
    days: pd.DataFrame  # a row of figures per value, policy and day, in that order
    trip_file: dict[str, Any] | None = None  # the account of a replayed file, if all share it
    lineup: Lineup = field(default_factory=Lineup)

    def __post_init__(self) -> None:
        values = pd.Series(self.values, dtype=object).repeat(len(self.days) // len(self.values))
        self.days.insert(0, "value", values.to_numpy())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per policy and value."""
        table = pd.DataFrame(map(flat, self.to_dict()["results"]))
        return table.astype(dict.fromkeys(table.columns[2:], float))

    @property
    def day_count(self) -> int:
        return len(self.days) // (len(self.values) * len(self.policies))

    @property
    def baseline(self) -> str:
        return "myopic" if "myopic" in self.policies else self.policies[0]

    @cached_property
    def curves(self) -> dict[str, list[Point]]:
        """Each policy's points, in the order of the values."""
        curves: dict[str, list[Point]] = {policy: [] for policy in self.policies}
        first = 0
        for value in self.values:
            for policy, curve in curves.items():
                own = self.days.iloc[first : first + self.day_count].reset_index(drop=True)
                figures = own.drop(columns=["value", "policy", "day"]).dropna(axis=1, how="all")
                curve.append(Point(value, policy, figures, curve[-1] if curve else None))
                first += self.day_count
        return curves

    @property
    def positions(self) -> list[float]:
        """Where each value lies on an axis. Values that are not numbers are evenly spaced."""
        numbers = [float(value) for value in self.values if not isinstance(value, str)]
        return numbers if len(numbers) == len(self.values) else [*range(len(self.values))]

    @property
    def varies_fleet(self) -> bool:
        return self.days["vehicles"].nunique() > 1

    @property
    def verdict(self) -> Verdict:
        points = [p for name in self.lineup.runnable(self.policies) for p in self.curves[name]]
        return Verdict(self.scenario, self.key, points, is_replayed=bool(self.dates))

    def cautions(self) -> list[str]:
        """What the figures leave out, where that bears on the setting that was varied."""
        cautions = self.lineup.cautions(self.policies)
        if self.varies_fleet and not self.scenario.money.cost_per_shift:
            cautions.append(
                "Profit charges km, but nothing for a vehicle or its driver. More vehicles pay "
                "only while the profit per added vehicle is above what one costs you a day."
            )
        if self.key == FARE_SCALE and (elasticity := abs(self.scenario.demand.price_elasticity)):
            cautions.append(
                f"Demand follows the fare with an elasticity of {elasticity:g}. That is your "
                "assumption, not a measurement, and the best fare depends on it."
            )
        elif is_a_fare(self.key):
            cautions.append("The same orders come at every fare: demand does not react to price.")
        if self.dates and self.days.groupby("day")["orders"].nunique().max() > 1:
            cautions.append(
                "The values do not all use the same rows of the trip file. A trip that is left "
                "out, such as a party too large for the seats, does not count as lost."
            )
        return cautions

    def caption(self) -> str:
        played = played_on(self.scenario.name, self.matching, bool(self.lineup.dispatchers))
        return f"{played}: {basis(self.day_count)}"

    def footnotes(self) -> list[str]:
        return [str(self.verdict), *self.cautions()]

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row per policy and value, to print."""
        step = "per added vehicle" if self.varies_fleet else "over the value before"
        header = ["policy", self.key, "vehicles", "profit", f"over {self.baseline}", step]
        shares = ["utilisation", *["on_time"] * went_wrong(self.days)]
        rows = [
            [
                point.policy,
                str(point.value),
                f"{point.vehicles:,}",
                point.estimate("profit").format("z,.0f"),
                _signed(None if point is base else point.gain_over(base)),
                _signed(point.step_per_vehicle if self.varies_fleet else point.step),
                point.estimate("fulfilment").format(".1%"),
                *(f"{point.estimate(share).mean:.1%}" for share in shares),
            ]
            for point, base in self._points_with_baseline()
        ]
        header += ["fulfilment", *(share.replace("_", " ") for share in shares)]
        if len(self.policies) == 1:
            for row in (header, *rows):
                del row[4]
        return header, rows

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "scenario": self.scenario.name,
            "description": self.scenario.description,
            "key": self.key,
            "values": self.values,
            "policies": self.policies,
            "baseline": self.baseline,
            "seed": self.seed,
            "matching": self.matching,
            **self.lineup.to_dict(),
            "days": self.day_count,
            "dates": self.dates,
            **({"trip_file": self.trip_file} if self.trip_file else {}),
            "cautions": self.cautions(),
            "best": self.verdict.best(),
            "results": [_record(point, base) for point, base in self._points_with_baseline()],
        }

    def write(self, folder: Path) -> None:
        """`sweep.json` comes last: a folder that has it is complete."""
        record = self.to_dict()
        write_table(folder / "days.csv", self.days)
        write_table(folder / "sweep.csv", self.summary)
        write_scenario(folder / "scenario.toml", self.scenario)
        write_atomically(folder / "sweep.json", json.dumps(record, indent=2) + "\n")

    def _points_with_baseline(self) -> list[tuple[Point, Point]]:
        baseline = self.curves[self.baseline]
        return [pair for own in self.curves.values() for pair in zip(own, baseline, strict=True)]


def _signed(change: Estimate | None) -> str:
    return change.format("+z,.0f") if change else ""


def _record(point: Point, baseline: Point) -> dict[str, Any]:
    record: dict[str, Any] = {"policy": point.policy, "value": point.value}
    for name, figure in (
        ("profit", point.estimate("profit")),
        ("fulfilment", point.estimate("fulfilment")),
        ("gain", point.gain_over(baseline)),
        ("step", point.step),
        ("step_per_vehicle", point.step_per_vehicle),
    ):
        record |= {name: figure and figure.mean, f"{name}_interval": figure and figure.interval}
    means = {
        name: float(mean)
        for name, mean in measured(point.days).mean().items()
        if name not in record
    }
    return record | means | {"daily_profit": point.days["profit"].tolist()}
