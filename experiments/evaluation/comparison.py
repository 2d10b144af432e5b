"""Several policies on the same days."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from agents.policy import Policy
from experiments.evaluation.intervals import Estimate, estimate, measured
from experiments.evaluation.lineup import Lineup, check_rules
from experiments.evaluation.many_days import HERE, MoreFigures, Player, Spread, play_days
from experiments.evaluation.records import dates_played, flat, went_wrong
from experiments.evaluation.tables import PrintsAsTable, basis, played_on
from intercity_env.files import write_atomically
from intercity_env.scenario import Scenario, write_scenario
from intercity_env.tables import write_table

if TYPE_CHECKING:
    from intercity_env.trips.replay import TripDays

FORMAT_VERSION = 1

# Each table that an evaluation averages over its days, and the columns that name a row.
TABLE_KEYS = {
    "by_line": ["line"],
    "by_horizon": ["horizon"],
    "by_home": ["home"],
    "timeline": ["line", "horizon"],
}


@dataclass(frozen=True)
class Result:
    policy: str
    days: pd.DataFrame  # a row of figures per day
    tables: dict[str, pd.DataFrame]  # means over the days


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(PrintsAsTable):
    scenario: Scenario
    seed: int
    matching: str
    results: list[Result]
    dates: list[str] | None = None
    bounds: list[float] | None = None  # per day, what no policy of the paper's day can exceed
    trip_file: dict[str, Any] | None = None  # the account of a replayed file
    lineup: Lineup = field(default_factory=Lineup)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row per policy: its means over the days, and its gain over the baseline."""
        table = pd.DataFrame(map(flat, self.to_dict()["policies"]))
        first = ["policy", "profit", "profit_low", "profit_high", "gain", "gain_low", "gain_high"]
        table = table[list(dict.fromkeys([*first, "relative_gain", *table]))]
        return table.astype(dict.fromkeys(table.columns[1:], float))

    @cached_property
    def days(self) -> pd.DataFrame:
        """A row per policy and day."""
        days = self._joined("days")
        if self.dates:
            days.insert(2, "date", [self.dates[day] for day in days["day"]])
        if self.bounds:
            days["bound"] = [self.bounds[day] for day in days["day"]]
            days["bound"] = days["bound"].mask(days["policy"].isin(self.lineup.dispatchers))
        return days

    @property
    def baseline(self) -> Result:
        """Myopic where it took part, and otherwise the first policy."""
        return next((r for r in self.results if r.policy == "myopic"), self.results[0])

    def gain(self, result: Result) -> Estimate:
        """Daily profit above the baseline's, paired by day."""
        return estimate(result.days["profit"] - self.baseline.days["profit"])

    def relative_gain(self, result: Result) -> float | None:
        """None where the baseline makes no profit: a share of a loss means nothing."""
        profit = float(self.baseline.days["profit"].mean())
        return self.gain(result).mean / profit if profit > 0 else None

    @property
    def bound(self) -> float | None:
        return sum(self.bounds) / len(self.bounds) if self.bounds else None

    def share_of_bound(self, result: Result) -> float | None:
        """None for a loss, and for a dispatcher, which the bound does not hold for."""
        if result.policy in self.lineup.dispatchers:
            return None
        bound, profit = self.bound, float(result.days["profit"].mean())
        return profit / bound if bound and profit > 0 else None

    def to_dict(self) -> dict[str, Any]:
        policies = [
            {
                "policy": result.policy,
                **{name: float(mean) for name, mean in measured(result.days).mean().items()},
                "profit_interval": estimate(result.days["profit"]).interval,
                "gain": self.gain(result).mean,
                "gain_interval": self.gain(result).interval,
                "relative_gain": self.relative_gain(result),
                **({"share_of_bound": self.share_of_bound(result)} if self.bounds else {}),
                "daily_profit": result.days["profit"].tolist(),
            }
            for result in self.results
        ]
        return {
            "format_version": FORMAT_VERSION,
            "scenario": self.scenario.name,
            "seed": self.seed,
            "matching": self.matching,
            **self.lineup.to_dict(),
            "days": len(self.baseline.days),
            "dates": self.dates,
            **({"trip_file": self.trip_file} if self.trip_file else {}),
            "baseline": self.baseline.policy,
            **({"bound": self.bound, "daily_bound": self.bounds} if self.bounds else {}),
            "policies": policies,
        }

    def caption(self) -> str:
        played = played_on(self.scenario.name, self.matching, bool(self.lineup.dispatchers))
        return f"{played}: {basis(len(self.baseline.days))}"

    def footnotes(self) -> list[str]:
        notes = self.lineup.cautions([result.policy for result in self.results])
        if self.bounds and self.lineup.dispatchers:
            notes.append(f"The bound does not hold for {', '.join(self.lineup.dispatchers)}.")
        return notes

    def table(self) -> tuple[list[str], list[list[str]]]:
        """A header and a row per policy, to print."""
        header = ["policy", "profit", f"over {self.baseline.policy}", "%"]
        shares = ["fulfilment", "utilisation", "occupancy"]
        shares += ["on_time"] * went_wrong(self.days)
        rows = []
        for result in self.results:
            relative = self.relative_gain(result)
            gain = [
                self.gain(result).format("+,.0f"),
                "" if relative is None else f"{relative:+.1%}",
            ]
            rows.append(
                [
                    result.policy,
                    estimate(result.days["profit"]).format(",.0f"),
                    *(["", ""] if result is self.baseline else gain),
                    *(f"{measured(result.days)[share].mean():.1%}" for share in shares),
                ]
            )
        header += [share.replace("_", " ") for share in shares]
        if self.bounds:
            header.append("of bound")
            for row, share in zip(rows, map(self.share_of_bound, self.results), strict=True):
                row.append("" if share is None else f"{share:.1%}")
            rows.append(
                ["(bound)", estimate(self.bounds).format(",.0f"), *[""] * (len(header) - 2)]
            )
        return header, rows

    def write(self, folder: Path) -> None:
        """`evaluation.json` comes last: a folder that has it is complete."""
        for name in ("days", *TABLE_KEYS):
            write_table(folder / f"{name}.csv", self._joined(name))
        write_scenario(folder / "scenario.toml", self.scenario)
        write_atomically(folder / "evaluation.json", json.dumps(self.to_dict(), indent=2) + "\n")

    def _joined(self, name: str) -> pd.DataFrame:
        parts = [
            result.days.reset_index(names="day") if name == "days" else result.tables[name]
            for result in self.results
        ]
        table = pd.concat(parts, keys=[r.policy for r in self.results], names=["policy"])
        return table.reset_index(level="policy").reset_index(drop=True)


