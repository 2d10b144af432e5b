"""Records what a release plays and stores, and the Python blocks of its docs.

    python tests/release/record.py COMMIT

writes tests/samples/release_COMMIT, which the tests then hold every later version to.
"""

import json
import os
import pickle
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
XIAMEN, QUANZHOU = "24.48{0},118.1{0}", "24.88{0},118.67{0}"


def main(commit):
    out = PROJECT / "tests" / "samples" / f"release_{commit}"
    if out.exists():
        sys.exit(f"{out} exists; a release is recorded once")
    with tempfile.TemporaryDirectory() as work:
        source, sample = Path(work, "source"), Path(work, "sample")
        source.mkdir()
        (sample / "stored").mkdir(parents=True)
        archive = subprocess.check_output(["git", "-C", PROJECT, "archive", commit])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        subprocess.run(
            [sys.executable, Path(__file__).resolve(), "--inside", source],
            cwd=sample / "stored",
            env=os.environ | {"PYTHONPATH": str(source)},
            check=True,
        )
        write_json(sample / "blocks.json", python_blocks(source))
        subprocess.run(["mv", sample, out], check=True)
    print(f"Wrote {out}")


def python_blocks(source):
    pages = [source / "README.md", *sorted(source.glob("docs/*.md"))]
    blocks = {
        page.name: re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        for page in pages
    }
    return {page: [code.splitlines() for code in own] for page, own in blocks.items() if own}


def record_inside(source):
    """Runs with the release first on the import path."""
    import cases

    import intercity_env

    assert Path(intercity_env.__file__).is_relative_to(source)
    store(cases)
    columns = cases.columns_of("day")
    with tempfile.TemporaryDirectory() as logs:
        days = {
            arguments: cases.day_log(arguments, Path(logs, str(number)), columns)
            for number, arguments in enumerate(cases.DAYS)
        }
    results = {
        "versions": {name: version(name) for name in ("highspy", "numba", "numpy", "torch")},
        "days": days,
        "daily_profits": cases.daily_profits(),
        "episodes": {kind: cases.episodes(kind) for kind in cases.ENVIRONMENTS},
    }
    write_json(Path("..", "results.json"), results)


def store(cases):
    """One of each thing that a user keeps. The studies' files are in samples/studies_v1."""
    import gymnasium

    from intercity_env.scenario import load_scenario

    cities = "name,lat,lon,radius_km\nXiamen,24.48,118.09,10\nQuanzhou,24.87,118.68,10\n"
    Path("cities.csv").write_text(cities)
    trips = ["pickup_time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon,passengers,fare"]
    for date in (13, 14):
        for hour in range(10, 15):
            for minute, ends in ((10, (XIAMEN, QUANZHOU)), (40, (QUANZHOU, XIAMEN))):
                places, party = ",".join(ends).format(hour % 10), 1 + hour % 2
                trips.append(f"2022-06-{date} {hour}:{minute},{places},{party},{90 * party}")
    Path("trips.csv").write_text("\n".join(trips) + "\n")
    both = "--policy myopic --policy planner"
    cases.intercity("fit trips.csv --cities cities.csv --out fitted.toml")
    cases.intercity("simulate fitted.toml --orders trips.csv --policy planner --out day")
    cases.intercity(f"evaluate fitted.toml {both} --orders trips.csv --bound --out evaluation")
    cases.intercity(f"sweep fitted.toml {both} --vary fleet.seats=4,6 --days 2 --out sweep")
    for name in cases.LEARNERS:
        cases.train(name, 2, f"trained_{name}")
    for pattern in ("*/.lock", "*/events.out.*", "*/*.png"):  # nothing reads these again
        for path in Path().glob(pattern):
            path.unlink()
    env = gymnasium.make("intercity_env:Intercity-v0", scenario="three_city_1", matching="horizon")
    Path("spec.json").write_text(env.spec.to_json() + "\n")
    Path("scenario.pickle").write_bytes(pickle.dumps(load_scenario("two_city")))


def write_json(path, value):
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--inside", source]:
            record_inside(source)
        case [commit] if not commit.startswith("-"):
            main(commit)
        case _:
            sys.exit(__doc__)
