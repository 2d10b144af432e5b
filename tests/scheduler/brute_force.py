"""The best profit of a tiny day of bookings, by trying every plan. It states the rules afresh."""

import math
from functools import cache
from itertools import combinations, permutations, product

import pandas as pd


def best_profit(scenario, orders):
    riders = list(pd.DataFrame(orders._asdict()).itertuples())
    fleet = [
        (city, shift.start)
        for city in scenario.cities
        for shift in city.shifts
        for _ in range(shift.vehicles)
    ]
    fewest_km = [_km_by_riders(scenario, riders, *van) for van in fleet]
    money, best = scenario.money, -math.inf
    for vans in product(range(len(fleet) + 1), repeat=len(riders)):
        km = sum(
            own.get(frozenset(r.Index for r in riders if vans[r.Index] == van), math.inf)
            for van, own in enumerate(fewest_km)
        )
        shares = [-money.penalty_rate if van == len(fleet) else 1 for van in vans]
        fares = sum(s * r.fare * r.passengers for s, r in zip(shares, riders, strict=True))
        if km < math.inf:
            best = max(best, fares - money.cost_per_km * km)
    return best


def _km_by_riders(scenario, riders, home, starts):
    """The fewest km in which one van serves each set of riders that it can."""
    fleet, travel = scenario.fleet, scenario.travel
    cities = {city.name: city for city in scenario.cities}
    shift_end = starts + fleet.shift_minutes if fleet.limit_shifts else math.inf
    fewest = {}

    def leg(here, there, crosses=True):
        km = math.dist(here, there) * (travel.intercity_detour if crosses else travel.urban_detour)
        return km, 60 * km / (travel.intercity_speed_kmh if crosses else travel.urban_speed_kmh)

    def at(city):
        return city.x, city.y

    def drive(line, pickups, dropoffs, start):
        """The trip's km and end, or None if it misses a window."""
        doors = [
            ((r.pickup_x, r.pickup_y), r.booked, r.pickup_earliest, r.pickup_latest)
            for r in pickups
        ]
        doors += [
            ((r.dropoff_x, r.dropoff_y), 0, r.dropoff_earliest, r.dropoff_latest) for r in dropoffs
        ]
        here, time, total = at(cities[line.origin]), start, 0
        for index, (door, booked, opens, closes) in enumerate(doors):
            km, minutes = leg(here, door, index == len(pickups))
            time = max(max(time, booked) + minutes, opens)
            if time > closes + 1e-9:
                return None
            here, time, total = door, time + fleet.boarding_minutes, total + km
        km, minutes = leg(here, at(cities[line.destination]), not doors)
        return total + km, time + minutes

    @cache
    def go_on(city, ready, served, km, empty_legs):
        homeward = leg(at(city), at(home))[0]
        fewest[served] = min(fewest.get(served, math.inf), km + homeward * fleet.limit_shifts)
        for number, line in enumerate(scenario.lines):
            to = cities[line.destination]
            if line.origin != city.name:
                continue
            direct, back = leg(at(city), at(to))[1], leg(at(to), at(home))
            last = min(shift_end, scenario.day.minutes) - 1e-3
            if back[0] > homeward:
                last = min(last, shift_end - direct - fleet.rest_minutes - back[1])
            waiting = [r for r in riders if r.line == number and r.Index not in served]
            for size in range(empty_legs == len(cities) - 1, len(waiting) + 1):
                for party in combinations(waiting, size):
                    if sum(r.passengers for r in party) > fleet.seats:
                        continue
                    for pickups, dropoffs in product(permutations(party), repeat=2):
                        start = max([ready, *(r.booked for r in pickups[:1])])
                        if trip := drive(line, pickups, dropoffs, start):
                            start = max(start, trip[1] - direct - fleet.trip_slack_minutes)
                            trip = drive(line, pickups, dropoffs, start)
                        longest = direct + fleet.trip_slack_minutes + 1e-9
                        if trip and start <= last and trip[1] - start <= longest:
                            now_served = served | {r.Index for r in party}
                            free = trip[1] + fleet.rest_minutes
                            empty = 0 if party else empty_legs + 1
                            go_on(to, free, now_served, km + trip[0], empty)

    go_on(home, starts, frozenset(), 0.0, 0)
    return fewest