def compare(
    scenario: Scenario,
    policies: Sequence[tuple[str, Policy]],
    *,
    days: int = 20,
    seed: int = 0,
    matching: str = "online",
    trips: "TripDays | None" = None,
    with_bound: bool = False,
    more_figures: MoreFigures | None = None,
    spread: Spread = HERE,
) -> Evaluation:
    """Play each named policy on the same test days, none of which is a training day."""
    check_rules(scenario, policies, matching, with_bound)
    player = Player([(scenario, trips)], seed, matching, list(TABLE_KEYS), more_figures)
    (played,) = play_days(player, policies, days, spread, with_bound)
    results = [
        Result(
            policy=name,
            days=pd.DataFrame([day.figures for day in own]),
            tables={
                table: _mean_over_days(
                    [day.tables[table] for day in own],
                    [day.figures["orders"] > 0 for day in own],
                    keys,
                )
                for table, keys in TABLE_KEYS.items()
            },
        )
        for own, (name, _) in zip(played, policies, strict=True)
    ]
    bounds = [day.bound for own in played for day in own if day.bound is not None]
    dates, account = dates_played(trips, days), trips.account if trips else None
    lineup = Lineup.of(policies)
    matching = lineup.matching([name for name, _ in policies], matching)
    return Evaluation(scenario, seed, matching, results, dates, bounds or None, account, lineup)


def _mean_over_days(
    tables: list[pd.DataFrame], has_orders: list[bool], keys: list[str]
) -> pd.DataFrame:
    rows = pd.Series(has_orders).repeat(list(map(len, tables))).reset_index(drop=True)
    return (
        measured(pd.concat(tables, ignore_index=True), rows)
        .groupby(keys, sort=False)
        .mean()
        .reset_index()
    )
