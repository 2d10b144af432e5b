"""Exchanging whole trips, or the rest of the day, between two vans."""

import numpy as np

from agents.scheduler.chains import (
    after_link,
    city_before,
    free_after,
    free_before,
    km_onward,
    may_start,
    needs_guard,
    origin_of,
    retime,
)
from agents.scheduler.editing import claim_riders, copy_trip, finish, gain, save
from agents.scheduler.records import SLOP, Board
from intercity_env.compiled import inlined, subroutine
from intercity_env.operations.rules import last_start
from intercity_env.routing.chance import below, uniform
from intercity_env.simulation.records import NONE
from intercity_env.travel.clocks import to_clock

Run = tuple[int, int, int]  # a van, and the positions at which some of its trips begin and end

_ALL = 1_000
# How many trips each of the two vans hands over.
_SHAPES = ((_ALL, _ALL), (1, 0), (1, 1), (2, 0), (2, 1), (1, 2), (2, 2))


@subroutine
def swap_trips(board: Board, van: int, position: int, least_gain: float) -> None:
    """Make the best exchange that some other vans offer for the trips from `position` on."""
    tally, chain = board.tally[0], board.chains[van]
    free, due = free_before(board, van, position), board.trips[van, position]["due"]
    to_beat = -least_gain / max(tally["cost_per_km"], SLOP)
    best = ((NONE, 0, 0), (NONE, 0, 0))
    other = below(board.rng, tally["vans"])
    for _ in range(min(int(board.tuning[0]["swap_partners"]), tally["vans"])):
        other = other + 1 if other + 1 < tally["vans"] else 0
        partner = board.chains[other]
        if other == van or partner["is_locked"]:
            continue
        at = partner["is_under_way"]
        while at < partner["trips"] and board.trips[other, at]["due"] < free:
            at += 1
        if at < partner["trips"] and uniform(board.rng) < 0.5:
            at += board.trips[other, at]["free"] <= due
        if free_before(board, other, at) > due or partner["shift_end"] < free:
            continue
        for given, taken in _SHAPES:
            mine = (van, position, min(position + given, chain["trips"]))
            theirs = (other, at, min(at + taken, partner["trips"]))
            km = _joint_km(board, mine, theirs) + _joint_km(board, theirs, mine)
            km -= _joint_km(board, mine, mine) + _joint_km(board, theirs, theirs)
            if km < to_beat and _can_take(board, theirs, mine) and _can_take(board, mine, theirs):
                to_beat, best = km, (mine, theirs)

    mine, theirs = best
    if mine[0] != NONE:
        save(board, van)
        save(board, theirs[0])
        is_sound = _take(board, mine, theirs) and _take(board, theirs, mine)
        finish(board, is_sound and gain(board) >= least_gain)


@inlined
def _joint_km(board: Board, gap: Run, run: Run) -> float:
    """The empty km at both ends of `run`, were it driven in place of `gap`."""
    city, km = city_before(board, gap[0], gap[1]), 0.0
    if run[1] < run[2]:
        km = board.links[city, origin_of(board, run[0], run[1])]["km"]
        city = city_before(board, run[0], run[2])
    return km + km_onward(board, gap[0], city, gap[2])


@inlined
def _can_take(board: Board, gap: Run, run: Run) -> bool:
    van, first, resumes = gap
    rules, chain = board.rules, board.chains[van]
    if chain["trips"] - (resumes - first) + run[2] - run[1] >= board.trips.shape[1]:
        return False
    city, free = city_before(board, van, first), free_before(board, van, first)
    for position in range(run[1], run[2]):
        trip = board.trips[run[0], position]
        line, origin = trip["line"], origin_of(board, run[0], position)
        ready = to_clock(rules.travel, line, after_link(board, chain, city, origin, free))
        closes = min(trip["closes"], to_clock(rules.travel, line, last_start(rules, chain, line)))
        guard = trip["guard"] * needs_guard(chain, first + position - run[1], origin)
        if not may_start(ready, guard, trip["opens"], closes):
            return False
        free = free_after(board, line, ready, trip["minutes"], trip["ends"])
        city = rules.lines[line]["destination"]
    if resumes == chain["trips"]:
        return True
    free = after_link(board, chain, city, origin_of(board, van, resumes), free)
    return free < np.inf and free <= board.trips[van, resumes]["due"] + SLOP


@subroutine
def _take(board: Board, gap: Run, run: Run) -> bool:
    van, count, resumes = gap
    own, lender = board.chains[van]["saved_in"], board.chains[run[0]]["saved_in"]
    for position in range(run[1], run[2]):
        copy_trip(board, lender, position, van, count)
        count += 1
    for position in range(resumes, board.chains[own]["trips"]):
        copy_trip(board, own, position, van, count)
        count += 1
    board.chains[van]["trips"] = count
    claim_riders(board, van)
    return retime(board, van) == NONE
