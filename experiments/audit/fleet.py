"""Checks of the vehicles and their shifts against the scenario."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from experiments.audit.log import TOLERANCE, Log, Violation


def check_fleet(log: Log) -> Iterator[Violation]:
    settings = log.settings
    listed: dict[tuple[str, float], list[float]] = defaultdict(list)
    for name, city in log.cities.items():
        for start, vehicles in city.shifts:
            listed[name, start].append(vehicles)
    unscaled = sum(map(sum, listed.values()))
    fleet = round(unscaled * settings.scale)
    if len(log.vehicles) != fleet:
        message = f"{len(log.vehicles)} vehicles, but the scenario has {fleet}"
        yield Violation("shift", "vehicles.csv", message)

    found: Counter[tuple[str, float]] = Counter()
    for vehicle in log.vehicles.values():
        name, start = f"vehicle {vehicle.vehicle}", vehicle.shift_start
        starts = (own for own, _ in log.cities[vehicle.home].shifts)
        if (own := next((own for own in starts if abs(own - start) <= TOLERANCE), None)) is None:
            message = f"{name} starts at {start:g}, and no shift of {vehicle.home} does"
            yield Violation("shift", vehicle.where, message)
            continue
        found[vehicle.home, own] += 1
        end = max(start, log.day_minutes)
        if settings.limit_shifts:
            end = min(end, start + settings.shift_minutes)
        if abs(vehicle.shift_end - end) > TOLERANCE:
            message = f"the shift of {name} ends at {vehicle.shift_end:g}, and not at {end:g}"
            yield Violation("shift", vehicle.where, message)

    for (home, start), sizes in listed.items():
        # Scaling the fleet rounds each listed shift up or down.
        share = sum(sizes) * fleet / unscaled if unscaled else 0
        if abs(found[home, start] - share) >= len(sizes):
            message = f"{found[home, start]} vehicles of {home} start at {start:g}, for {share:g}"
            yield Violation("shift", "vehicles.csv", message)
