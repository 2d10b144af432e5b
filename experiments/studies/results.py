"""Reading a study's files. docs/studies.md describes them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from agents.algorithms import FIRST_RELEASED
from experiments.report.reading import in_order, read_record, read_rows
from experiments.studies.catalogue import CURVE_STEP_DAYS, Protocol, Run, Study, studies
from experiments.studies.measures import surge_lines
from intercity_env.checking import checked_section
from intercity_env.errors import InputError

FORMAT_VERSION = 1
KEYS = ["case", "policy", "preset", "training_seed"]
# Per table, the columns that tell a run's rows apart: those of text, then those of numbers.
_ROW_NAMES = {
    "days": ([], ["day"]),
    "curves": ([], ["days"]),
    "timeline": (["line"], ["horizon"]),
    "homes": (["home"], []),
}


class Results:
    def __init__(self, folder: Path, study: Study, protocol: Protocol) -> None:
        self.folder, self.study, self.protocol = folder, study, protocol
        self.summary_file = folder / f"{study.name}.csv"
        self.settings_file = _settings_file(folder, study.name)
        self._tables: dict[str, dict[Any, pd.DataFrame]] = {}  # as read, by run

    def unfinished(self) -> list[Run]:
        if not self.summary_file.exists():
            return list(self.study.runs)
        finished = set(run_keys(self._read(self.summary_file)))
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
            self._tables[table] = dict(list(self.read(table).groupby(KEYS)))
        path, rows = self.file(table), self._tables[table].get(run.key)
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

    def forget(self) -> None:
        """Call after a table has been written."""
        self._tables.clear()

    def file(self, table: str) -> Path:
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

    def read(self, table: str) -> pd.DataFrame:
        texts, numbers = _ROW_NAMES[table]
        return self._read(self.file(table), texts, numbers)

    def preset_today(self, saved: str) -> str:
        """These two studies have kept their settings, which the first release named otherwise."""
        was_renamed = self.study.name in ("architectures", "goals")
        return FIRST_RELEASED.get(saved, saved) if was_renamed else saved

    def _read(
        self, path: Path, texts: Sequence[str] = (), numbers: Sequence[str] = ()
    ) -> pd.DataFrame:
        table = read_rows(path, [*KEYS, *texts], numbers)
        return table.assign(
            preset=table["preset"].map(self.preset_today),
            # pandas saves a column of whole numbers with gaps as 0.0, 1.0, ...
            training_seed=table["training_seed"].str.removesuffix(".0"),
        )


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
    settings = read_settings(path)
    try:
        return checked_section(Protocol, settings, "protocol")
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from None


def read_settings(path: Path) -> dict[str, Any]:
    try:
        return read_record(path, FORMAT_VERSION)
    except (KeyError, TypeError):
        raise InputError(f"cannot read {path}: it has no format_version") from None


def run_keys(table: pd.DataFrame) -> list[tuple[str, ...]]:
    return list(table[KEYS].itertuples(index=False, name=None))
