"""Checks that rows refer to things that exist, and that none is missing or repeated."""

from collections.abc import Iterable, Iterator

from experiments.audit.log import Log, Row, Violation


def check_references(log: Log) -> Iterator[Violation]:
    for name, key in (("orders.csv", "order"), ("vehicles.csv", "vehicle")):
        for row in _repeats(log.tables[name], key):
            yield Violation("format", row.where, f"{key} {getattr(row, key)} is listed again")
    for row in (*log.orders.values(), *(stop for stop in log.stops if stop.kind != "home")):
        if (row.origin, row.destination) not in log.fares:
            yield Violation("format", row.where, f"{row.origin}->{row.destination} is not a line")
    for vehicle in log.vehicles.values():
        if vehicle.home not in log.cities:
            yield Violation("format", vehicle.where, f"{vehicle.home!r} is not a city")
    for stop in log.stops:
        if stop.vehicle not in log.vehicles:
            yield Violation("format", stop.where, f"vehicle {stop.vehicle} is not in vehicles.csv")
        if stop.kind == "home" and (stop.origin or stop.destination):
            yield Violation("format", stop.where, "a drive home has a line")
        if stop.kind not in ("pickup", "dropoff", "no_show"):
            if stop.order is not None:
                yield Violation("format", stop.where, f"a stop of kind {stop.kind} has an order")
        elif stop.order not in log.orders:
            yield Violation("format", stop.where, f"order {stop.order} is not in orders.csv")


def check_numbering(log: Log) -> Iterator[Violation]:
    """Orders, vehicles and trips are numbered from 0, so a gap shows that rows were removed."""
    starts = [trip[0] for trips in log.trips.values() for trip in trips]
    for stop in _repeats(starts, "trip"):
        yield Violation("trip", stop.where, f"trip {stop.trip} has been driven already")
    for name, key in (("orders.csv", "order"), ("vehicles.csv", "vehicle"), ("stops.csv", "trip")):
        expected = 0
        for number in sorted({getattr(row, key) for row in log.tables[name]}):
            if number < 0:
                yield Violation("format", name, f"{key} {number} is numbered below 0")
                continue
            if number == expected + 1:
                yield Violation("missing", name, f"{key} {expected} is missing")
            elif number > expected:
                yield Violation("missing", name, f"{key}s {expected} to {number - 1} are missing")
            expected = number + 1


def _repeats(rows: Iterable[Row], key: str) -> Iterator[Row]:
    seen = set()
    for row in rows:
        if getattr(row, key) in seen:
            yield row
        seen.add(getattr(row, key))
