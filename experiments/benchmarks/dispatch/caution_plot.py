"""Profit against punctuality: `scheduler.caution` beside padding every leg."""

from pathlib import Path

import pandas as pd
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from experiments.benchmarks.dispatch.cases import CAUTIONS, PADDINGS
from experiments.evaluation.intervals import estimate
from experiments.report.plotting import plotting

_PLAIN = "caution=0"
_CURVES = {
    ("scheduler.caution", "#0072b2"): {f"caution={value}": f"{value:g}" for value in CAUTIONS},
    ("every leg padded by", "#d55e00"): {_PLAIN: ""}
    | {f"padding={share}": f"{share:.0%}" for share in PADDINGS},
}


def plot_caution(days: pd.DataFrame, path: Path) -> None:
    profits = days.pivot(index="day", columns="policy", values="profit")
    on_time = days.groupby("policy")["on_time"].mean()
    with plotting(path, (6, 3.4), dpi=110) as figure:
        axes = figure.subplots()
        for (label, colour), points in _CURVES.items():
            names = list(points)
            x, y = on_time[names], profits[names].mean()
            errors = [estimate(profits[name] - profits[_PLAIN]).half_width or 0 for name in names]
            axes.errorbar(x, y, errors, color=colour, marker="o", markersize=4, label=label)
            for name, text in points.items():
                axes.annotate(
                    text, (x[name], y[name]), (5, 4), textcoords="offset points", color=colour
                )
        axes.set(xlabel="pickups at most 5 minutes past their promise", ylabel="daily profit")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=2))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.legend(loc="lower left")
