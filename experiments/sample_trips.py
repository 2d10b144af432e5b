"""Write an invented trip file and its cities, to try `intercity fit` on.

python -m experiments.sample_trips FOLDER
"""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.output import messages

_ROWS = 5_000


def main(folder: Annotated[Path, typer.Argument(help="For trips.csv and cities.csv.")]) -> None:
    """Write invented trips: days drawn from the built-in scenario three_city_1."""
    from experiments.benchmarks.trip_exports import write_export

    files = [folder / "trips.csv", folder / "cities.csv"]
    for file in filter(Path.exists, files):
        raise typer.BadParameter(f"{file} exists; choose another folder")
    if folder.is_file():
        raise typer.BadParameter(f"{folder} is a file, and a folder is needed")
    folder.mkdir(parents=True, exist_ok=True)
    write_export(folder, "csv", _ROWS, "three_city_1", suffix=".csv")
    messages.print(f"Wrote {_ROWS:,} invented trips to {files[0]}, and their cities to {files[1]}")


if __name__ == "__main__":
    typer.run(main)
