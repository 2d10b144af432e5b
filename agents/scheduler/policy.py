"""`insertion`, `scheduler` and `hindsight`: one search, with less or more to go on."""

import copy
from typing import Self

import numpy as np

from agents.scheduler.answering import answer
from agents.scheduler.following import BUSIEST, follow, give_up_changes
from agents.scheduler.future import draw_future
from agents.scheduler.handing import hand_over
from agents.scheduler.opening import opening_board, with_future, with_room
from agents.scheduler.presets import HINDSIGHT, INSERTION, PRESETS
from agents.scheduler.records import ASKED, Board
from agents.scheduler.rescue import rescue
from agents.scheduler.search import improve
from agents.scheduler.tuning import Tuning
from intercity_env.demand.orders import Orders
from intercity_env.operations.checking import SOUND, check_plan
from intercity_env.operations.desk import bookings_of
from intercity_env.operations.plans import Plan
from intercity_env.operations.view import DeskView
from intercity_env.simulation.world import World

_COOLEST = 0.03  # of its first heat: the opening search goes no lower
_RESTARTED_ORDERS = 60  # `hindsight` searches a smaller day several times, for as long in all


class Scheduler:
    """Plans the promised riders together with a future drawn from the forecast.

    It can take over a day at any time, from the desk's state alone. One call of `replan` takes at
    most `most_steps` steps of the search, and leaves those that it owes for the next.
    """

    answers_bookings = True

    def __init__(self, tuning: Tuning | None = None, most_steps: int | None = None) -> None:
        self._given_tuning, self._most_steps = tuning, most_steps or np.inf

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._tuning = self._given_tuning or PRESETS[world.scenario.scheduler.preset]
        self._world, self._board = world, opening_board(world, self._tuning, rng)
        self._opening_steps = self._opened = self._owed = 0.0
        self._searched_at: float | None = None
        self._has_begun = False
        self.setbacks = 0  # how often it had to go back to the desk's plan
        if self._tuning.future > 0:
            orders, ranks = draw_future(world, rng, BUSIEST * self._tuning.future)
            self._expect(orders, BUSIEST * ranks, is_foreseen=False)

    def answer(self, desk: DeskView, booking: int) -> Plan | None:
        self._owed += self._tuning.per_booking
        for _ in range(2):
            self._follow(desk)
            self._board.requests[self._board.tally[0]["first_booking"] + booking]["state"] = ASKED
            plan = self._checked_plan(desk, answer(self._board, desk.state, booking))
            if plan is not None:
                return plan
        return None

    def replan(self, desk: DeskView) -> Plan | None:
        tuning, board, now = self._tuning, self._follow(desk), max(desk.now, 0.0)
        if self._searched_at is not None:
            self._owed += tuning.per_minute * min(now - self._searched_at, 60)
        self._searched_at = now
        rescue(board, desk.state)
        if self._opened < self._opening_steps:
            self._open()
        else:
            steps = int(min(self._owed, self._most_steps))
            self._owed -= steps
            improve(board, steps, tuning.heat, tuning.heat, tuning.horizon_minutes)
        return self._checked_plan(desk, np.nan)

    @property
    def has_work(self) -> bool:
        """Whether `replan` has steps left to take."""
        return self._opened < self._opening_steps or self._owed >= 1

    def copy(self) -> Self:
        """One that would answer just as this one, for a question that must leave no trace."""
        twin = copy.copy(self)
        twin._board = _copied(self._board)
        return twin

    def _expect(self, orders: Orders, ranks: np.ndarray, is_foreseen: bool) -> None:
        self._board = with_future(self._board, bookings_of(self._world, orders), ranks, is_foreseen)
        self._opening_steps = int(self._tuning.opening * (ranks < 1).sum())

    def _follow(self, desk: DeskView) -> Board:
        requests = self._board.tally[0]["first_booking"] + desk.state.clock[0]["bookings"]
        self._board = with_room(self._board, requests + 1)
        follow(self._board, desk.state)
        if not self._has_begun:
            self._has_begun = True
            give_up_changes(self._board, desk.state)  # none yet; it must not compile in mid-shift
            if self._opening_steps:
                self._open()
        return self._board

    def _open(self) -> None:
        """Plan the whole day, cooling as the search goes on."""
        tuning, first = self._tuning, self._opened
        self._opened = min(first + self._most_steps, self._opening_steps)
        cooled = np.array([first, self._opened]) / self._opening_steps
        heats = tuning.opening_heat * max(tuning.heat / tuning.opening_heat, _COOLEST) ** cooled
        improve(self._board, int(self._opened - first), heats[0], heats[1], np.inf)

    def _checked_plan(self, desk: DeskView, promise_at: float) -> Plan | None:
        # Where a detour can be quicker than the direct way, a chain may need its expected orders.
        plan = Plan(*hand_over(self._board, desk.state), promise_at)
        if check_plan(self._board.rules, desk.state, plan)[0][0] == SOUND:
            return plan
        self.setbacks += 1
        give_up_changes(self._board, desk.state)
        return None


class Insertion(Scheduler):
    """Accepts whatever fits, at the fewest added km, and never looks back."""

    def __init__(self) -> None:
        super().__init__(INSERTION)


class Hindsight(Scheduler):
    """The same search, told the day's orders beforehand: a yardstick, and no bound."""

    def __init__(self, tuning: Tuning = HINDSIGHT) -> None:
        super().__init__(tuning._replace(future=0.0))

    def foresee(self, orders: Orders) -> None:
        """Call after `reset`, with the orders as they will be booked."""
        self._expect(orders, np.zeros(len(orders.line)), is_foreseen=True)

    def _open(self) -> None:
        """A small day has few plans, far apart, so it is shaken hard and the best is kept."""
        super()._open()
        tuning, board, steps = self._tuning, _copied(self._board), int(self._opening_steps)
        for _ in range(_RESTARTED_ORDERS // board.tally[0]["expected"]):
            improve(board, steps // 2, 10 * tuning.opening_heat, tuning.opening_heat / 10, np.inf)
            improve(board, steps // 8, tuning.heat, tuning.heat, np.inf)
            if _value(board) > _value(self._board):
                self._board = _copied(board)


def _copied(board: Board) -> Board:
    return Board._make([board.rules, *(array.copy() for array in board[1:])])


def _value(board: Board) -> float:
    return float(board.chains["value"][: board.tally[0]["vans"]].sum())
