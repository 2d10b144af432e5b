"""Charts laid out in per cent of their box, so that text keeps its size on any screen.

A matplotlib picture would scale as a whole, and a page may hold a hundred charts.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from experiments.evaluation.intervals import Estimate
from experiments.report.blocks import Key, Legend
from experiments.report.wording import clock
from intercity_env.scenario import Scenario

Tick = tuple[float, str]

_COLOURS = 7  # in page.css


def policy_colour(position: int) -> str:
    return f"policy-{position % _COLOURS}"


def policy_legend(names: Iterable[str], *more: Key) -> Legend:
    return Legend([*(Key(name, policy_colour(n)) for n, name in enumerate(names)), *more])


class Axis(NamedTuple):
    low: float
    high: float
    ticks: Sequence[Tick]
    name: str = ""

    def at(self, value: float) -> float:
        return round(100 * (float(value) - self.low) / (self.high - self.low), 2)


def number_axis(
    values: ArrayLike, name: str = "", *, is_share: bool = False, whole: bool = False
) -> Axis:
    """An axis with round ticks that holds `values`."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
    if math.isclose(low, high, abs_tol=1e-9):
        low, high = (0, 1) if abs(high) < 1e-9 else (min(low, 0), max(high, 0))
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high)
    scale, unit = (100, "%") if is_share else (1, "")
    labels = [f"{round(tick * scale, 12):z,.10g}{unit}" for tick in ticks]
    return Axis(ticks[0], ticks[-1], list(zip(ticks, labels, strict=True)), name)


def labelled_axis(ticks: Sequence[Tick], name: str, most: int = 7) -> Axis:
    """An axis with a little room around its outer ticks, of which at most `most` are shown."""
    ticks = sorted(ticks)
    room = (ticks[-1][0] - ticks[0][0]) * 0.05 or 1
    shown = ticks[:: math.ceil(len(ticks) / most)]
    return Axis(ticks[0][0] - room, ticks[-1][0] + room, shown, name)


def clock_axis(scenario: Scenario, minutes: float, most_steps: int = 5) -> Axis:
    """The first `minutes` of the day, with ticks at round times of the clock."""
    opening = scenario.day.start_hour * 60
    usual = (step for step in (10, 30, 60, 120, 180, 240, 360, 720) if minutes / step <= most_steps)
    step = next(usual, 1440 * math.ceil(minutes / 1440 / most_steps))
    steps = range(math.ceil(opening / step), math.floor((opening + minutes) / step) + 1)
    ticks = [number * step - opening for number in steps]
    return Axis(0, minutes, [(tick, clock(scenario, tick)) for tick in ticks])


class Series(NamedTuple):
    colour: str
    style: str  # line, faint, dashed, columns or area
    x: Sequence[float]
    y: Sequence[float]


class Dot(NamedTuple):
    colour: str
    x: float
    y: Estimate
    hint: str


class Hint(NamedTuple):
    """What the pointer shows over a stretch of the x axis."""

    start: float
    end: float
    text: str


class Chart(NamedTuple):
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    dots: Sequence[Dot] = ()
    hints: Sequence[Hint] = ()
    strip: "Chart | None" = None  # a low chart underneath, on the same x axis

    def height(self, value: float) -> float:
        return round(100 - self.y.at(value), 2)

    def path(self, series: Series) -> str:
        points = [
            (self.x.at(x), self.height(y))
            for x, y in sorted(zip(series.x, series.y, strict=True))
            if math.isfinite(y)
        ]
        if series.style not in ("columns", "area"):
            return "".join(f"{'L' if n else 'M'}{x:g} {y:g}" for n, (x, y) in enumerate(points))
        half, floor = (50 if series.style == "area" else 42) / len(points), self.height(0)
        return "".join(
            f"M{x - half:.2f} {floor:g}V{y:g}h{2 * half:.2f}V{floor:g}z"
            for x, y in points
            if y != floor
        )


def ends_of(estimates: Iterable[Estimate]) -> list[float]:
    return [end for one in estimates for end in one.interval or [one.mean]]


class Span(NamedTuple):
    colour: str
    start: float
    end: float
    hint: str


class Lanes(NamedTuple):
    """A named row of spans each. Later spans cover earlier ones."""

    title: str
    axis: Axis
    lanes: Sequence[tuple[str, Sequence[Span]]]


class Bar(NamedTuple):
    colour: str
    value: Estimate
    text: str
    hint: str


class Bars(NamedTuple):
    title: str
    axis: Axis
    groups: Sequence[tuple[str, Sequence[Bar]]]


def bars(
    title: str,
    groups: dict[str, dict[str, Estimate]],
    policies: Sequence[str],
    spec: str,
) -> Bars:
    """Under each label of `groups`, a bar per policy that it names."""
    ends = [0, *ends_of(value for own in groups.values() for value in own.values())]
    axis = Axis(min(ends), max(ends) if max(ends) > min(ends) else 1, ())
    colour = {name: policy_colour(position) for position, name in enumerate(policies)}
    drawn = [
        (label, [Bar(colour[name], value, value.format(spec), name) for name, value in own.items()])
        for label, own in groups.items()
    ]
    return Bars(title, axis, drawn)
