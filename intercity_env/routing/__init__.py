"""Pickup-and-delivery routing. It knows matrices and windows, and no cities."""

from intercity_env.routing.problem import NO_ARC, ON_BOARD, UNMATCHED, Problem
from intercity_env.routing.solution import Solution, check_routes
from intercity_env.routing.solving import solve, solve_exactly

__all__ = [
    "NO_ARC",
    "ON_BOARD",
    "UNMATCHED",
    "Problem",
    "Solution",
    "check_routes",
    "solve",
    "solve_exactly",
]
