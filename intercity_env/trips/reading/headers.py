"""Which column holds which field, from the words of the header."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from intercity_env.errors import InputError, did_you_mean

_SYNONYMS = {
    "pickup": "pickup pick pu origin orig ori org o start starting started from source src "
    "departure depart dep boarding geton 上车 上客 起点 出发 起始 始发 开始 起 接客 接驾 乘车 "
    "用车 发车 出行 预约",
    "dropoff": "dropoff drop do destination dest dst des d end ending ended to target arrival "
    "arrive arr alighting getoff finish 下车 下客 终点 目的 到达 结束 终止 终 送达 抵达",
    "booked": "booked booking book created create creation request requested reservation "
    "reserved placed ordered 下单 预订 预定 创建 叫车 呼叫 发单",
    "lat": "lat latitude 纬度",
    "lon": "lon lng long longitude 经度",
    "x": "x",
    "y": "y",
    "point": "point location loc position pos coordinates coordinate coords coord geom "
    "geometry 坐标 位置",
    "time": "time timestamp stamp ts at dt tm when 时间 时刻 时间戳",
    "date": "date day 日期",
    "earliest": "earliest 最早",
    "latest": "latest deadline 最晚 最迟",
    "window": "window tw 窗",
    "passengers": "passengers passenger pax party people persons person riders rider seats seat "
    "travellers travelers headcount 乘客 人数 人 座位 客数",
    "count": "count cnt num number no n nr size qty quantity 数 数量",
    "fare": "fare 车费 票价 运费",
    "price": "price fee charge revenue 价格 费用 单价 价",
    "amount": "amount amt cost paid 金额 实付",
    "total": "total 总",
    "per": "per each unit 每 人均",
    "distance": "distance dist mileage 里程 距离",
    "duration": "duration elapsed 时长 耗时 用时",
    "km": "km kms kilometers kilometres kilometer kilometre 公里 千米",
    "miles": "miles mile mi 英里",
    "metres": "m meters metres meter metre 米",
    "seconds": "s sec secs seconds 秒",
    "minutes": "min mins minutes 分钟 分",
    "hours": "h hr hrs hours 小时",
    "order": "order 订单",
    "trip": "trip ride travel journey driving 行程 行驶",
    "name": "name city town label 名称 名字 名 城市 地名 市",
    "area": "area zone place region 区域 地区",
    "radius": "radius r 半径",
    "id": "id code type status flag timezone tz offset week weekday month wait waiting "
    "delay 等待 编号 类型 状态 时区",
    # Words that add nothing.
    "": "up off of in the local utc deg degrees gps wgs centre center centroid usd eur gbp cny "
    "rmb yuan tpep lpep 的 地 点 地点 度 元 中心 服务",
}
_MEANING = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split()}
_SIMPLIFIED = str.maketrans(
    "車時間點緯經數發開終結達單預訂約費價額離長稱徑標區員",
    "车时间点纬经数发开终结达单预订约费价额离长称径标区员",
)
_UNKNOWN = "?"
_UNITS = frozenset({"km", "miles", "metres", "seconds", "minutes", "hours"})


def _end_patterns(end: str) -> dict[str, str]:
    return {
        f"{end}_lat": f"{end} lat [point area name order trip passengers ?] | {end} y [point]",
        f"{end}_lon": f"{end} lon [point area name order trip passengers ?] | {end} x [point]",
        f"{end}_point": f"{end} lat lon [point ?] | {end} point",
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
    "| trip seconds [time] | trip minutes [time] | trip time [hours]",
}
_CITY_PATTERNS = {
    "city_name": "name [area] | area | name ?",
    "city_lat": "lat [name point area ?] | y",
    "city_lon": "lon [name point area ?] | x",
    "city_point": "lat lon [name point] | point [name]",
    "city_radius": "radius [name area km miles metres ?]",
}
FIELDS = (*_TRIP_PATTERNS, *_CITY_PATTERNS)


class Layout(NamedTuple):
    """A kind of file: its fields, and the groups of them of which it needs one each."""

    fields: tuple[str, ...]
    required: tuple[tuple[str, ...], ...]


TRIPS = Layout(
    tuple(_TRIP_PATTERNS),
    (
        ("pickup_lat", "pickup_point"),
        ("pickup_lon", "pickup_point"),
        ("dropoff_lat", "dropoff_point"),
        ("dropoff_lon", "dropoff_point"),
        ("pickup_time", "pickup_date", "pickup_earliest", "booked", "booked_date"),
    ),
)
# Trips whose time is optional.
LEGS = Layout(TRIPS.fields, TRIPS.required[:-1])
CITIES = Layout(
    tuple(_CITY_PATTERNS), (("city_name",), ("city_lat", "city_point"), ("city_lon", "city_point"))
)


@lru_cache(maxsize=4096)
def meanings(header: str) -> frozenset[str]:
    """What the words of a header mean, however they are cased, spaced or joined."""
    text = unicodedata.normalize("NFKC", header[:200]).translate(_SIMPLIFIED)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    text = re.sub(r"经纬度?|纬经度?", "经度纬度", text).replace("/人", "每人")
    text = re.sub(r"(?<=passenger)\(s\)", "", text)
    text = re.sub(r"get[\W_]*(on|off)", r"get\1", text)
    text = re.sub(r"window[\W_]*(start|open|from)s?", "earliest", text)
    text = re.sub(r"window[\W_]*(end|close|to)s?", "latest", text)
    found = set()
    for word in re.findall(r"[a-z]+|[^\W_a-z\d]+", text):
        found.update(_split(word) or [_UNKNOWN])
    return frozenset(found - {""})


def _split(word: str, is_part: bool = False) -> list[str] | None:
    """The meanings of a word that is made of known words, such as `pickuplat`."""
    if word in _MEANING and not (is_part and len(word) == 1 and word.isascii()):
        return [_MEANING[word]]
    if len(word) > 40:
        return None
    for cut in range(len(word) - 1, 0, -1):
        head, rest = word[:cut], word[cut:]
        # A lone letter would match inside any word, so it counts only as in `olat`.
        if cut == 1 and head.isascii() and _MEANING.get(rest) not in ("lat", "lon"):
            continue
        if head in _MEANING and (tail := _split(rest, is_part=True)):
            return [_MEANING[head], *tail]
    if not word.isascii() and len(word) > 1:
        # Chinese has no spaces to set an unknown word apart.
        tail = _split(word[1:], is_part=True)
        return [_UNKNOWN, *tail] if tail else None
    return None


def unit_of(header: str) -> str | None:
    return min(meanings(header) & _UNITS, default=None)


@lru_cache(maxsize=4096)
def _ranks(header: str) -> dict[str, int]:
    """The fields that a header could name, each with how good a name it is: 0 is best."""
    words = meanings(header)
    ranks: dict[str, int] = {}
    for field, patterns in (_TRIP_PATTERNS | _CITY_PATTERNS).items():
        for rank, pattern in enumerate(patterns.split("|")):
            needed, _, allowed = pattern.strip("] ").partition("[")
            if set(needed.split()) <= words <= {*needed.split(), *allowed.split()}:
                ranks.setdefault(field, rank)
    return ranks


def header_score(cells: Sequence[str], layout: Layout, chosen: Mapping[str, str]) -> int:
    """How many of the needs of `layout` a row would meet as the header."""
    cells = [cell for cell in cells if any(map(str.isalpha, cell))]
    named = {field for cell in cells for field in _ranks(cell)}
    plain = {_plain(cell) for cell in cells}
    named |= {field for field, header in chosen.items() if _plain(header) in plain}
    return sum(not named.isdisjoint(group) for group in layout.required)


def find_columns(
    header: Sequence[str], layout: Layout, chosen: Mapping[str, str], unused: Collection[str] = ()
) -> dict[str, int]:
    """The position of each field. `chosen` is what `--column` said; it comes first."""
    positions = {
        field: _locate(field, name, header)
        for field, name in chosen.items()
        if field in layout.fields and name.strip()
    }
    doubts = []
    # A column that holds a whole point is wanted only where separate ones are missing.
    for field in sorted(layout.fields, key=lambda field: field.endswith("_point")):
        if field in chosen or field in unused or _is_covered(field, positions):
            continue
        candidates = _candidates(field, header, set(positions.values()))
        if candidates:
            positions[field] = candidates[0]
        if len(candidates) > 1:
            doubts.append(_doubt(field, candidates, header, layout))
    missing = [group[0] for group in layout.required if positions.keys().isdisjoint(group)]
    if missing:
        flags = " ".join(f"--column {field}=HEADER" for field in missing)
        doubts.append(f"no column for {', '.join(missing)} among {_listed(header)}; add {flags}")
    if doubts:
        raise InputError("\n  ".join(doubts))
    return {field: place for field, place in positions.items() if field not in unused}


def check_field_names(chosen: Mapping[str, str]) -> None:
    for field in chosen:
        if field not in FIELDS:
            raise InputError(f"--column {field}: no such field; {did_you_mean(field, FIELDS)}")


def _is_covered(field: str, positions: Mapping[str, int]) -> bool:
    end, _, part = field.partition("_")
    if part == "point":
        return f"{end}_lat" in positions and f"{end}_lon" in positions
    return part in ("lat", "lon") and f"{end}_point" in positions


def _candidates(field: str, header: Sequence[str], taken: set[int]) -> list[int]:
    ranks = {
        place: _ranks(name)[field]
        for place, name in enumerate(header)
        if field in _ranks(name) and place not in taken
    }
    if field in ("pickup_time", "dropoff_time"):
        # A bare "origin" or "to" is a place.
        places = r"orig|dest|from|to$|source|target|起点|终点|目的|地|点"
        ranks = {
            place: rank
            for place, rank in ranks.items()
            if "time" in meanings(header[place]) or not re.search(places, _plain(header[place]))
        }
    return [place for place, rank in ranks.items() if rank == min(ranks.values())]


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


def _locate(field: str, name: str, header: Sequence[str]) -> int:
    places = [place for place, cell in enumerate(header) if cell == name.strip()] or [
        place for place, cell in enumerate(header) if _plain(cell) == _plain(name)
    ]
    if len(places) == 1:
        return places[0]
    if places:
        flags = " or ".join(f'--column "{field}=#{place + 1}"' for place in places)
        raise InputError(f"{len(places)} columns are named {name!r}; choose with {flags}")
    if re.fullmatch(r"#\d{1,6}", name) and 1 <= int(name[1:]) <= len(header):
        return int(name[1:]) - 1
    raise InputError(f"--column {field}={name}: no such column; {did_you_mean(name, header)}")


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name)).casefold()


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:40]) for name in names[:40]) + (", ..." if names[40:] else "")
