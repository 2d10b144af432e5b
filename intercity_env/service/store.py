"""The SQLite file that holds all that the service knows."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario, from_toml, to_toml
from intercity_env.scenario.road_file import road_file
from intercity_env.service.errors import NotSaved

FORMAT_VERSION = 1
FILE_NAME = "service.sqlite"
_APPLICATION_ID = int.from_bytes(b"ICTY")

_SCHEMA = f"""
BEGIN;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE scenarios (id INTEGER PRIMARY KEY, toml TEXT NOT NULL, roads BLOB);
CREATE TABLE tokens (
    id TEXT PRIMARY KEY, hash TEXT NOT NULL UNIQUE, role TEXT NOT NULL, channel TEXT, van INTEGER,
    issued_at TEXT NOT NULL, is_revoked INTEGER NOT NULL);
CREATE TABLE days (
    date TEXT PRIMARY KEY, scenario INTEGER NOT NULL, start TEXT NOT NULL, minute REAL NOT NULL,
    is_finished INTEGER NOT NULL);
CREATE TABLE bookings (
    serial INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, date TEXT, entry TEXT NOT NULL,
    rider TEXT);
CREATE INDEX bookings_by_date ON bookings (date);
CREATE TABLE plans (date TEXT, van INTEGER, plan TEXT NOT NULL, PRIMARY KEY (date, van));
CREATE TABLE courses (date TEXT, van INTEGER, course TEXT NOT NULL, PRIMARY KEY (date, van));
CREATE TABLE reports (van INTEGER, id TEXT, report TEXT NOT NULL, PRIMARY KEY (van, id));
CREATE TABLE positions (van INTEGER PRIMARY KEY, time TEXT, latitude REAL, longitude REAL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""

Write = tuple[str, Sequence[Any]]  # a statement and its values


class Store:
    """Only one at a time can be open on a folder."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, and the state needs a folder")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.path = folder / FILE_NAME
        self.is_failing = False
        self._lock = FileLock(folder / "service.lock", thread_local=False)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"another process is already serving from {folder}") from None
        try:
            self._connection = _open(self.path)
        except BaseException:
            self._lock.release()
            raise

    def close(self) -> None:
        self._connection.close()
        self._lock.release()

    def read(self, query: str, *values: Any) -> list[Any]:
        return self._connection.execute(query, values).fetchall()

    def write(self, writes: Iterable[Write]) -> None:
        """All of them are on the disk when this returns, and none if it raises."""
        try:
            with self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                for statement, values in writes:
                    self._connection.execute(statement, values)
        except sqlite3.OperationalError as error:
            self.is_failing = True
            raise NotSaved(
                f"The service cannot write to its disk ({error}), so this was not done."
            ) from error
        self.is_failing = False

    def setting(self, name: str) -> str | None:
        rows = self.read("SELECT value FROM settings WHERE name = ?", name)
        return rows[0][0] if rows else None

    def scenario(self, number: int) -> Scenario:
        [(toml, roads)] = self.read("SELECT toml, roads FROM scenarios WHERE id = ?", number)
        table = roads and road_file(roads)  # while it is held, the text finds it by its name
        scenario = from_toml(toml, f"a scenario in {self.path}")
        del table
        return scenario

    def number_of(self, scenario: Scenario) -> tuple[int, list[Write]]:
        """The scenario's number, and what stores it if it is new."""
        toml = to_toml(scenario)
        if known := self.read("SELECT id FROM scenarios WHERE toml = ?", toml):
            return known[0][0], []
        # An earlier release may have written the same scenario with fewer settings.
        for (number,) in self.read("SELECT DISTINCT scenario FROM days WHERE NOT is_finished"):
            if to_toml(self.scenario(number)) == toml:
                return number, []
        [(number,)] = self.read("SELECT coalesce(max(id), 0) + 1 FROM scenarios")
        roads = scenario.roads.table.content if scenario.roads else None
        return number, [("INSERT INTO scenarios VALUES (?, ?, ?)", (number, toml, roads))]

    def scrub(self) -> None:
        """Empty the write-ahead log, which still holds what has been overwritten."""
        try:
            [(is_busy, _, _)] = self.read("PRAGMA wal_checkpoint(TRUNCATE)")
        except sqlite3.OperationalError:
            is_busy = True
        if is_busy:
            raise NotSaved("It is erased, but old pages remain on the disk for now; ask again.")

    @contextmanager
    def reader(self) -> Iterator[sqlite3.Connection]:
        """A connection for another thread, which holds no write up."""
        with closing(sqlite3.connect(self.path)) as connection:
            yield connection

    def backup(self) -> BinaryIO:
        """A whole copy as of one moment, in a file that is gone once it is closed."""
        try:
            with (
                tempfile.TemporaryDirectory(prefix="intercity-") as folder,
                self.reader() as source,
            ):
                copy = Path(folder, FILE_NAME)
                source.execute("VACUUM INTO ?", (str(copy),))
                return copy.open("rb")
        except (OSError, sqlite3.OperationalError) as error:
            raise NotSaved(f"The copy could not be made ({error}).") from error


def set_setting(name: str, value: str) -> Write:
    return "INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value)


def _open(path: Path) -> sqlite3.Connection:
    path.touch(mode=0o600)
    connection = sqlite3.connect(path, timeout=0.1, isolation_level=None, check_same_thread=False)
    try:
        is_new = _check_format(connection, path)
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "fullfsync = ON"):
            connection.execute(f"PRAGMA {pragma}")
        connection.execute("PRAGMA secure_delete = ON")
        if is_new:
            connection.executescript(_SCHEMA)
    except (sqlite3.Error, InputError) as error:
        connection.close()
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} cannot be opened: {error}") from None
    return connection


def _check_format(connection: sqlite3.Connection, path: Path) -> bool:
    """Whether the file is still empty."""
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return True
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError(f"{path} is a database of some other program")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade intercity"
        )
    return False
