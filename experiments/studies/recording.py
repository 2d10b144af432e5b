"""Adding runs to a study's files.

A run is finished once it has a row in <study>.csv, which is written last.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.algorithms import find_algorithm
from agents.planner.constants import Constants
from experiments.evaluation.intervals import estimate
from experiments.studies.catalogue import Run, studies
from experiments.studies.results import FORMAT_VERSION, KEYS, Results, read_settings, run_keys
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import to_toml
from intercity_env.tables import write_table

_LIBRARIES = ("intercity", "highspy", "numba", "numpy", "ray", "torch")
_DECIMALS = 5


def check_settings(results: Results) -> None:
    """Refuse to add runs to results that were measured in another way."""
    path = results.settings_file
    if not path.exists():
        if results.summary_file.exists():
            raise InputError(
                f"{results.summary_file} exists, without the {path.name} that would say how it "
                "was measured; choose another --out"
            )
        return
    saved = read_settings(path)
    saved["learners"] = _as_of_today(saved.get("learners"), results)
    if differing := [name for name, now in _settings(results).items() if saved.get(name) != now]:
        raise InputError(
            f"{path} was measured with other settings ({', '.join(differing)}); "
            "choose another --out"
        )


def as_started(results: Results) -> Results:
    """The study with the settings that it began with, where a preset has changed since."""
    if not results.settings_file.exists():
        return results
    saved = _as_of_today(read_settings(results.settings_file).get("learners"), results) or {}

    def kept(run: Run) -> Run:
        if (values := saved.get(_learner_key(run))) is None:
            return run
        algorithm, today = find_algorithm(run.learner), run.settings()
        settings = algorithm.as_started(run.preset, today, algorithm.settings(values))
        return run if settings == today else run._replace(earlier_settings=settings)

    study = results.study._replace(runs=list(map(kept, results.study.runs)))
    return Results(results.folder, study, results.protocol)


def copy_shared_runs(results: Results) -> None:
    """Record the runs that other studies in the folder have finished, to spare their training."""
    for study in studies(results.protocol).values():
        other = Results(results.folder, study, results.protocol)
        with suppress(InputError):  # it was measured in another way, or is damaged: run them anew
            check_settings(other)
            finished = set(other.study.runs) - set(other.unfinished())
            for run in filter(finished.__contains__, results.unfinished()):
                needed = _tables_of(results, run)
                if set(needed) <= set(_tables_of(other, run)):
                    rows = {table: other.rows(table, run).drop(columns=KEYS) for table in needed}
                    record(results, run, rows)


def record(results: Results, run: Run, tables: Mapping[str, pd.DataFrame]) -> None:
    unfinished = set(results.unfinished()) - {run}
    if not results.settings_file.exists():
        versions = {name: version(name) for name in _LIBRARIES}
        settings = {"format_version": FORMAT_VERSION, **_settings(results), "versions": versions}
        write_atomically(results.settings_file, json.dumps(settings, indent=2) + "\n")
    for name in _tables_of(results, run):
        _replace_rows(results, name, run, tables[name])
    results.forget()
    rows = [_summary(results, r, unfinished) for r in results.study.runs if r not in unfinished]
    _write(results.summary_file, pd.DataFrame(rows))


def _tables_of(results: Results, run: Run) -> list[str]:
    has_curve = run.preset and run.policy == run.learner
    return [name for name in ("days", *results.study.details) if has_curve or name != "curves"]


def _replace_rows(results: Results, name: str, run: Run, rows: pd.DataFrame) -> None:
    table = rows.assign(**dict(zip(KEYS, run.key, strict=True)))[[*KEYS, *rows]]
    if results.file(name).exists():
        earlier = results.read(name)
        table = pd.concat([earlier[[key != run.key for key in run_keys(earlier)]], table])
    # In the catalogue's order, so that the files do not depend on which run ended first.
    place = {run.key: number for number, run in enumerate(results.study.runs)}
    order = np.argsort([place.get(key, len(place)) for key in run_keys(table)], kind="stable")
    _write(results.file(name), table.iloc[order])


def _summary(results: Results, run: Run, unfinished: set[Run]) -> dict[str, Any]:
    protocol = results.protocol
    row: dict[str, Any] = {
        "level": next(level for level, case in results.study.cases.items() if case == run.case),
        **dict(zip(KEYS, run.key, strict=True)),
        "scenario": run.case.scenario,
        "changes": " ".join(run.case.changes),
        "matching": protocol.matching,
        "training_days": run.training_days(protocol),
        "test_days": protocol.test_days,
        "test_seed": protocol.test_seed,
    }
    compared, others = ["profit", "fulfilment"], ["utilisation", "departures_without_slot"]
    own, baseline = results.rows("days", run, *compared, *others), Run(run.case, "myopic")
    myopic = None if baseline in unfinished else results.rows("days", baseline, *compared)
    for figure in compared:
        row[figure], row[f"{figure}_95"] = estimate(own[figure])
        gain = (None, None) if myopic is None else estimate(own[figure] - myopic[figure])
        row[f"{figure}_over_myopic"], row[f"{figure}_over_myopic_95"] = gain
    return row | own[others].mean().to_dict()


def _settings(results: Results) -> dict[str, Any]:
    """As they would read back from JSON."""
    learners = {_learner_key(run): run for run in results.study.runs if run.preset}
    settings = {
        "protocol": results.protocol._asdict(),
        "cases": {
            case.name: {
                "scenario": case.scenario,
                "changes": case.changes,
                "sha256": hashlib.sha256(to_toml(case.load()).encode()).hexdigest(),
            }
            for case in results.study.cases.values()
        },
        "learners": {name: learners[name].settings().model_dump() for name in sorted(learners)},
        "planner": Constants()._asdict(),
    }
    return json.loads(json.dumps(settings))


def _learner_key(run: Run) -> str:
    return f"{run.learner} {run.preset}"


def _as_of_today(learners: Any, results: Results) -> dict[str, Any] | None:
    """Saved learners' settings, with the defaults of those that were added since."""
    try:
        return {
            f"{name} {results.preset_today(preset)}": (
                find_algorithm(name).settings(values).model_dump()
            )
            for key, values in learners.items()
            for name, preset in [key.split()]
        }
    except (AttributeError, LookupError, ValueError):
        return None


def _write(path: Path, table: pd.DataFrame) -> None:
    write_table(path, table.round(_DECIMALS).convert_dtypes())
