"""Time and peak memory of `intercity fit` on large files, each in a process of its own.

python -m experiments.benchmarks.trip_files [--rows 1000000] [--form csv]
"""

import json
import multiprocessing
import os
import subprocess
import sys
import time
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from experiments.cli.output import print_table


class Form(StrEnum):
    csv = "csv"
    chinese = "chinese"  # GBK, semicolons, decimal commas, 2022年6月6日 8时05分00秒
    parquet = "parquet"
    xlsx = "xlsx"


def main(
    rows: Annotated[list[int] | None, typer.Option(min=1)] = None,
    form: Annotated[list[Form] | None, typer.Option()] = None,
) -> None:
    results = []
    for kind in form or list(Form):
        for count in rows or [250_000, 1_000_000]:
            with TemporaryDirectory() as folder:
                # Elsewhere, since a child's peak memory starts from its parent's.
                writer = multiprocessing.Process(target=_write, args=(Path(folder), kind, count))
                writer.start()
                writer.join()
                results.append([kind.value, f"{count:,}", *_measure(Path(folder), count)])
    print_table(["form", "rows", "file MB", "seconds", "CPU seconds", "peak MB"], results)


def _write(folder: Path, form: Form, rows: int) -> None:
    from experiments.benchmarks.trip_exports import write_export

    write_export(folder, form.value, rows)


def _measure(folder: Path, rows: int) -> list[str]:
    files = [folder / "trips", "--cities", folder / "cities", "--out", folder / "fitted.toml"]
    command = [sys.executable, "-m", "experiments.cli.main", "fit", *map(str, files), "--json"]
    with (folder / "result").open("w") as result, (folder / "messages").open("w") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=result, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode or json.loads((folder / "result").read_text())["used"] < 0.999 * rows:
        raise SystemExit((folder / "messages").read_text())
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return [
        f"{(folder / 'trips').stat().st_size / 1e6:,.0f}",
        f"{seconds:.1f}",
        f"{usage.ru_utime + usage.ru_stime:.1f}",
        f"{peak_bytes / 1e6:,.0f}",
    ]


if __name__ == "__main__":
    typer.run(main)
