"""Where and when bookings were refused."""

import pandas as pd

from experiments.report.blocks import Heat, Note, Section
from experiments.report.wording import clock
from intercity_env.scenario import Scenario

_MOST_LINES = 24


def refusals(scenario: Scenario, timelines: dict[str, pd.DataFrame]) -> list[Section]:
    """From the timeline of each dispatcher. No section where there is none."""
    if not timelines:
        return []
    horizons = max(round(60 / scenario.day.horizon_minutes), 1)
    minutes = horizons * scenario.day.horizon_minutes
    tables = {
        policy: rows.groupby(["line", rows["horizon"] // horizons])["refused"].sum().unstack()
        for policy, rows in timelines.items()
    }
    most = max(table.to_numpy().max() for table in tables.values())
    blocks: list[Heat | Note] = []
    for policy, table in tables.items():
        totals = table.sum(axis=1).sort_values(ascending=False, kind="stable")
        if not (lines := totals.index[totals > 0].tolist()):
            blocks.append(Note(f"{policy} refused no booking."))
            continue
        title = f"{policy} refused {round(totals.sum(), 1):,g}"
        title += f"; the {_MOST_LINES} lines with most" * (len(lines) > _MOST_LINES)
        columns = [clock(scenario, column * minutes) for column in table.columns]
        rows = [(line, table.loc[line].tolist()) for line in lines[:_MOST_LINES]]
        blocks.append(Heat(title, columns, rows, most))
    period = "hour" if minutes == 60 else f"{minutes:g} minutes"
    text = f"By line, and by the {period} in which the pickup window opens."
    return [Section("Refusals", text, blocks)]
