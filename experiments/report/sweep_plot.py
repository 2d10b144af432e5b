"""The picture of a what-if sweep: profit and fulfilment against the setting."""

from itertools import cycle
from pathlib import Path

from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from experiments.evaluation.sweep_results import Sweep
from experiments.report.labels import scenario_label
from experiments.report.plotting import plotting

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "osD^vPX"
_MOST_TICKS = 10


def save_sweep_plot(path: Path, sweep: Sweep) -> None:
    positions = sweep.positions
    order = sorted(range(len(positions)), key=positions.__getitem__)
    basis = f"{sweep.day_count} days, 95 % intervals" if sweep.day_count > 1 else "one day"
    ticked = order[:: -(-len(order) // _MOST_TICKS)]
    labels = [str(sweep.values[at]) for at in ticked]
    axis_name = sweep.key
    if sweep.varies_fleet:
        points = sweep.curves[sweep.baseline]
        labels = [f"{sweep.values[at]}\n({points[at].vehicles:,})" for at in ticked]
        axis_name += " (vehicles)"

    with plotting(path, size=(10, 4)) as figure:
        figure.suptitle(f"{scenario_label(sweep.scenario)}: {basis}")
        profit, fulfilment = figure.subplots(1, 2)
        for axes, name in ((profit, "profit"), (fulfilment, "fulfilment")):
            drawn = []
            styles = zip(cycle(_COLOURS), cycle(_MARKERS))
            for curve, (colour, marker) in zip(sweep.curves.values(), styles, strict=False):
                means, widths = zip(*(curve[at].estimate(name) for at in order), strict=True)
                errors = None if sweep.day_count == 1 else widths
                style = {"color": colour, "marker": marker, "markersize": 4, "capsize": 3}
                drawn.append(axes.errorbar(sorted(positions), means, errors, **style))
            axes.set_xticks([positions[at] for at in ticked], labels)
            axes.set_xlabel(axis_name)
            axes.grid(axis="y", color="0.9")
        profit.set_ylabel("daily profit")
        profit.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        fulfilment.set_ylabel("orders served")
        fulfilment.yaxis.set_major_formatter(PercentFormatter(1))
        profit.legend(drawn, sweep.policies)
