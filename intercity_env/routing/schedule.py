"""How long and how widely the router searches."""

from typing import NamedTuple


class Schedule(NamedTuple):
    """The constants of the search. The defaults are those of Si et al. (2023), section 5.

    The search runs one segment at each temperature above `end_temperature`. Temperatures are in
    money, as prizes are.
    """

    start_temperature: float = 100.0
    end_temperature: float = 5.0
    cooling_rate: float = 0.2
    segment_iterations: int = 5
    removal_share: float = 0.25  # of the requests in the routes
    most_removed: int = 30  # keeps an iteration short on very large problems
    regret_depth: int = 3  # the m of regret-m insertion
    best_score: float = 20.0  # an operator's reward for a new best solution
    better_score: float = 12.0  # for one better than the current
    accepted_score: float = 6.0  # for a worse one that is accepted
    rejected_score: float = 2.0
    reaction: float = 0.5  # the share of a weight that each segment replaces
    extended: bool = False  # adds string removal, random-order insertion and noise
    matched_blink_rate: float = 0.0  # how often a place is overlooked for a matched request


PRESETS: dict[str, Schedule] = {
    "paper": Schedule(),
    "standard": Schedule(10.0, 1.0, 0.5, 5, most_removed=8, reaction=0.1, extended=True),
    "strong": Schedule(30.0, 0.3, 0.9, 50, removal_share=0.4, reaction=0.1, extended=True),
}
