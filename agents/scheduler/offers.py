"""Where a request fits at the fewest added km: in a trip that there is, or in a new one."""

import numpy as np

from agents.scheduler.chains import (
    NO_STOPS,
    after_link,
    between,
    city_before,
    free_after,
    free_before,
    from_start,
    is_under_way,
    km_onward,
    may_start,
    needs_guard,
    origin_of,
    retime,
    summarise,
    then_end,
    then_visit,
)
from agents.scheduler.editing import insert_door, open_trip, save
from agents.scheduler.records import RECEIVERS, SLOP, Board
from intercity_env.compiled import inlined, subroutine
from intercity_env.operations.rules import last_start
from intercity_env.routing.chance import uniform
from intercity_env.simulation.records import NONE
from intercity_env.travel.clocks import from_clock, to_clock

# Added km, the van, the trip's position, and how many of its stops come before each new door.
Offer = tuple[float, int, int, int, int]
NO_OFFER = (np.inf, NONE, NONE, NONE, NONE)
NEW_TRIP = NONE  # in place of those two counts

# A trip for one request alone: km, opens, closes, minutes and ends.
Solo = tuple[float, float, float, float, float]


@subroutine
def best_offer(
    board: Board, number: int, best: Offer, first: int, count: int, blink: float
) -> Offer:
    """The best of `best` and the offers of `count` vans from `first` on, or of the receivers.

    An offer is overlooked with the chance `blink`, so that a search does not repeat itself.
    """
    request, tally, travel = board.requests[number], board.tally[0], board.rules.travel
    line, pickup = request["line"], board.doors[2 * number]
    room = board.rules.seats - request["size"]
    if room < 0:
        return best
    solo = _solo(board, number)
    last_ready = from_clock(travel, line, solo[2]) + SLOP
    first_free = free_after(board, line, -np.inf, solo[3], solo[4]) - SLOP
    first_end = pickup["open"]
    for index in range(count):
        van = board.lists[RECEIVERS, index] if first == NONE else first + index
        van -= tally["vans"] * (van >= tally["vans"])
        chain = board.chains[van]
        if chain["is_locked"]:
            continue
        for position in range(chain["trips"] + 1):
            has_next, trip = position < chain["trips"], board.trips[van, position]
            free = free_before(board, van, position)
            has_gap = not has_next or (
                trip["due"] >= first_free and not is_under_way(chain, position)
            )
            if has_gap and free <= last_ready:
                km = _new_trip_km(board, line, solo, van, position, best[0])
                if km < best[0] and uniform(board.rng) >= blink:
                    best = (km, van, position, NEW_TRIP, NEW_TRIP)
            if not has_next or (position > 0 and free > last_ready):
                break
            is_near = trip["ready"] <= pickup["close"] and trip["due_end"] >= first_end
            if trip["line"] == line and trip["load"] <= room and is_near:
                km, before, within = _place_in_trip(board, number, van, position, best[0])
                if km < best[0] and uniform(board.rng) >= blink:
                    best = (km, van, position, before, within)
    return best


@inlined
def _solo(board: Board, number: int) -> Solo:
    line, pickup, dropoff = board.requests[number]["line"], 2 * number, 2 * number + 1
    ends, boarding = board.rules.lines[line], board.paces[line]["boarding"]
    doors, depots = board.doors, board.rules.depots
    km_out, out = between(board, depots[ends["origin"]], doors[pickup], False)
    km_across, across = between(board, doors[pickup], doors[dropoff], True)
    km_in, into = between(board, doors[dropoff], depots[ends["destination"]], False)
    span = then_visit(NO_STOPS, out, doors[pickup], boarding)
    span = then_visit(span, across, doors[dropoff], boarding)
    opens, closes, minutes, end = then_end(
        board, span, into, line, doors[pickup]["release"], np.inf
    )
    return km_out + km_across + km_in, opens, closes, minutes, end


@inlined
def _new_trip_km(
    board: Board, line: int, solo: Solo, van: int, position: int, to_beat: float
) -> float:
    rules, chain = board.rules, board.chains[van]
    origin, destination = rules.lines[line]["origin"], rules.lines[line]["destination"]
    km, opens, closes, minutes, ends = solo
    city = city_before(board, van, position)
    km += board.links[city, origin]["km"] + km_onward(board, van, destination, position)
    km -= km_onward(board, van, city, position)
    if not km < to_beat or chain["trips"] + 1 >= board.trips.shape[1]:
        return np.inf
    ready = after_link(board, chain, city, origin, free_before(board, van, position))
    ready = to_clock(rules.travel, line, ready)
    closes = min(closes, to_clock(rules.travel, line, last_start(rules, chain, line)))
    guard = board.paces[line]["guard"] * needs_guard(chain, position, origin)
    if not may_start(ready, guard, opens, closes):
        return np.inf
    if position < chain["trips"]:
        free = free_after(board, line, ready, minutes, ends)
        free = after_link(board, chain, destination, origin_of(board, van, position), free)
        if free > board.trips[van, position]["due"] + SLOP:
            return np.inf
    return km


