"""A study's files. docs/studies.md describes them.

A run is finished once it has a row in <study>.csv, which is written last.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from agents.algorithms import find_algorithm
from agents.planner.constants import Constants
from experiments.intervals import estimate
from experiments.report.reading import in_order, read_record, read_rows
from experiments.studies.catalogue import CURVE_STEP_DAYS, Protocol, Run, Study, studies
from experiments.studies.measures import surge_lines
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import to_toml
from intercity_env.tables import write_table

FORMAT_VERSION = 1
KEYS = ["case", "policy", "preset", "training_seed"]
# Per table, the columns that tell a run's rows apart: those of text, then those of numbers.
_ROW_NAMES = {
    "days": ([], ["day"]),
    "curves": ([], ["days"]),
    "timeline": (["line"], ["horizon"]),
    "homes": (["home"], []),
}
_LIBRARIES = ("intercity", "highspy", "numba", "numpy", "ray", "torch")
_DECIMALS = 5


class Results:
    def __init__(self, folder: Path, study: Study, protocol: Protocol) -> None:
        self.folder, self.study, self.protocol = folder, study, protocol
        self.summary_file = folder / f"{study.name}.csv"
        self._settings_file = _settings_file(folder, study.name)
        self._tables: dict[str, dict[Any, pd.DataFrame]] = {}  # as read, by run

    def check_settings(self) -> None:
        """Refuse to add runs to results that were measured in another way."""
        if not self._settings_file.exists():
            if self.summary_file.exists():
                raise InputError(
                    f"{self.summary_file} exists, without the {self._settings_file.name} that "
                    "would say how it was measured; choose another --out"
                )
            return
        saved = _read_settings(self._settings_file)
        differing = [name for name, now in self._settings().items() if saved.get(name) != now]
        if differing:
            raise InputError(
                f"{self._settings_file} was measured with other settings "
                f"({', '.join(differing)}); choose another --out"
            )

    def unfinished(self) -> list[Run]:
        if not self.summary_file.exists():
            return list(self.study.runs)
        finished = set(_keys(_read(self.summary_file)))
        return [run for run in self.study.runs if run.key not in finished]

    def runs(self, level: str, policy: str, preset: str = "tuned") -> list[Run]:
        """One per training seed. The preset is ignored for a policy that has none."""
        case = self.study.cases[level]
        return [r for r in self.study.runs if r[:2] == (case, policy) and r.preset in (preset, "")]

    def by_seed(self, table: str, column: str, *which: str) -> np.ndarray:
        """[training seed, row] values of the `runs` that `which` picks."""
        return np.array([self.rows(table, run, column)[column] for run in self.runs(*which)])

    def daily(self, figure: str, *which: str) -> np.ndarray:
        return self.by_seed("days", figure, *which)

    def gain(self, figure: str, level: str, *policy: str) -> np.ndarray:
        """[training seed, day] differences from Myopic."""
        return self.daily(figure, level, *policy) - self.daily(figure, level, "myopic")

    def rows(self, table: str, run: Run, *figures: str) -> pd.DataFrame:
        """A finished run's rows in their proper order. Each of `figures` must be a number."""
        if table not in self._tables:
            self._tables[table] = dict(list(self._read(table).groupby(KEYS)))
        path, rows = self._file(table), self._tables[table].get(run.key)
        if rows is None:
            raise InputError(f"{path} has no rows for {run.name}")
        try:
            rows = in_order(path, rows, **self._row_names(table, run))
        except InputError as error:
            raise InputError(f"{error} of {run.name}") from None
        for figure in figures:
            if figure not in rows or not np.isfinite(rows[figure]).all():
                raise InputError(f"{path}: a value of {figure} is missing for {run.name}")
        return rows

    def add(self, run: Run, tables: Mapping[str, pd.DataFrame]) -> None:
        unfinished = set(self.unfinished()) - {run}
        self._tables.clear()
        if not self._settings_file.exists():
            versions = {name: version(name) for name in _LIBRARIES}
            record = {"format_version": FORMAT_VERSION, **self._settings(), "versions": versions}
            write_atomically(self._settings_file, json.dumps(record, indent=2) + "\n")
        for name in ("days", *self.study.details):
            if name in tables:
                self._replace_rows(name, run, tables[name])
        rows = [self._summary(r, unfinished) for r in self.study.runs if r not in unfinished]
        _write(self.summary_file, pd.DataFrame(rows))

    def _file(self, table: str) -> Path:
        return self.folder / f"{self.study.name}-{table}.csv"

    def _row_names(self, table: str, run: Run) -> dict[str, Sequence[Any]]:
        if table == "days":
            return {"day": range(self.protocol.test_days)}
        if table == "curves":
            last = run.training_days(self.protocol)
            return {"days": [*range(CURVE_STEP_DAYS, last, CURVE_STEP_DAYS), last]}
        scenario = run.case.load()
        if table == "homes":
            return {"home": [city.name for city in scenario.cities]}
        return {"line": surge_lines(scenario), "horizon": range(scenario.day.horizons)}

    def _read(self, table: str) -> pd.DataFrame:
        texts, numbers = _ROW_NAMES[table]
        return _read(self._file(table), texts, numbers)

    def _replace_rows(self, name: str, run: Run, rows: pd.DataFrame) -> None:
        table = rows.assign(**dict(zip(KEYS, run.key, strict=True)))[[*KEYS, *rows]]
        if self._file(name).exists():
            earlier = self._read(name)
            table = pd.concat([earlier[[key != run.key for key in _keys(earlier)]], table])
        # In the catalogue's order, so that the files do not depend on which run ended first.
        place = {run.key: number for number, run in enumerate(self.study.runs)}
        order = np.argsort([place.get(key, len(place)) for key in _keys(table)], kind="stable")
        _write(self._file(name), table.iloc[order])

    def _summary(self, run: Run, unfinished: set[Run]) -> dict[str, Any]:
        row: dict[str, Any] = {
            "level": next(level for level, case in self.study.cases.items() if case == run.case),
            **dict(zip(KEYS, run.key, strict=True)),
            "scenario": run.case.scenario,
            "changes": " ".join(run.case.changes),
            "matching": self.protocol.matching,
            "training_days": run.training_days(self.protocol),
            "test_days": self.protocol.test_days,
            "test_seed": self.protocol.test_seed,
        }
        compared, others = ["profit", "fulfilment"], ["utilisation", "departures_without_slot"]
        own, baseline = self.rows("days", run, *compared, *others), Run(run.case, "myopic")
        myopic = None if baseline in unfinished else self.rows("days", baseline, *compared)
        for figure in compared:
            row[figure], row[f"{figure}_95"] = estimate(own[figure])
            gain = (None, None) if myopic is None else estimate(own[figure] - myopic[figure])
            row[f"{figure}_over_myopic"], row[f"{figure}_over_myopic_95"] = gain
        return row | own[others].mean().to_dict()

    def _settings(self) -> dict[str, Any]:
        learners = {(run.unablated.policy, run.preset) for run in self.study.runs if run.preset}
        settings = {
            "protocol": self.protocol._asdict(),
            "cases": {
                case.name: {
                    "scenario": case.scenario,
                    "changes": case.changes,
                    "sha256": hashlib.sha256(to_toml(case.load()).encode()).hexdigest(),
                }
                for case in self.study.cases.values()
            },
            "learners": {
                f"{name} {preset}": find_algorithm(name).preset(preset).model_dump()
                for name, preset in sorted(learners)
            },
            "planner": Constants()._asdict(),
        }
        return json.loads(json.dumps(settings))


