"""The cases of a what-if sweep: one checked scenario per value of a setting."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.cautions import cautions
from intercity_env.scenario.changes import Changes
from intercity_env.trips.options import ReadOptions, TableSource, name_of

if TYPE_CHECKING:
    from intercity_env.trips.replay import TripDays

MAX_VALUES = 100

_ONLY_FOR_SAMPLED_DAYS = ("demand.scale", "demand.surprise")
_PIECE = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)


class Case(NamedTuple):
    value: int | float | str
    scenario: Scenario
    trips: "TripDays | None" = None


def cases_of(scenario: Scenario, vary: Mapping[str, Iterable[Any]] | str) -> tuple[str, list[Case]]:
    """The key and the cases of `KEY=V1,V2,...`, or of `{KEY: [V1, V2, ...]}`."""
    key, changes = _listed_in_text(vary) if isinstance(vary, str) else _listed(vary)
    if len(changes) > MAX_VALUES:
        raise InputError(f"--vary has {len(changes):,} values, above the limit of {MAX_VALUES}")
    cases: list[Case] = []
    for text, change in changes:
        try:
            changed = load_scenario(scenario, change)
        except InputError as error:
            raise InputError(f"--vary {key}={text}: {error}") from None
        if any(case.scenario == changed for case in cases):
            raise InputError(f"--vary lists {key}={text} twice; commas part values, not decimals")
        cases.append(Case(_number_or_text(text), changed))
    return key, cases


def with_trips(
    key: str, cases: list[Case], source: TableSource, reading: ReadOptions
) -> list[Case]:
    """The file is read for each case, because the settings decide which of its rows are used."""
    from intercity_env.trips.replay import load_trip_days

    if key in _ONLY_FOR_SAMPLED_DAYS:
        raise InputError(
            f"{key} does not change the trips of --orders; "
            "leave --orders out to sweep the demand fitted to them"
        )
    trips = [load_trip_days(source, case.scenario, reading) for case in cases]
    for case, own in zip(cases, trips, strict=True):
        if own.dates != trips[0].dates:
            raise InputError(
                f"{name_of(source, 'trips')} has trips on other dates at {key}={case.value} "
                f"than at {cases[0].value}; choose common ones with --from-date and --to-date"
            )
    return [case._replace(trips=own) for case, own in zip(cases, trips, strict=True)]


def case_notes(key: str, cases: list[Case]) -> list[str]:
    """What to know of the orders: once where it holds for every case, and otherwise per case."""
    notes = [case.trips.notes if case.trips else cautions(case.scenario) for case in cases]
    common = [note for note in notes[0] if all(note in own for own in notes)]
    return common + [
        f"At {key}={case.value}: {note.strip()}"
        for case, own in zip(cases, notes, strict=True)
        for note in own
        if note not in common
    ]


def _listed_in_text(vary: str) -> tuple[str, list[tuple[str, Changes]]]:
    key, _, listed = (part.strip() for part in vary.partition("="))
    texts = _split_values(listed)
    if not key or not all(texts):
        raise InputError(f"--vary {vary} should read KEY=V1,V2,..., as in fleet.scale=0.8,1,1.2")
    return key, [(text, [f"{key}={text}"]) for text in texts]


def _listed(vary: Mapping[str, Iterable[Any]]) -> tuple[str, list[tuple[str, Changes]]]:
    if isinstance(vary, Mapping) and len(vary) == 1:
        ((key, values),) = vary.items()
        is_several = isinstance(values, Iterable) and not isinstance(values, str)
        if is_several and (listed := list(values)):
            return key, [(str(value), {key: value}) for value in listed]
    raise InputError(
        f"vary is {vary!r:.200}; expected one setting and its values, "
        "as in {'fleet.scale': [0.8, 1, 1.2]}"
    )


def _split_values(listed: str) -> list[str]:
    """At the commas outside brackets and quotes, so that a value may be a list."""
    values, depth = [""], 0
    for piece in _PIECE.findall(listed):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and depth == 0:
            values.append("")
        else:
            values[-1] += piece
    return [value.strip() for value in values]


def _number_or_text(text: str) -> int | float | str:
    for parse in (int, float):
        with suppress(ValueError, OverflowError):
            if math.isfinite(number := parse(text)):
                return number
    return text