@inlined
def _place_in_trip(
    board: Board, number: int, van: int, position: int, to_beat: float
) -> tuple[float, int, int]:
    trip, visits = board.trips[van, position], board.visits[van, position]
    pickups, stops = trip["pickups"], trip["stops"]
    _time_nodes(board, van, position)
    best = (np.inf, NONE, NONE)
    if not _measure_detours(board, van, position, 2 * number, 0, pickups):
        return best
    _measure_detours(board, van, position, 2 * number + 1, pickups, stops)
    across_km, across = between(board, board.doors[2 * number], board.doors[2 * number + 1], True)
    for before in range(pickups + 1):
        out = board.nodes[0, before]
        for within in range(pickups, stops + 1):
            back = board.nodes[1, within]
            km = out["added_km"] + back["added_km"]
            if before == within and out["added_km"] < np.inf:
                km = out["km_to"] + across_km + back["km_from"] - visits[before]["km"]
            if km < to_beat and _fits(board, number, van, position, before, within, across):
                best, to_beat = (km, before, within), km
    return best


@inlined
def _time_nodes(board: Board, van: int, position: int) -> None:
    """For each leg of a trip, the earliest that it can begin and the latest that it may end."""
    trip, visits, nodes = board.trips[van, position], board.visits[van, position], board.nodes[0]
    boarding, stops = board.paces[trip["line"]]["boarding"], trip["stops"]
    leaves = nodes[0]["leaves"] = trip["ready"]
    due = nodes[stops]["due"] = trip["due_end"]
    for index in range(stops):
        door = board.doors[visits[index]["door"]]
        leaves = max(leaves + visits[index]["minutes"], door["open"]) + boarding
        nodes[index + 1]["leaves"] = leaves
        back = stops - 1 - index
        due -= visits[back + 1]["minutes"] + boarding
        due = nodes[back]["due"] = min(due, board.doors[visits[back]["door"]]["close"])


@inlined
def _measure_detours(
    board: Board, van: int, position: int, new: int, first: int, last: int
) -> bool:
    """Put door `new` into each of the legs `first` to `last`. False if it plainly fits none."""
    chain, trip, visits = board.chains[van], board.trips[van, position], board.visits[van, position]
    door, line, is_dropoff = board.doors[new], trip["line"], new % 2 == 1
    boarding, has_chance = board.paces[line]["boarding"], False
    for index in range(first, last + 1):
        node, times = board.nodes[new % 2, index], board.nodes[0, index]
        is_crossing = index == trip["pickups"]
        if index == 0:
            to = from_start(board, chain, position, line, door, is_dropoff)
        else:
            previous = board.doors[visits[index - 1]["door"]]
            to = between(board, previous, door, is_crossing and is_dropoff)
        if index == trip["stops"]:
            depot = board.rules.depots[board.rules.lines[line]["destination"]]
            onward = between(board, door, depot, not is_dropoff)
        else:
            following = board.doors[visits[index]["door"]]
            onward = between(board, door, following, is_crossing and not is_dropoff)
        node["km_to"], node["minutes_to"] = to
        node["km_from"], node["minutes_from"] = onward
        begins = max(times["leaves"] + to[1], door["open"])
        if begins <= min(door["close"], times["due"] - onward[1] - boarding) + SLOP:
            node["added_km"], has_chance = to[0] + onward[0] - visits[index]["km"], True
        else:
            node["added_km"] = np.inf
    return has_chance


@inlined
def _fits(
    board: Board, number: int, van: int, position: int, before: int, within: int, across: float
) -> bool:
    chain, trip, visits = board.chains[van], board.trips[van, position], board.visits[van, position]
    line, stops, pickup = trip["line"], trip["stops"], board.doors[2 * number]
    out, back, boarding = (
        board.nodes[0, before],
        board.nodes[1, within],
        board.paces[line]["boarding"],
    )
    span, driven = NO_STOPS, 0.0
    for index in range(stops + 1):
        driven = visits[index]["minutes"]
        if index == before:
            span, driven = (
                then_visit(span, out["minutes_to"], pickup, boarding),
                out["minutes_from"],
            )
        if index == within:
            driven = across if before == within else back["minutes_to"]
            span = then_visit(span, driven, board.doors[2 * number + 1], boarding)
            driven = back["minutes_from"]
        if index < stops:
            span = then_visit(span, driven, board.doors[visits[index]["door"]], boarding)
    release = pickup["release"] if before == 0 else board.doors[visits[0]["door"]]["release"]
    deadline = chain["deadline"] if is_under_way(chain, position) else np.inf
    opens, closes, minutes, ends = then_end(board, span, driven, line, release, deadline)
    guard = trip["guard"] * needs_guard(chain, position, origin_of(board, van, position))
    starts = may_start(trip["ready"], guard, opens, min(closes, trip["last_start"]))
    return starts and max(trip["ready"] + minutes, ends) <= trip["due_end"] + SLOP


@subroutine
def take_offer(board: Board, number: int, offer: Offer) -> bool:
    """False if the chain is then impossible: an offer may rest on times a minute old."""
    _, van, position, before, within = offer
    save(board, van)
    if before == NEW_TRIP:
        open_trip(board, van, position, board.requests[number]["line"])
        before = within = 0
    insert_door(board, van, position, within, 2 * number + 1)
    insert_door(board, van, position, before, 2 * number)
    board.requests[number]["van"] = van
    summarise(board, van, position)
    return retime(board, van) == NONE
