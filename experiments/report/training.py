"""The page of a training run. The demo's folder also holds an evaluation, which comes first."""

from pathlib import Path
from typing import Any

import pandas as pd

from agents.saved import DESCRIPTION_FILE, FORMAT_VERSION
from experiments.evaluation.comparison import Evaluation
from experiments.evaluation.intervals import estimate
from experiments.report import evaluation, wording
from experiments.report.assumptions import assumptions
from experiments.report.blocks import (
    Fold,
    Grid,
    Key,
    Legend,
    Page,
    Section,
    Table,
    Tile,
    Tiles,
)
from experiments.report.charts import Chart, Series, number_axis, policy_colour
from experiments.report.evaluation import SavedEvaluation
from experiments.report.reading import read_record, read_rows
from experiments.report.wording import MONEY
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import load_scenario

_EVALUATION = "evaluation"
_EVALUATED = "evaluated_policy.json"
_UPDATES_AVERAGED = 10
_MOST_POINTS = 1000
_TRAINING_PROFIT = (
    "Profit on the training days, while the policy still explores. What it is worth shows on "
    "unseen days, with intercity evaluate."
)


def add_evaluation(folder: Path, evaluated: Evaluation) -> None:
    """Keep an evaluation with a run. The page leaves it out once the run has been trained on."""
    evaluated.write(folder / _EVALUATION)
    write_atomically(folder / _EVALUATION / _EVALUATED, (folder / DESCRIPTION_FILE).read_bytes())


def training_page(folder: Path) -> Page:
    record = read_record(folder / DESCRIPTION_FILE, FORMAT_VERSION)
    if not (folder / "curve.csv").is_file():
        raise InputError(f"{folder} holds a policy, but no curve.csv of its training")
    scenario = load_scenario(folder / "scenario.toml")
    curve = read_rows(folder / "curve.csv", [], ["days", "profit"]).dropna(subset="days")
    curve = curve.sort_values("days").set_index("days")
    basis = (
        f"{record['algorithm']} with the preset {record['preset']}, "
        f"trained for {wording.counted(record['days'], 'day')}"
    )
    evaluated = folder / _EVALUATION / _EVALUATED
    if evaluated.is_file() and read_record(evaluated, FORMAT_VERSION) == record:
        saved = SavedEvaluation(folder / _EVALUATION)
        basis += f", then tried on {wording.counted(saved.record['days'], 'unseen day')}"
        learning = _learning(record, curve, saved)
        sections = [evaluation.result(saved), learning, *evaluation.details(saved)]
    else:
        sections = [Section("Result", "", [_headline(curve)]), _learning(record, curve, None)]
    sections.append(assumptions(scenario, record["matching"], record["seed"]))
    return Page("Training", scenario, f"{basis}.", sections)


def _headline(curve: pd.DataFrame) -> Tiles:
    updates = max(min(_UPDATES_AVERAGED, len(curve) // 2), 1)
    tiles = [Tile("Training days", f"{curve.index[-1]:,.0f}", f"in {len(curve):,} updates")]
    for label, end, rows in (("start", "first", curve.head), ("end", "last", curve.tail)):
        mean, _, half_width = estimate(rows(updates)["profit"]).format(MONEY).partition(" ")
        note = f"{half_width} over the {end} {wording.counted(updates, 'update')}"
        tiles.append(Tile(f"Daily profit at the {label}", mean, note))
    return Tiles(tiles)


def _learning(
    record: dict[str, Any], curve: pd.DataFrame, saved: SavedEvaluation | None
) -> Section:
    colour = policy_colour(len(saved.policies) - 1 if saved else 0)
    window = max(min(_UPDATES_AVERAGED, len(curve) // 5), len(curve) // 100, 2)
    keys = [Key("each update", colour, "faint"), Key(f"mean of up to {window} updates", colour)]
    baseline = None
    if saved:
        baseline = saved.mean(saved.baseline, "profit").mean
        keys.append(Key(f"{saved.baseline}, on the unseen days", "reference", "dashed"))
    profit = _chart("Daily profit", curve["profit"], colour, window, baseline)
    blocks: list[Any] = [Legend(keys), profit]
    others = [
        _chart(name.replace("vf", "value").replace("_", " "), curve[name], colour, window)
        for name in curve.columns.drop("profit")
    ]
    if others:
        blocks.append(Fold("Entropy and losses", [Grid(others)], is_open=saved is None))
    settings = [(name, str(value)) for name, value in record["settings"].items()]
    blocks.append(Fold("The learner's settings", [Table((), settings, 2)]))
    return Section("Learning", _TRAINING_PROFIT, blocks)


def _chart(
    title: str, values: pd.Series, colour: str, window: int, reference: float | None = None
) -> Chart:
    stride = len(values) // _MOST_POINTS + 1
    smoothed = values.rolling(window, min_periods=1, center=True).mean().iloc[::stride]
    days, last = smoothed.index.tolist(), values.index[-1]
    series = [
        Series(colour, "faint", days, values.iloc[::stride].tolist()),
        Series(colour, "line", days, smoothed.tolist()),
    ]
    if reference is not None:
        series.append(Series("reference", "dashed", [0, last], [reference] * 2))
    y = number_axis([value for one in series for value in one.y])
    return Chart(title, number_axis([0, last], "training days", whole=True), y, series)