def saved_studies(folder: Path) -> dict[str, Results]:
    """The studies that have been begun in `folder`, each with the protocol that it records."""
    saved = {}
    for name in studies():
        if (path := _settings_file(folder, name)).exists():
            protocol = _saved_protocol(path)
            saved[name] = Results(folder, studies(protocol)[name], protocol)
    return saved


def _settings_file(folder: Path, study: str) -> Path:
    return folder / f"{study}.json"


def _saved_protocol(path: Path) -> Protocol:
    try:
        return TypeAdapter(Protocol).validate_python(_read_settings(path).get("protocol"))
    except ValidationError as error:
        fault = error.errors()[0]
    name = ".".join(map(str, ("protocol", *fault["loc"])))
    raise InputError(f"cannot read {path}: {name}: {fault['msg']}")


def _read_settings(path: Path) -> dict[str, Any]:
    try:
        return read_record(path, FORMAT_VERSION)
    except (KeyError, TypeError):
        raise InputError(f"cannot read {path}: it has no format_version") from None


def _keys(table: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(table[KEYS].itertuples(index=False, name=None))


def _read(path: Path, texts: Sequence[str] = (), numbers: Sequence[str] = ()) -> pd.DataFrame:
    table = read_rows(path, [*KEYS, *texts], numbers)
    # pandas saves a column of whole numbers with gaps as 0.0, 1.0, ...
    return table.assign(training_seed=table["training_seed"].str.removesuffix(".0"))


def _write(path: Path, table: pd.DataFrame) -> None:
    write_table(path, table.round(_DECIMALS).convert_dtypes())
