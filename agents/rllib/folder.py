"""A training folder. One file holds the whole state; the policy and the curve are copies of it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from agents.algorithms import find_algorithm
from agents.networks.network import Arrays
from agents.rllib.algorithm import DayAlgorithm
from agents.rllib.config import DayConfig
from agents.rllib.curve import CSV_FILE, EVENT_FILES, CurveFiles, Row
from agents.saved import DESCRIPTION_FILE, WEIGHTS_FILE
from intercity_env.checking import check_format_version
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import from_toml, to_toml
from intercity_env.scenario.writing import write_road_table

FORMAT_VERSION = 1
STATE_FILE = "state.safetensors"
_SCENARIO_FILE = "scenario.toml"
_LOCK_FILE = ".lock"
_FILES = (STATE_FILE, DESCRIPTION_FILE, WEIGHTS_FILE, _SCENARIO_FILE, CSV_FILE, EVENT_FILES)
_MOST_DIFFERENCES_SHOWN = 5


@contextmanager
def locked(folder: Path, refusal: str) -> Iterator[None]:
    """Keep other runs out. The system lets go of the lock when a process is killed."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / _LOCK_FILE, blocking=False).acquire()
    except Timeout:
        raise InputError(refusal) from None
    with lock:
        yield


class SavedRun(NamedTuple):
    snapshot: Arrays
    curve: list[Row]

    @property
    def days(self) -> int:
        return self.snapshot["days"].item()


class RunFolder:
    def __init__(self, path: Path, config: DayConfig) -> None:
        self.path = path
        self._scenario = config.scenario
        self._identity = {
            "algorithm": config.algorithm,
            "preset": config.preset_name,
            "seed": config.seed,
            "matching": config.matching,
        }
        self.settings = config.settings
        self._curve_files = CurveFiles(path)

    @contextmanager
    def held(self) -> Iterator[None]:
        with locked(self.path, f"another run is training in {self.path}"):
            try:
                self._remove([f".{name}.*.tmp" for name in _FILES])  # of a run killed while saving
                yield
            finally:
                self._curve_files.close()

    def is_empty(self) -> bool:
        return all(path.name == _LOCK_FILE for path in self.path.iterdir())

    def clear(self) -> None:
        """Remove an earlier run's files, and no others."""
        self._remove(_FILES)

    def save(self, algorithm: DayAlgorithm, curve: list[Row]) -> None:
        scenario = to_toml(self._scenario)
        record = {
            "format_version": FORMAT_VERSION,
            **self._identity,
            "settings": self.settings.model_dump(),
            "scenario": scenario,
            "curve": curve,
        }
        state = save(algorithm.snapshot(), metadata={"run": json.dumps(record)})
        write_road_table(self.path, self._scenario)  # first, since the state names it
        write_atomically(self.path / STATE_FILE, state)
        algorithm.save_policy(self.path)
        write_atomically(self.path / _SCENARIO_FILE, scenario)
        self._curve_files.write(curve)

    def load(self) -> SavedRun:
        """The last save, if it was made with the same settings.

        Where a preset has changed since, `settings` become those that the run was started with.
        """
        path = self.path / STATE_FILE
        if not path.is_file():
            raise InputError(f"cannot resume {self.path}: it has no {STATE_FILE}")
        try:
            with safe_open(path, "np") as state:
                record = json.loads((state.metadata() or {})["run"])
                snapshot = {name: state.get_tensor(name) for name in state.offset_keys()}
            check_format_version(record["format_version"], FORMAT_VERSION)
            differences = self._differences(record)
            saved = SavedRun(snapshot, record["curve"])
        except (SafetensorError, KeyError, ValueError) as error:
            raise InputError(f"cannot resume from {path}: {error}") from None
        if differences:
            shown = "; ".join(differences[:_MOST_DIFFERENCES_SHOWN])
            raise InputError(f"cannot resume {self.path} with other settings: {shown}")
        return saved

    def _differences(self, record: dict[str, Any]) -> list[str]:
        """Another algorithm or preset changes many settings, so it is named alone."""
        scenario = from_toml(record["scenario"], folder=self.path)
        if differences := (
            list(_changes({name: record[name] for name in self._identity}, self._identity))
            or list(_changes(scenario.name, self._scenario.name, "scenario"))
            or list(_changes(scenario.model_dump(), self._scenario.model_dump(), "scenario"))
        ):
            return differences
        saved = self.settings.checked(record["settings"])
        algorithm = find_algorithm(record["algorithm"])
        self.settings = algorithm.as_started(record["preset"], self.settings, saved)
        return list(_changes(saved.model_dump(), self.settings.model_dump()))

    def _remove(self, patterns: list[str] | tuple[str, ...]) -> None:
        for pattern in patterns:
            for path in self.path.glob(pattern):
                path.unlink()


def _changes(saved: Any, now: Any, key: str = "") -> Iterator[str]:
    if isinstance(saved, tuple) and isinstance(now, tuple) and len(saved) == len(now):
        saved, now = dict(enumerate(saved)), dict(enumerate(now))
    if isinstance(saved, dict) and isinstance(now, dict):
        for name in saved | now:  # a scenario leaves out some settings that have their default
            before, after = (side.get(name, "unset") for side in (saved, now))
            yield from _changes(before, after, f"{key}.{name}" if key else name)
    elif saved != now:
        yield f"{key} was {saved!r:.80} and is now {now!r:.80}"
