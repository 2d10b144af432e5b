"""Days of orders, drawn from a non-homogeneous Poisson process (section 5 of the paper)."""

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.demand.distributions import draw
from intercity_env.demand.forecast import bin_edges, kinds_of_day
from intercity_env.demand.orders import Orders
from intercity_env.scenario.settings import Scenario
from intercity_env.travel.clocks import driving_minutes
from intercity_env.travel.geography import Geography
from intercity_env.travel.legs import on_roads

# An order that is booked in advance comes at any moment of so long before the day starts.
_ADVANCE_MINUTES = 1440


class OrderSampler:
    def __init__(self, scenario: Scenario, geography: Geography | None = None) -> None:
        self._scenario = scenario
        self._geography = geography or Geography(scenario)
        self._edges = bin_edges(scenario)
        self._kinds = np.array(kinds_of_day(scenario)) * scenario.demand.surprise
        self._pickups = [np.array(line.pickup_points) for line in scenario.lines]
        self._dropoffs = [np.array(line.dropoff_points) for line in scenario.lines]

    def sample(self, rng: np.random.Generator) -> Orders:
        kind = rng.integers(len(self._kinds)) if len(self._kinds) > 1 else 0
        counts = rng.poisson(self._kinds[kind])
        line, demand_bin = np.divmod(
            np.repeat(np.arange(counts.size), counts.ravel()), counts.shape[1]
        )
        passengers = self.parties(rng, len(line))
        pickup_earliest = rng.uniform(self._edges[demand_bin], self._edges[demand_bin + 1])
        pickup, dropoff = self.doors(rng, line)
        return complete_orders(
            self._scenario,
            rng,
            line=line,
            passengers=passengers,
            pickup_earliest=pickup_earliest,
            pickup=pickup,
            dropoff=dropoff,
            geography=self._geography,
        )

    def parties(self, rng: np.random.Generator, count: int) -> Ints:
        weights = np.array(self._scenario.demand.party_weights)
        return 1 + rng.choice(len(weights), size=count, p=weights / weights.sum())

    def doors(self, rng: np.random.Generator, line: Ints) -> tuple[Floats, Floats]:
        """[order, xy] a pickup and a drop-off for each order on `line`."""
        return (
            self._points(rng, line, self._geography.line_origin, self._pickups),
            self._points(rng, line, self._geography.line_destination, self._dropoffs),
        )

    def _points(
        self, rng: np.random.Generator, line: Ints, city_of_line: Ints, observed: list[Floats]
    ) -> Floats:
        """Anywhere in the city, or resampled where the line lists its own points."""
        anywhere = self._on_roads if on_roads(self._geography.travel) else self._in_circles
        points = anywhere(rng, city_of_line[line])
        for number, choices in enumerate(observed):
            if len(choices):
                on_line = line == number
                points[on_line] = rng.choice(choices, size=on_line.sum())
        return points

    def _in_circles(self, rng: np.random.Generator, city: Ints) -> Floats:
        reach = self._geography.radius[city] * np.sqrt(rng.random(len(city)))
        angle = rng.uniform(0, 2 * np.pi, len(city))
        offset = reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        points: Floats = self._geography.centre[city] + offset
        return points

    def _on_roads(self, rng: np.random.Generator, city: Ints) -> Floats:
        doors = self._geography.doors
        counts = np.array([len(own) for own in doors])
        return np.concatenate(doors)[(counts.cumsum() - counts)[city] + rng.integers(counts[city])]


def complete_orders(
    scenario: Scenario,
    rng: np.random.Generator,
    *,
    line: Ints,
    passengers: Ints,
    pickup_earliest: Floats,
    pickup: Floats,
    dropoff: Floats,
    fare: Floats | None = None,
    booked: Floats | None = None,
    pickup_latest: Floats | None = None,
    dropoff_earliest: Floats | None = None,
    dropoff_latest: Floats | None = None,
    geography: Geography | None = None,
) -> Orders:
    """Orders, sorted by booking time, with what is None or NaN drawn as the scenario says.

    `pickup` and `dropoff` are [order, xy]. A given `fare` is per passenger, before `fare_scale`.
    """
    geography = geography or Geography(scenario)
    demand, count = scenario.demand, len(line)

    def given_or(given: Floats | None, drawn: Floats) -> Floats:
        return drawn if given is None else np.where(np.isnan(given), drawn, given)

    pickup_earliest = np.asarray(pickup_earliest, dtype=float)
    books_at = pickup_earliest - draw(demand.lead_minutes, rng, count)
    pickup_width = draw(demand.pickup_window_minutes, rng, count)
    pickup_latest = given_or(pickup_latest, pickup_earliest + pickup_width)
    direct = driving_minutes(geography.travel, line, pickup_latest, geography.line_minutes[line])
    ride_limit = direct * draw(demand.arrival_factor, rng, count)
    dropoff_latest = given_or(dropoff_latest, pickup_latest + ride_limit)
    opens = pickup_earliest
    if demand.dropoff_window_minutes is not None:
        opens = np.maximum(opens, dropoff_latest - draw(demand.dropoff_window_minutes, rng, count))
    if demand.advance_share:  # drawn last, so that it changes nothing else
        chosen, when = rng.random((2, count))
        in_advance = np.minimum(books_at, (when - 1) * _ADVANCE_MINUTES)
        books_at = np.where(chosen < demand.advance_share, in_advance, books_at)
    booked = given_or(booked, books_at)
    scaled_fare = None if fare is None else fare * scenario.money.fare_scale
    orders = Orders(
        line=np.asarray(line, dtype=np.int64),
        passengers=np.asarray(passengers, dtype=np.int64),
        fare=given_or(scaled_fare, geography.fare[line]),
        booked=booked,
        pickup_earliest=pickup_earliest,
        pickup_latest=pickup_latest,
        dropoff_earliest=given_or(dropoff_earliest, opens),
        dropoff_latest=dropoff_latest,
        pickup_x=pickup[:, 0],
        pickup_y=pickup[:, 1],
        dropoff_x=dropoff[:, 0],
        dropoff_y=dropoff[:, 1],
    )
    return orders.select(np.argsort(booked, kind="stable"))
