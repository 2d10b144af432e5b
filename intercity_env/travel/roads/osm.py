"""Reading the roads of an OpenStreetMap file."""

import re
from array import array
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.travel.roads import tags

MAX_MEGABYTES = 250
MAX_ROAD_POINTS = 4_000_000
_CUT_IT = (
    "cut out the region of the cities, as with "
    "`osmium extract --bbox WEST,SOUTH,EAST,NORTH MAP -o SMALLER.osm.pbf`"
)
_UNITS_PER_DEGREE = 1e7

# Told what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


class TurnRule(NamedTuple):
    from_way: int
    node: int
    to_way: int
    is_only: bool  # the one turn that is allowed; otherwise one that is not


class Ways(NamedTuple):
    """The roads that a van may use. Ways and nodes are numbered from 0."""

    # By point, in order along each way:
    way: Ints
    node: Ints
    degrees: Floats  # NaN where the file lacks the node
    # By way:
    kmh: Floats  # [way, (forward, backward)]
    is_local: Flags
    has_doors: Flags
    # By node:
    delay_seconds: Floats
    turn_rules: list[TurnRule]


def read_ways(path: Path, progress: Progress) -> Ways:
    try:
        import osmium
    except ImportError:
        raise InputError("reading a map needs osmium: pip install 'intercity[roads]'") from None

    file = osmium.io.File(str(path), _format_of(path))
    try:
        return _read(osmium, file, progress)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path} is truncated or damaged ({error}); download it again") from None


def _format_of(path: Path) -> str:
    """By its content: a failed download keeps the name of a map."""
    if not path.is_file():
        raise InputError(f"the map {path} is {'a folder' if path.is_dir() else 'missing'}")
    if (megabytes := path.stat().st_size / 1e6) > MAX_MEGABYTES:
        raise InputError(
            f"{path} has {megabytes:,.0f} MB, above the limit of {MAX_MEGABYTES} MB; {_CUT_IT}"
        )
    with path.open("rb") as stream:
        start = stream.read(1000)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if re.search(rb"<osm[\s>]", start.replace(b"\0", b"")):  # UTF-16 too
        return "osm"
    if path.name.endswith((".osm.gz", ".osm.bz2")) and start.startswith((b"\x1f\x8b", b"BZh")):
        return f"osm{path.suffix}"
    raise InputError(
        f"{path} is {'not an OpenStreetMap file' if start else 'empty'}; "
        "a map in the format .osm.pbf or .osm is needed"
    )


def _read(osmium: Any, file: Any, progress: Progress) -> Ways:
    def roads() -> Any:
        classes = osmium.filter.TagFilter(*(("highway", kind) for kind in tags.CLASSES))
        return osmium.FileProcessor(file, osmium.osm.WAY).with_filter(classes)

    # Counting is several times quicker than reading, so a map that is too large is refused first.
    ways = points = 0
    for way in roads():
        ways, points = ways + 1, points + len(way.nodes)
        if points > MAX_ROAD_POINTS:
            raise InputError(
                f"has more than the limit of {MAX_ROAD_POINTS:,} road points; {_CUT_IT}"
            )

    # In a pass of their own, since an Overpass export may list the nodes after the ways.
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    with osmium.io.Reader(file, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, locations)

    road_of = cache(lambda pairs: tags.road_of(dict(pairs)))
    way_ids: dict[int, int] = {}
    kinds: list[tags.Road] = []
    sizes, cells = [], array("q")
    for count, way in enumerate(roads().with_filter(locations)):
        if count % 2000 == 0:
            progress("Reading the map", count, ways)
        road = road_of(tuple((key, value) for key, value in way.tags if key in tags.WAY_KEYS))
        if road is not None and way.id not in way_ids:
            way_ids[way.id] = len(kinds)
            kinds.append(road)
            sizes.append(len(way.nodes))
            for node in way.nodes:
                location = node.location
                cells.extend((node.ref, location.y, location.x))
    if not cells:
        raise InputError("has no road that a van may use; it may be truncated")

    table = np.frombuffer(cells, dtype=np.int64).reshape(-1, 3)
    node_ids, node = np.unique(table[:, 0], return_inverse=True)
    degrees = table[:, 1:] / _UNITS_PER_DEGREE
    degrees[(np.abs(degrees) > (90, 180)).any(axis=1)] = np.nan
    if np.isnan(degrees).all():
        raise InputError(
            "does not say where its roads lie: their nodes are missing, or have negative ids, "
            "which `osmium renumber` mends"
        )
    by_way = np.array(kinds, dtype=float)
    return Ways(
        way=np.repeat(np.arange(len(sizes)), sizes),
        node=node,
        degrees=degrees,
        kmh=by_way[:, :2],
        is_local=by_way[:, 2] > 0,
        has_doors=by_way[:, 3] > 0,
        delay_seconds=_delays(osmium, file, node_ids),
        turn_rules=list(_turn_rules(osmium, file, way_ids, node_ids)),
    )


def _delays(osmium: Any, file: Any, node_ids: Ints) -> Floats:
    seconds = np.zeros(len(node_ids))
    tagged = osmium.filter.KeyFilter("barrier", "highway", *tags.ACCESS_KEYS)
    for node in osmium.FileProcessor(file, osmium.osm.NODE).with_filter(tagged):
        if (number := _number(node_ids, node.id)) is not None:
            seconds[number] = tags.delay_seconds(node.tags)
    return seconds


def _turn_rules(
    osmium: Any, file: Any, way_ids: dict[int, int], node_ids: Ints
) -> Iterator[TurnRule]:
    """Those at a node. A restriction that runs along a way is passed over."""
    restrictions = osmium.filter.TagFilter(("type", "restriction"))
    for relation in osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(restrictions):
        members = {(member.role, member.type): member.ref for member in relation.members}
        if members.keys() >= {("from", "w"), ("via", "n"), ("to", "w")}:
            start, end = way_ids.get(members["from", "w"]), way_ids.get(members["to", "w"])
            node, rule = _number(node_ids, members["via", "n"]), tags.turn_rule(relation.tags)
            if rule and start is not None and node is not None and end is not None:
                yield TurnRule(start, node, end, rule == "only")


def _number(ids: Ints, wanted: int) -> int | None:
    found = int(ids.searchsorted(wanted))
    return found if found < len(ids) and ids[found] == wanted else None
