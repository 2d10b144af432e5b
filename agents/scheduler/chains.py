"""The times and the value of a trip, and of a van's chain of trips."""

import numpy as np

from agents.scheduler.records import SLOP, Board
from intercity_env.arrays import Record
from intercity_env.compiled import inlined, subroutine
from intercity_env.operations.rules import last_start
from intercity_env.simulation.records import NONE
from intercity_env.travel.clocks import arrival, from_clock, latest_departure, to_clock
from intercity_env.travel.legs import leg

# The stops of a trip so far: minutes without waits, the earliest end, and the latest start.
Span = tuple[float, float, float]
NO_STOPS = (0.0, -np.inf, np.inf)


@inlined
def between(board: Board, here: Record, there: Record, crosses: bool) -> tuple[float, float]:
    return leg(
        board.rules.travel,
        here["x"],
        here["y"],
        here["place"],
        there["x"],
        there["y"],
        there["place"],
        crosses,
    )


@inlined
def then_visit(span: Span, driven: float, door: Record, boarding: float) -> Span:
    minutes, ends, closes = span
    minutes += driven
    begins = max(max(ends, door["release"]) + driven, door["open"])
    closes = min(closes, door["close"] - minutes) if begins <= door["close"] + SLOP else -np.inf
    return minutes + boarding, begins + boarding, closes


@inlined
def is_under_way(chain: Record, position: int) -> bool:
    return position == 0 and chain["is_under_way"] != 0


@inlined
def then_end(
    board: Board, span: Span, driven: float, line: int, release: float, deadline: float
) -> tuple[float, float, float, float]:
    """A whole trip's opens, closes, minutes and ends. Only one under way has a `deadline` yet."""
    minutes, ends, closes = span[0] + driven, span[1] + driven, span[2]
    if deadline < np.inf:
        closes = min(closes, deadline - minutes) if ends <= deadline + SLOP else -np.inf
        return -np.inf, closes, minutes, ends
    longest = board.paces[line]["longest_trip"]
    return max(ends - longest, release), closes if minutes <= longest else -np.inf, minutes, ends


@inlined
def may_start(ready: float, guard: float, opens: float, closes: float) -> bool:
    return closes > -np.inf and max(ready + guard, opens) <= closes + SLOP


@inlined
def needs_guard(chain: Record, position: int, origin: int) -> bool:
    """No delay comes before a trip that is under way, or whose van stands ready at its depot."""
    is_there = chain["is_under_way"] or (chain["is_parked"] and chain["city"] == origin)
    return position > 0 or not is_there


@inlined
def start_of(board: Board, chain: Record, position: int, line: int) -> tuple[float, float, int]:
    if is_under_way(chain, position):
        return chain["x"], chain["y"], chain["place"]
    depot = board.rules.depots[board.rules.lines[line]["origin"]]
    return depot["x"], depot["y"], depot["place"]


@inlined
def from_start(
    board: Board, chain: Record, position: int, line: int, there: Record, crosses: bool
) -> tuple[float, float]:
    x, y, place = start_of(board, chain, position, line)
    return leg(board.rules.travel, x, y, place, there["x"], there["y"], there["place"], crosses)


