"""Time and peak memory of `intercity roads`, each run in a process of its own.

python -m experiments.benchmarks.road_maps FOLDER [--times 10] [--radius-km 1.5]

FOLDER holds malta.osm.pbf and malta_cities.csv. Generated maps have --times its road points.
"""

import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from experiments.benchmarks.generated_map import write_map
from experiments.cli.output import print_table

_MALTA_ROAD_POINTS = 130_000


def main(
    folder: Path,
    times: Annotated[list[int] | None, typer.Option(min=1)] = None,
    radius_km: Annotated[float, typer.Option(min=0.2, help="Of the generated towns.")] = 1.5,
) -> None:
    rows = [["Malta", *_run(folder / "malta_cities.csv", folder / "malta.osm.pbf")]]
    for factor in times or [10, 30, 40]:
        with TemporaryDirectory() as name:
            # In another process, whose memory the command does not inherit.
            made, points = Path(name), factor * _MALTA_ROAD_POINTS
            writer = multiprocessing.Process(target=write_map, args=(made, points, radius_km))
            writer.start()
            writer.join()
            rows.append([f"{points:,} points", *_run(made / "cities.csv", made / "map.osm.pbf")])
    print_table(["map", "map MB", "table MB", "seconds", "CPU seconds", "peak MB"], rows)


def _run(cities: Path, map_file: Path) -> list[str]:
    with TemporaryDirectory() as name:
        out, log = Path(name, "new.toml"), Path(name, "log")
        arguments = ["-m", "experiments.cli.main", "roads", cities, map_file, "--out", out]
        with log.open("w") as stream:
            began = time.perf_counter()
            child = subprocess.Popen(
                [sys.executable, *map(str, arguments)], stdout=stream, stderr=stream
            )
            usage = os.wait4(child.pid, 0)[2]
            seconds = time.perf_counter() - began
        sizes = [f"{table.stat().st_size / 1e6:.1f}" for table in Path(name).glob("*.npz")]
        if not out.exists() and "the limit of" not in log.read_text():
            raise SystemExit(log.read_text())
    return [
        f"{map_file.stat().st_size / 1e6:.1f}",
        *(sizes or ["refused"]),
        f"{seconds:.1f}",
        f"{usage.ru_utime + usage.ru_stime:.1f}",
        f"{usage.ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e6 / 1024):,.0f}",
    ]


if __name__ == "__main__":
    typer.run(main)
