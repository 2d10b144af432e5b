"""What OpenStreetMap's tags mean for a van.

The speeds follow the car profile of OSRM (github.com/Project-OSRM/osrm-backend, profiles/car.lua).
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

KMH_BY_CLASS = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 85,
    "trunk_link": 40,
    "primary": 65,
    "primary_link": 30,
    "secondary": 55,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 20,
    "unclassified": 25,
    "residential": 25,
    "road": 25,
    "service": 15,
    "living_street": 10,
}
# These are for vans only where their tags say so.
_OTHER_CLASSES = ("track", "pedestrian")
CLASSES = (*KMH_BY_CLASS, *_OTHER_CLASSES)
_OTHER_KMH = 10
_SHARE_OF_LIMIT = 0.8
_NAMED_LIMITS = {
    "none": 140,
    "motorway": 130,
    "trunk": 110,
    "nsl_dual": 112,
    "nsl_single": 96,
    "rural": 90,
    "urban": 50,
    "walk": 7,
}
_TOP_KMH = {
    "surface": {
        **dict.fromkeys(("cement", "compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "metal", "bricks"), 60),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "sett", "wood"), 40),
        **dict.fromkeys(("ground", "dirt", "grass", "grass_paver"), 40),
        **dict.fromkeys(("cobblestone", "clay"), 30),
        **dict.fromkeys(("earth", "stone", "rocky", "sand"), 20),
        "mud": 10,
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {
        "intermediate": 80,
        "bad": 40,
        "very_bad": 20,
        "horrible": 10,
        "very_horrible": 5,
    },
}
_CRAMPED_SERVICES = {"alley", "parking", "parking_aisle", "driveway", "drive-through"}

_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
ACCESS_KEYS = (*_VEHICLES, "access")
_CLOSED = {"no", "agricultural", "forestry", "emergency", "psv", "bus", "military"}
_LOCAL = {"private", "destination", "delivery", "customers", "permit"}
_OPEN = {"yes", "permissive", "designated"}
_CLOSING_TAGS = {
    ("area", "yes"),
    ("oneway", "reversible"),
    ("impassable", "yes"),
    ("smoothness", "impassable"),
    ("service", "emergency_access"),
}
_SMALLEST_LIMITS = {"maxheight": 2.0, "maxwidth": 2.0, "width": 2.0, "maxweight": 2.0}  # m or t

_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
_PASSABLE = {"no", "entrance", "arch", "cattle_grid", "toll_booth", "border_control", "sally_port"}
_GATE_SECONDS = 60.0
_SIGNAL_SECONDS = 2.0

WAY_KEYS = frozenset(
    ("highway", "junction", "tunnel", "lanes", "source:maxspeed", "maxspeed:type")
).union(
    (key + side for key in ("maxspeed", *ACCESS_KEYS) for side in ("", ":forward", ":backward")),
    (f"oneway:{vehicle}" for vehicle in _VEHICLES),
    (key for key, _ in _CLOSING_TAGS),
    _TOP_KMH,
    _SMALLEST_LIMITS,
    ["maxspeed:advisory"],
)


class Road(NamedTuple):
    forward_kmh: float  # 0 where that direction is closed
    backward_kmh: float
    is_local: bool  # only for those who have business on it
    has_doors: bool


def road_of(tags: Tags) -> Road | None:
    """None for a way that no van may use. Only `WAY_KEYS` are looked at."""
    if not _CLOSING_TAGS.isdisjoint(tags.items()) or _is_too_small(tags):
        return None
    kind = tags["highway"]
    oneway = _first(tags, *(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
    if not oneway and (kind == "motorway" or tags.get("junction") in ("roundabout", "circular")):
        oneway = "yes"
    forward = 0 if oneway in ("-1", "reverse") else _kmh(tags, "forward")
    backward = 0 if oneway in ("yes", "true", "1") else _kmh(tags, "backward")
    if not (forward or backward):
        return None
    is_local = _first(tags, *ACCESS_KEYS) in _LOCAL
    is_cramped = (
        _metres(tags.get("width", "")) < 4
        or (tags.get("lanes") == "1" and forward and backward)
        or tags.get("service") in _CRAMPED_SERVICES
        or oneway == "alternating"
    )
    share = 0.5 if is_cramped or is_local else 1.0
    has_doors = not kind.startswith("motorway") and tags.get("tunnel") != "yes"
    return Road(share * forward, share * backward, is_local, has_doors)


def delay_seconds(tags: Tags) -> float:
    """What it takes to pass a node: infinity at a barrier."""
    access, barrier = _first(tags, *ACCESS_KEYS), tags.get("barrier", "no")
    if access in _CLOSED:
        return math.inf
    if barrier in _GATES:
        return _GATE_SECONDS
    lets_pass = (
        access
        or barrier in _PASSABLE
        or tags.get("bollard") == "rising"
        or (barrier == "kerb" and tags.get("kerb") != "raised")
        or (barrier == "height_restrictor" and not _is_too_small(tags))
    )
    if not lets_pass:
        return math.inf
    return _SIGNAL_SECONDS if tags.get("highway") == "traffic_signals" else 0.0


def turn_rule(tags: Tags) -> str | None:
    """Of a restriction that binds a van: "no" or "only"."""
    if not set(re.split(r"\s*;\s*", tags.get("except", ""))).isdisjoint(_VEHICLES):
        return None
    value = _first(tags, *(f"restriction:{vehicle}" for vehicle in _VEHICLES), "restriction")
    rule = value.partition("_")[0]
    return rule if rule in ("no", "only") and not value.endswith("_on_red") else None


def _kmh(tags: Tags, side: str) -> float:
    access = _first(tags, *(name for key in ACCESS_KEYS for name in (f"{key}:{side}", key)))
    kind = tags["highway"]
    if access in _CLOSED or (kind in _OTHER_CLASSES and access not in _OPEN):
        return 0.0
    keys = ("maxspeed:advisory", f"maxspeed:{side}", "maxspeed", "source:maxspeed", "maxspeed:type")
    kmh = _SHARE_OF_LIMIT * _limit_kmh(_first(tags, *keys)) or KMH_BY_CLASS.get(kind, _OTHER_KMH)
    return min(kmh, *(top.get(tags.get(key, ""), kmh) for key, top in _TOP_KMH.items()))


def _limit_kmh(text: str) -> float:
    """From `50`, `30 mph`, `none`, `DE:urban` or `DE:zone30`; 0 if it says nothing credible."""
    text = text.lower()
    if found := re.match(r"\s*(?:\w\w:zone:?)?(\d+(?:\.\d+)?)\s*(mph)?", text):
        kmh = float(found[1]) * (1.609344 if found[2] else 1)
        return kmh if 3 <= kmh <= 160 else 0.0
    return _NAMED_LIMITS.get(text.rpartition(":")[2], 0.0)


def _is_too_small(tags: Tags) -> bool:
    return any(_metres(tags.get(key, "")) < least for key, least in _SMALLEST_LIMITS.items())


def _metres(text: str) -> float:
    """From `2.5`, `2,5 m` or `6'6"`; infinity if it gives no size. Tonnes read as metres do."""
    found = re.match(r"(\d+(?:[.,]\d+)?)\s*(?:('|ft)\s*(\d*))?", text)
    size = float(found[1].replace(",", ".")) if found else 0.0
    if found and found[2]:
        size = 0.3048 * size + 0.0254 * int(found[3] or 0)
    return size or math.inf


def _first(tags: Tags, *keys: str) -> str:
    return next((tags[key] for key in keys if key in tags), "")