@subroutine
def summarise(board: Board, van: int, position: int) -> None:
    """Measure a trip whose stops have changed."""
    chain, trip = board.chains[van], board.trips[van, position]
    line, stops, pickups = trip["line"], trip["stops"], trip["pickups"]
    span, release, km, worth, load, previous = NO_STOPS, -np.inf, 0.0, 0.0, 0, NONE
    for index in range(stops):
        visit = board.visits[van, position, index]
        door = board.doors[visit["door"]]
        if index == 0:
            visit["km"], visit["minutes"] = from_start(
                board, chain, position, line, door, pickups == 0
            )
            release = door["release"]
        else:
            visit["km"], visit["minutes"] = between(
                board, board.doors[previous], door, index == pickups
            )
        span = then_visit(span, visit["minutes"], door, board.paces[line]["boarding"])
        km, previous = km + visit["km"], visit["door"]
        if index >= pickups:
            request = board.requests[previous // 2]
            worth, load = worth + request["worth"], load + request["size"]

    last = board.visits[van, position, stops]
    depot = board.rules.depots[board.rules.lines[line]["destination"]]
    if stops == 0:
        last["km"], last["minutes"] = from_start(board, chain, position, line, depot, True)
    else:
        last["km"], last["minutes"] = between(board, board.doors[previous], depot, False)
    deadline = chain["deadline"] if is_under_way(chain, position) else np.inf
    trip["opens"], trip["closes"], trip["minutes"], trip["ends"] = then_end(
        board, span, last["minutes"], line, release, deadline
    )
    trip["km"] = km + last["km"]
    trip["worth"], trip["load"] = worth, load


@inlined
def after_link(board: Board, chain: Record, city: int, to: int, free: float) -> float:
    """When a van that is free in `city` can be ready in `to`, driving empty. Infinite: never."""
    hops = board.links[city, to]["hops"]
    for hop in range(hops):
        line = board.paths[city, to, hop]
        if free > last_start(board.rules, chain, line) + SLOP:
            return np.inf
        free = arrival(board.rules.travel, line, free, board.rules.lines[line]["minutes"])
        free += board.rules.rest_minutes
    return free if hops != NONE else np.inf


@inlined
def before_hop(board: Board, chain: Record, line: int, due: float) -> float:
    arrives = due - board.rules.rest_minutes
    leaves = latest_departure(board.rules.travel, line, arrives, board.rules.lines[line]["minutes"])
    return min(leaves, last_start(board.rules, chain, line))


@inlined
def before_link(board: Board, chain: Record, city: int, to: int, due: float) -> float:
    """The inverse of `after_link`."""
    for hop in range(board.links[city, to]["hops"] - 1, -1, -1):
        due = before_hop(board, chain, board.paths[city, to, hop], due)
    return due


@inlined
def origin_of(board: Board, van: int, position: int) -> int:
    return board.rules.lines[board.trips[van, position]["line"]]["origin"]


@inlined
def city_before(board: Board, van: int, position: int) -> int:
    if position == 0:
        return board.chains[van]["city"]
    return board.rules.lines[board.trips[van, position - 1]["line"]]["destination"]


@inlined
def free_before(board: Board, van: int, position: int) -> float:
    free = board.trips[van, position - 1]["free"] if position else board.chains[van]["ready"]
    return max(free, board.tally[0]["now"])


@inlined
def km_onward(board: Board, van: int, city: int, position: int) -> float:
    """Empty km from `city` to the van's trip at `position`, or home if it has no such trip."""
    chain = board.chains[van]
    if position == chain["trips"]:
        return board.links[city, chain["home"]]["home_km"]
    return board.links[city, origin_of(board, van, position)]["km"]


@inlined
def free_after(board: Board, line: int, ready: float, minutes: float, ends: float) -> float:
    ended = from_clock(board.rules.travel, line, max(ready + minutes, ends))
    return ended + board.rules.rest_minutes


@subroutine
def retime(board: Board, van: int) -> int:
    """Time and value a chain that has changed. Returns its first impossible trip, or NONE."""
    rules, chain = board.rules, board.chains[van]
    city, free, km, worth = chain["city"], chain["ready"], 0.0, 0.0
    for position in range(chain["trips"]):
        trip = board.trips[van, position]
        line, origin = trip["line"], origin_of(board, van, position)
        free = after_link(board, chain, city, origin, free)
        trip["ready"], trip["last_start"] = to_clock(rules.travel, line, free), np.inf
        if not is_under_way(chain, position):
            trip["last_start"] = to_clock(rules.travel, line, last_start(rules, chain, line))
        guard = trip["guard"] * needs_guard(chain, position, origin)
        closes = min(trip["closes"], trip["last_start"])
        if not may_start(trip["ready"], guard, trip["opens"], closes):
            return position
        free = trip["free"] = free_after(board, line, trip["ready"], trip["minutes"], trip["ends"])
        km, worth = km + board.links[city, origin]["km"] + trip["km"], worth + trip["worth"]
        city = rules.lines[line]["destination"]
    km += board.links[city, chain["home"]]["home_km"]
    chain["value"] = worth - board.tally[0]["cost_per_km"] * km

    due = np.inf
    for position in range(chain["trips"] - 1, -1, -1):
        trip = board.trips[van, position]
        trip["due_end"] = to_clock(rules.travel, trip["line"], due - rules.rest_minutes)
        latest = min(trip["closes"], trip["last_start"]) - trip["guard"]
        latest = min(latest, trip["due_end"] - trip["minutes"])
        trip["due"] = from_clock(rules.travel, trip["line"], latest)
        city, origin = city_before(board, van, position), origin_of(board, van, position)
        due = before_link(board, chain, city, origin, trip["due"])
    return NONE
