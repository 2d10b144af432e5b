"""`intercity roads`"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from experiments.cli.options import JsonOption, OverwriteOption, SetOption
from experiments.cli.output import check_file_is_free, messages, print_json, print_table

if TYPE_CHECKING:
    from intercity_env.scenario import Scenario

_MOST_LINES_SHOWN = 30
_PREAMBLE = "# Roads © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright\n\n"


def roads(
    scenario: Annotated[
        str,
        Argument(
            metavar="SCENARIO",
            help="A TOML file, or a CSV or Excel list of name, latitude, longitude and radius_km.",
        ),
    ],
    map_file: Annotated[Path, Argument(metavar="MAP.osm.pbf", help="An OpenStreetMap extract.")],
    out: Annotated[
        Path,
        Option(
            "--out", metavar="NEW.toml", help="The scenario; its road table is saved beside it."
        ),
    ],
    changes: SetOption = None,
    columns: Annotated[
        list[str] | None,
        Option("--column", metavar="FIELD=HEADER", help="Of a list of towns: city_name=Town."),
    ] = None,
    encoding: Annotated[
        str | None, Option("--encoding", metavar="NAME", help="The code page of a list of towns.")
    ] = None,
    overwrite: OverwriteOption = False,
    as_json: JsonOption = False,
) -> None:
    """Put a scenario, or a list of towns, on the roads of a map."""
    from experiments.interface.paving import put_on_roads
    from intercity_env.errors import InputError
    from intercity_env.scenario import write_scenario
    from intercity_env.travel.on_roads import table_of
    from intercity_env.trips.options import ReadOptions

    is_source = out.resolve() == Path(scenario).resolve()
    if out.resolve() == map_file.resolve() or (is_source and out.suffix != ".toml"):
        raise InputError(f"--out {out} is an input file; choose another name")
    check_file_is_free(out, overwrite)
    name = "".join(filter(str.isprintable, out.stem)).strip() or "towns"
    reading = ReadOptions.of(columns=columns, encoding=encoding)
    with _stages() as progress:
        paved, remarks = put_on_roads(scenario, map_file, name, changes or (), reading, progress)
    write_scenario(out, paved, _PREAMBLE)

    assert paved.roads is not None
    table, places = out.with_name(paved.roads.table.name), len(table_of(paved).places)
    for remark in remarks:
        messages.print(remark)
    lines = _lines(paved)
    if as_json:
        print_json({"scenario": str(out), "table": str(table), "places": places, "lines": lines})
    else:
        rows = [
            [name, f"{leg['km']:,.1f}", f"{leg['minutes']:,.1f}"] for name, leg in lines.items()
        ]
        print_table(["depot to depot", "km", "minutes"], rows[:_MOST_LINES_SHOWN])
        if len(rows) > _MOST_LINES_SHOWN:
            print(f"and {len(rows) - _MOST_LINES_SHOWN:,} more lines")
    messages.print(f"Wrote {out} and {table} ({places:,} places); keep them together.")


def _lines(scenario: "Scenario") -> dict[str, dict[str, float]]:
    from intercity_env.travel.geography import Geography

    geography = Geography(scenario)
    legs = zip(geography.line_km.tolist(), geography.line_minutes.tolist(), strict=True)
    return {
        name: {"km": km, "minutes": minutes}
        for name, (km, minutes) in zip(geography.line_names, legs, strict=True)
    }


@contextmanager
def _stages() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage on a terminal; elsewhere, a line as each begins."""
    from rich.progress import Progress, TaskID

    tasks: dict[str, TaskID] = {}
    with Progress(console=messages, transient=True, disable=not messages.is_terminal) as bars:

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
                if not messages.is_terminal:
                    messages.print(f"{stage} ...")
            bars.update(tasks[stage], completed=done)

        yield show
