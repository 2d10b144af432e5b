"""What the words of a header mean."""

import re
import unicodedata
from functools import lru_cache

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
# Headers with these words give way to those without.
_RARER_SYNONYMS = {
    "pickup": "begin began leave leaving origen origem salida abfahrt 출발 승차 탑승",
    "dropoff": "dropping destino llegada ankunft ziel 到着 降车 도착 하차 목적",
    "booked": "purchase purchased sale sold issue issued 购票 售票 予约 예약",
    "lat": "latitud 위도",
    "lon": "longitud 경도",
    "time": "hora uhrzeit 日时 시간 시각 일시",
    "date": "fecha datum 日付 날짜 일자",
    "passengers": "tickets pasajeros 인원 승객",
    "fare": "運賃 料金 요금",
    "price": "precio preis",
    "order": "ticket 车票",
    "name": "ciudad nombre 都市 名前 도시 이름",
    "area": "station stn stop terminal 站 车站 駅 역 정류장",
    "radius": "반경",
    "": "de 지",
}
RARER = "~"
_MEANING = {
    word: [meaning, *marks]
    for synonyms, marks in ((_RARER_SYNONYMS, [RARER]), (_SYNONYMS, []))
    for meaning, words in synonyms.items()
    for word in words.split()
}
_SHORT = r"^([sepod])[\W_]*(time|date|datetime|lat|latitude|lon|lng|long|longitude)$"
_INITIALS = {"s": "begin", "p": "begin", "o": "origin", "e": "dropping", "d": "dest"}
_SIMPLIFIED = str.maketrans(
    "車時間點緯經數發開終結達單預訂約費價額離長稱徑標區員経発乗",
    "车时间点纬经数发开终结达单预订约费价额离长称径标区员经发乘",
)
UNKNOWN = "?"
_UNITS = frozenset({"km", "miles", "metres", "seconds", "minutes", "hours"})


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
    text = re.sub(_SHORT, lambda short: f"{_INITIALS[short[1]]} {short[2]}", text)
    # On its own "stop" is the end of a trip, and beside "from" or "to" it is a place.
    text = re.sub(r"^stop(?=[\W_]*(time|date|$))", "dropping ", text)
    found = set()
    for word in re.findall(r"[a-z]+|[^\W_a-z\d]+", text):
        found.update(_split(word) or [UNKNOWN])
    return frozenset(found - {""})


def _split(word: str, is_part: bool = False) -> list[str] | None:
    """The meanings of a word that is made of known words, such as `pickuplat`."""
    if word in _MEANING and not (is_part and len(word) == 1 and word.isascii()):
        return _MEANING[word]
    if len(word) > 40:
        return None
    for cut in range(len(word) - 1, 0, -1):
        head, rest = word[:cut], word[cut:]
        # A lone letter would match inside any word, so it counts only as in `olat`.
        if cut == 1 and head.isascii() and _MEANING.get(rest) not in (["lat"], ["lon"]):
            continue
        if head in _MEANING and (tail := _split(rest, is_part=True)):
            return [*_MEANING[head], *tail]
    if not word.isascii() and len(word) > 1:
        # Chinese has no spaces to set an unknown word apart.
        tail = _split(word[1:], is_part=True)
        return [UNKNOWN, *tail] if tail else None
    return None


def unit_of(header: str) -> str | None:
    return min(meanings(header) & _UNITS, default=None)
