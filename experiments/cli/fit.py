"""`intercity fit`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from experiments.cli.options import JsonOption, OverwriteOption, SetOption
from experiments.cli.output import check_file_is_free, messages, print_json, print_table
from experiments.cli.trip_options import with_read_options

if TYPE_CHECKING:
    from intercity_env.trips.fitting.fit import Fit
    from intercity_env.trips.options import ReadOptions

_MOST_LINES_SHOWN = 30


@with_read_options
def fit(
    trips: Annotated[Path, Argument(metavar="TRIPS", help="A CSV, TSV, Excel or Parquet file.")],
    out: Annotated[
        Path,
        Option("--out", metavar="SCENARIO.toml", help="The scenario; its plot is saved beside it."),
    ],
    cities: Annotated[
        Path | None,
        Option(
            "--cities",
            metavar="CITIES",
            help="A file of name, latitude, longitude and radius_km. Without it they are proposed.",
        ),
    ] = None,
    hours: Annotated[
        str | None,
        Option("--hours", metavar="FROM-TO", help="Operating hours, as in 4-24 or 05:30-02:00."),
    ] = None,
    changes: SetOption = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
    *,
    reading: "ReadOptions",
) -> None:
    """Fit a scenario to a file of past trips."""
    from intercity_env.errors import InputError

    check_file_is_free(out, overwrite)
    plot = out.with_suffix(".png")
    if plot == out:
        raise InputError(f"--out {out}: the scenario is TOML, and the plot is saved beside it")
    check_file_is_free(plot, overwrite)
    for source in (trips, cities, Path(reading.zones) if isinstance(reading.zones, str) else None):
        if source and source.exists() and out.exists() and out.samefile(source):
            raise InputError(f"--out {out} is an input file; choose another name")

    from experiments.interface.fitting import fit_in_full
    from experiments.report.fit_plot import plot_fit
    from intercity_env.scenario import write_scenario

    name = "".join(filter(str.isprintable, out.stem)).strip() or "fitted"
    fitted = fit_in_full(trips, cities, reading, name, hours, changes)
    tally = fitted.tally
    write_scenario(out, fitted.scenario, _as_comments(fitted.notes))
    plot_fit(fitted, plot)
    if as_json:
        print_json(
            {
                "rows": tally.rows,
                "used": tally.used,
                "skipped": tally.skipped,
                "status": {status.header: status.counts() for status in tally.statuses},
                "unknown_places": fitted.unknown_places,
                "days": len(fitted.days.dates),
                "cities": len(fitted.scenario.cities),
                "lines": len(fitted.scenario.lines),
                "vehicles": fitted.scenario.vehicles,
                "advance_share": fitted.scenario.demand.advance_share,
                "delay_sd": fitted.rush_hours and fitted.rush_hours.delay_sd,
            }
        )
    else:
        _print_lines(fitted)
    messages.print(f"Wrote {out} and {plot}")


def _as_comments(notes: list[str]) -> str:
    import textwrap

    printable = ("".join(c if c.isprintable() else " " for c in note) for note in notes)
    wrapper = textwrap.TextWrapper(98, subsequent_indent="  ", break_on_hyphens=False)
    # A flag stays on one line with its value, to be copied.
    lines = [line for note in printable for line in wrapper.wrap(note.replace("--set ", "--set\0"))]
    return "".join(f"# {line}\n" for line in lines).replace("\0", " ") + "\n"


def _print_lines(fitted: "Fit") -> None:
    from intercity_env.demand.forecast import orders_per_bin
    from intercity_env.travel.clocks import slowdowns
    from intercity_env.travel.geography import Geography

    geography = Geography(fitted.scenario)
    minutes = geography.line_minutes * slowdowns(fitted.scenario)[:-1].mean(axis=1)
    orders = orders_per_bin(fitted.scenario).sum(axis=1)
    figures = (orders, geography.fare, geography.line_km, minutes)
    rows = [
        [name, f"{daily:,.1f}", f"{fare:,.2f}", f"{km:,.0f}", f"{minutes:,.0f}"]
        for name, daily, fare, km, minutes in sorted(
            zip(geography.line_names, *figures, strict=True), key=lambda line: -line[1]
        )
    ]
    print_table(["line", "orders a day", "fare", "km", "minutes"], rows[:_MOST_LINES_SHOWN])
    if len(rows) > _MOST_LINES_SHOWN:
        print(f"and {len(rows) - _MOST_LINES_SHOWN:,} quieter lines")
