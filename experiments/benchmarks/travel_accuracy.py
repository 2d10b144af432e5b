"""How far the km on roads are from OSRM's, and the fitted minutes from real trips'.

python -m experiments.benchmarks.travel_accuracy MAPS TRIPS [--halves 20]

MAPS holds NAME.osm.pbf, NAME_cities.csv and NAME_routes.csv for each map. TRIPS holds trips.csv and
cities.csv. The exit status is 1 if a target is missed.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
import typer

from experiments.cli.output import print_table
from experiments.interface.paving import put_on_roads
from intercity_env.trips.fitting.fit import fit_scenario
from intercity_env.trips.legs import legs_of
from intercity_env.trips.options import ReadOptions

_KM_TARGETS = {"between": (0.015, 0.08), "within": (0.05, None)}
_SHARE_OF_ONE_SPEED = 0.8

Pair = tuple[float | None, float | None]  # the median and the 90th percentile


class Result(NamedTuple):
    label: str
    errors: tuple[float, float]
    target: Pair = (None, None)

    @property
    def is_missed(self) -> bool:
        return any(most and e > most for e, most in zip(self.errors, self.target, strict=True))


def main(maps: Path, trips: Path, halves: Annotated[int, typer.Option(min=1)] = 20) -> None:
    results = [*_against_osrm(maps), *_against_trips(trips, halves)]
    rows = [
        [
            result.label,
            *(
                f"{share:.1%}" if share is not None else ""
                for share in result.errors + result.target
            ),
            "missed" if result.is_missed else "met" if result.target[0] else "",
        ]
        for result in results
    ]
    print_table(["error of", "median", "90th", "target median", "target 90th", ""], rows)
    raise typer.Exit(any(result.is_missed for result in results))


def _against_osrm(folder: Path) -> Iterator[Result]:
    if not (files := sorted(folder.glob("*_routes.csv"))):
        raise SystemExit(f"{folder} has no NAME_routes.csv")
    for routes in files:
        name = routes.name.removesuffix("_routes.csv")
        towns, map_file = str(folder / f"{name}_cities.csv"), folder / f"{name}.osm.pbf"
        scenario, _ = put_on_roads(towns, map_file, name, (), ReadOptions(), lambda *_: None)
        for measure, kinds in legs_of(scenario, routes, ReadOptions()).errors().items():
            for kind, errors in kinds.items():
                label = f"{name}: {measure} {kind} towns ({errors.trips} routes)"
                target = _KM_TARGETS[kind] if measure == "km" else (None, None)
                yield Result(label, (errors.median, errors.p90), target)


def _against_trips(folder: Path, halves: int) -> Iterator[Result]:
    """Means over random halves: fitted on one half of the trips, and tried on the other."""
    trips = pd.read_csv(folder / "trips.csv", dtype=str)
    models: dict[str, dict[str, float]] = {"one speed": {"travel.slowdown": 1}, "rush hours": {}}
    found: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for seed in range(halves):
        is_seen = np.random.default_rng(seed).permutation(len(trips)) < len(trips) / 2
        for model, changes in models.items():
            scenario = fit_scenario(trips[is_seen], folder / "cities.csv", changes=changes).scenario
            tried = legs_of(scenario, trips[~is_seen], ReadOptions())
            for kind, errors in tried.errors()["minutes"].items():
                found.setdefault((kind, model), []).append((errors.median, errors.p90))
    means = {key: tuple(np.mean(values, axis=0).tolist()) for key, values in sorted(found.items())}
    for (kind, model), mean in means.items():
        result = Result(f"{folder.name}: minutes {kind} cities, {model}", mean)
        if (kind, model) == ("between", "rush hours"):
            median, p90 = (_SHARE_OF_ONE_SPEED * error for error in means[kind, "one speed"])
            result = result._replace(target=(median, p90))
        yield result


if __name__ == "__main__":
    typer.run(main)
