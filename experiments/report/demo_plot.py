"""The demo's picture: how MFuN learned, and how it did against Myopic day by day."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from experiments.evaluation.comparison import Evaluation
from experiments.report.plotting import plotting

_MFUN, _MYOPIC = "#0072b2", "#d55e00"
_SMOOTHED_UPDATES = 10


def save_demo_plot(path: Path, curve: list[dict[str, float]], evaluation: Evaluation) -> None:
    with plotting(path, size=(10, 4)) as figure:
        _draw(figure, curve, evaluation)


def _draw(figure: Figure, curve: list[dict[str, float]], evaluation: Evaluation) -> None:
    myopic, mfun = (result.days["profit"] for result in evaluation.results)
    figure.suptitle(f"{evaluation.scenario.name} (reconstructed demand)")
    learning, unseen = figure.subplots(1, 2)

    profit = pd.DataFrame(curve).set_index("days")["profit"]
    learning.plot(profit, color=_MFUN, alpha=0.25, linewidth=1)
    smoothed = profit.rolling(_SMOOTHED_UPDATES, min_periods=1, center=True).mean()
    learning.plot(smoothed, color=_MFUN, label="MFuN, exploring")
    learning.axhline(myopic.mean(), color=_MYOPIC, linestyle="--", label="Myopic, on unseen days")
    learning.set(title="Training", xlabel="training days", ylabel="daily profit")

    days = range(1, len(mfun) + 1)
    unseen.vlines(days, myopic, mfun, color="0.8", zorder=0)
    unseen.scatter(days, mfun, color=_MFUN, label="MFuN")
    unseen.scatter(days, myopic, color=_MYOPIC, marker="s", label="Myopic")
    unseen.set(title="Unseen days", xlabel="day", xticks=days[4::5])

    learning.legend()
    unseen.legend()
