"""Which column holds which field, from the words of the header."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from intercity_env.errors import InputError, did_you_mean
from intercity_env.trips.reading.words import RARER, UNKNOWN, meanings


def _end_patterns(end: str) -> dict[str, str]:
    return {
        f"{end}_lat": f"{end} lat [point area name order trip passengers ?] | {end} y [point]",
        f"{end}_lon": f"{end} lon [point area name order trip passengers ?] | {end} x [point]",
        f"{end}_point": f"{end} lat lon [point ?] | {end} point",
        f"{end}_place": f"{end} name [area point trip id ?] | {end} [area point trip] "
        f"| {end} [area point trip id count passengers ?]",
        f"{end}_earliest": f"{end} earliest [time date window]",
        f"{end}_latest": f"{end} latest [time date window]",
    }


# Alternatives, best first: the meanings that a header needs, and [those that it may also have].
_TRIP_PATTERNS = {
    **_end_patterns("pickup"),
    **_end_patterns("dropoff"),
    "pickup_time": "pickup time [date order trip passengers seconds ?] | time [date] "
    "| pickup | trip time [date]",
    "pickup_date": "pickup date [order trip ?] | date [trip]",
    "dropoff_time": "dropoff time [date order trip passengers seconds ?] | dropoff",
    "dropoff_date": "dropoff date [order trip ?]",
    "booked": "booked time [date order trip seconds ?] | order time [date] | booked",
    "booked_date": "booked date [order trip ?] | order date",
    "passengers": "passengers count [total trip order booked pickup] "
    "| passengers [total trip order booked pickup]",
    "fare": "fare [amount price trip order per passengers] | fare total [amount trip order] "
    "| price [amount total trip order per passengers] | amount [total trip order per passengers]",
    "distance": "distance [trip total order km miles metres] | km [trip total count] "
    "| miles [trip total]",
    "duration": "duration [trip total order time seconds minutes hours] "
    "| trip seconds [time] | trip minutes [time] | trip time [hours] | minutes | seconds",
}
_CITY_PATTERNS = {
    "city_name": "name [area] | area | name ? [area]",
    "city_lat": "lat [name point area ?] | y",
    "city_lon": "lon [name point area ?] | x",
    "city_point": "lat lon [name point] | point [name]",
    "city_radius": "radius [name area km miles metres ?]",
}
_ZONE_PATTERNS = {
    "zone_id": "id [area point name ?] | count [area point] | name [area point ?] | area [?] "
    "| point | dropoff",
    "zone_lat": "lat [name point area ?] | y [area point]",
    "zone_lon": "lon [name point area ?] | x [area point]",
    "zone_point": "lat lon [area point] | point [area ?]",
}
_PATTERNS = _TRIP_PATTERNS | _CITY_PATTERNS | _ZONE_PATTERNS
FIELDS = tuple(_PATTERNS)
# Which of several columns holds one of these is left to what their cells match.
_NAMES = ("pickup_place", "dropoff_place", "zone_id")
_POINT = re.compile(r"\d[.,]\d+[,;\s\uff0c]+[+-]?\d")

Sample = Sequence[Sequence[str]]  # by position, some of a column's filled cells


class Layout(NamedTuple):
    """A kind of file: its fields, and the groups of them of which it needs one each."""

    fields: tuple[str, ...]
    required: tuple[tuple[str, ...], ...]


TRIPS = Layout(
    tuple(_TRIP_PATTERNS),
    (
        ("pickup_lat", "pickup_point", "pickup_place"),
        ("pickup_lon", "pickup_point", "pickup_place"),
        ("dropoff_lat", "dropoff_point", "dropoff_place"),
        ("dropoff_lon", "dropoff_point", "dropoff_place"),
        ("pickup_time", "pickup_date", "pickup_earliest", "booked", "booked_date"),
    ),
)
# Trips whose time is optional.
LEGS = Layout(TRIPS.fields, TRIPS.required[:-1])
CITIES = Layout(
    tuple(_CITY_PATTERNS), (("city_name",), ("city_lat", "city_point"), ("city_lon", "city_point"))
)
ZONES = Layout(
    tuple(_ZONE_PATTERNS), (("zone_id",), ("zone_lat", "zone_point"), ("zone_lon", "zone_point"))
)


@lru_cache(maxsize=4096)
def _ranks(header: str) -> dict[str, tuple[int, ...]]:
    """The fields that a header could name, each with how good a name it is: the least is best."""
    words = meanings(header)
    is_rarer, words = RARER in words, words - {RARER}
    if is_rarer and words >= {"area", "time"}:  # the time at a station
        words -= {"area"}
    ranks: dict[str, tuple[int, ...]] = {}
    for field, patterns in _PATTERNS.items():
        for rank, pattern in enumerate(patterns.split("|")):
            needed, _, allowed = pattern.strip("] ").partition("[")
            if set(needed.split()) <= words <= {*needed.split(), *allowed.split()}:
                ranks.setdefault(field, (is_rarer, rank, UNKNOWN in words, is_in_utc(header)))
    return ranks


def is_in_utc(header: str) -> bool:
    return re.search(r"(?<![a-z])utc(?![a-z]| ?[+-]\d)|[a-z]U(TC|tc)$", header, re.I) is not None


def header_score(cells: Sequence[str], layout: Layout, chosen: Mapping[str, str]) -> int:
    """Two for each need of `layout` that a row would meet as the header; one if only by a place."""
    cells = [cell for cell in cells if any(map(str.isalpha, cell))]
    plain = {_plain(cell) for cell in cells}
    scores = {field: 2 - field.endswith("_place") for cell in cells for field in _ranks(cell)}
    scores |= {field: 2 for field, header in chosen.items() if _plain(header) in plain}
    return sum(max(scores.get(field, 0) for field in group) for group in layout.required)


def find_columns(
    header: Sequence[str],
    layout: Layout,
    chosen: Mapping[str, str],
    unused: Collection[str] = (),
    sample: Sample | None = None,
) -> dict[str, int]:
    """The position of each field. `chosen` is what `--column` said; it comes first."""
    positions = {
        field: locate(name, header, f"--column {field}={name}", f'--column "{field}={{}}"')
        for field, name in chosen.items()
        if field in layout.fields and name.strip()
    }
    doubts = []
    # A whole point is wanted only where separate coordinates are missing, and a name after that.
    for field in sorted(layout.fields, key=lambda field: (field in _NAMES, "_point" in field)):
        if field in chosen or field in unused or _is_covered(field, positions):
            continue
        candidates = _candidates(field, header, set(positions.values()), sample)
        if candidates:
            positions[field] = candidates[0]
        if len(candidates) > 1 and field not in _NAMES:
            doubts.append(_doubt(field, candidates, header, layout))
    missing = [group[0] for group in layout.required if positions.keys().isdisjoint(group)]
    if missing:
        doubts.append(_lack(missing, header))
    if doubts:
        raise InputError("\n  ".join(doubts))
    return {field: place for field, place in positions.items() if field not in unused}


def rivals(
    header: Sequence[str], positions: Mapping[str, int], chosen: Mapping[str, str]
) -> dict[str, list[int]]:
    """For each field of names or ids among `positions`, all the columns that could hold it."""
    taken = {place for field, place in positions.items() if field not in _NAMES or field in chosen}
    return {
        field: [place] if field in chosen else _candidates(field, header, taken, None)
        for field, place in positions.items()
        if field in _NAMES
    }


def seat_labels(header: Sequence[str], sample: Sample | None) -> list[int]:
    """The columns that say which seat was sold, and not how many."""
    found = []
    for place, name in enumerate(header):
        if label := re.fullmatch(r"(?:seat|座位)(|num|numbers?|nos?|nr|号)\W*", _plain(name)):
            cells = sample[place] if sample else []
            are_counts = all(map(str.isdigit, cells)) and 2 * cells.count("1") > len(cells)
            found += [] if are_counts and label[1] in ("", "num") else [place]
    return found


def check_field_names(chosen: Mapping[str, str]) -> None:
    for field in chosen:
        if field not in FIELDS:
            raise InputError(f"--column {field}: no such field; {did_you_mean(field, FIELDS)}")


def places_named(name: str, header: Sequence[str]) -> list[int]:
    """The columns that a header, or a number such as `#3`, may mean."""
    places = [place for place, cell in enumerate(header) if cell == name.strip()] or [
        place for place, cell in enumerate(header) if _plain(cell) == _plain(name)
    ]
    if not places and re.fullmatch(r"#\d{1,6}", name) and 1 <= int(name[1:]) <= len(header):
        return [int(name[1:]) - 1]
    return places


def locate(name: str, header: Sequence[str], flag: str, flag_with_number: str) -> int:
    places = places_named(name, header)
    if not places:
        raise InputError(f"{flag}: no such column; {did_you_mean(name, header)}")
    if len(places) > 1:
        flags = " or ".join(flag_with_number.replace("{}", f"#{place + 1}") for place in places)
        raise InputError(f"{len(places)} columns are named {name!r}; choose with {flags}")
    return places[0]


def _is_covered(field: str, positions: Mapping[str, int]) -> bool:
    end, _, part = field.partition("_")
    is_whole = f"{end}_point" in positions or f"{end}_place" in positions
    if part in ("point", "place"):
        return is_whole or (f"{end}_lat" in positions and f"{end}_lon" in positions)
    return is_whole and part in ("lat", "lon")


def _candidates(
    field: str, header: Sequence[str], taken: set[int], sample: Sample | None
) -> list[int]:
    """The best columns for a field; or for one of names, all that could be, the best first."""
    ranks = {
        place: _ranks(name)[field]
        for place, name in enumerate(header)
        if field in _ranks(name)
        and place not in taken
        and _could_hold(field, name, sample[place] if sample else [])
    }
    if field in _NAMES:
        return sorted(ranks, key=lambda place: ranks[place][1:])
    for place in seat_labels(header, sample) if field == "passengers" else ():
        ranks.pop(place, None)
    best = [place for place, rank in ranks.items() if rank == min(ranks.values())]
    # Some exports have both where a rider meant to go and where the ride ended.
    reached = [place for place in best if "dropoff" in _plain(header[place])]
    meant = [place for place in best if "destination" in _plain(header[place])]
    return reached if reached and len(reached) + len(meant) == len(best) else best


def _could_hold(field: str, name: str, cells: Sequence[str]) -> bool:
    """A bare "departure" may be a time or a town, and a "pickup location" a point or a name."""
    if field in ("pickup_time", "dropoff_time") and "time" not in meanings(name):
        is_place = re.search(r"orig|dest|from|to$|source|target|起点|终点|目的|地|点", _plain(name))
        times = sum(
            bool(re.search(r"\d[:.h时点]\d|\d{3}|\d ?[ap]m", cell.lower())) for cell in cells
        )
        return not is_place and 2 * times >= len(cells)
    if field.endswith("_point") and cells:
        return any(map(_POINT.search, cells))
    if field == "duration" and _plain(name) in ("s", "sec", "min", "分", "秒"):  # of a clock
        return False
    if field == "fare" and cells:  # or else the name of a tariff
        return any(character.isdigit() for cell in cells for character in cell)
    return True


def _lack(missing: list[str], header: Sequence[str]) -> str:
    flags = " ".join(f"--column {field}=HEADER" for field in missing)
    ends = [end for end in ("pickup", "dropoff") if {f"{end}_lat", f"{end}_lon"} <= set(missing)]
    places = " ".join(f"--column {end}_place=HEADER" for end in ends)
    instead = f". For towns, zones or stations in place of coordinates: {places}" * bool(ends)
    return f"no column for {', '.join(missing)} among {_listed(header)}; add {flags}{instead}"


def _doubt(field: str, candidates: list[int], header: Sequence[str], layout: Layout) -> str:
    names = [header[place] for place in candidates]
    are_distinct = len(set(map(_plain, names))) == len(names)
    choices = [
        f"{field}={header[place] if are_distinct else f'#{place + 1}'}" for place in candidates
    ]
    flags = " or ".join(f'--column "{choice}"' for choice in choices)
    is_needed = any(field == group[0] for group in layout.required)
    ignore = "" if is_needed else f", or --column {field}= for neither"
    return f"{field} could be any of the columns {_listed(names)}; choose with {flags}{ignore}"


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name)).casefold()


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:40]) + (", ..." if names[40:] else "")
