"""The dates of a trip file as days of orders."""

import datetime
from dataclasses import dataclass

import numpy as np

from intercity_env.arrays import Ints
from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import complete_orders
from intercity_env.errors import InputError
from intercity_env.scenario.settings import MAX_ORDERS_PER_DAY, Scenario
from intercity_env.seeds import stream
from intercity_env.travel.geography import Geography
from intercity_env.trips.options import ReadOptions, TableSource, name_of
from intercity_env.trips.placing import place_trips
from intercity_env.trips.reading.trip_file import Trips, read_trips
from intercity_env.trips.selection import select_days, skip_unseatable
from intercity_env.trips.tally import Reason, Tally

__all__ = ["ReadOptions", "TripDays", "load_trip_days"]

_ONLY_FOR_FITTING = ("dropoff_time", "distance", "duration")
_DRAWN = {
    "booked": "booking time",
    "pickup_latest": "end of the pickup window",
    "dropoff_latest": "latest arrival",
    "fare": "fare",
}


@dataclass(frozen=True, eq=False)
class TripDays:
    dates: list[datetime.date]
    notes: list[str]  # for the user: rows skipped by reason, and what was assumed
    _scenario: Scenario
    _day: Ints
    _line: Ints
    _trips: Trips  # with both ends in km

    def orders(self, index: int, seed: int) -> Orders:
        """Day `index`: the dates come in turn. The day's `seed` draws what the file leaves out."""
        rows = np.flatnonzero(self._day == index % len(self.dates))
        trips = Trips._make(column[rows] for column in self._trips)
        orders = complete_orders(
            self._scenario,
            stream(seed, "demand"),
            line=self._line[rows],
            passengers=trips.passengers.astype(np.int64),
            pickup_earliest=trips.pickup_earliest,
            pickup=trips.pickup,
            dropoff=trips.dropoff,
            fare=trips.fare,
            booked=trips.booked,
            pickup_latest=trips.pickup_latest,
            dropoff_earliest=trips.dropoff_earliest,
            dropoff_latest=trips.dropoff_latest,
        )
        # One end of the drop-off window may be the file's, and the other drawn.
        opens = np.minimum(orders.dropoff_earliest, orders.dropoff_latest)
        return orders._replace(dropoff_earliest=opens)


def load_trip_days(
    source: TableSource, scenario: Scenario, options: ReadOptions | None = None
) -> TripDays:
    """The trips of a file that `scenario` could serve, date by date."""
    options, path = options or ReadOptions(), name_of(source, "trips")
    if scenario.map is None:
        raise InputError(
            f"scenario {scenario.name} has no [map], so the trips of {path} cannot be placed in "
            "its cities; make a scenario for them with `intercity fit`"
        )
    file = read_trips(source, options, unused=_ONLY_FOR_FITTING)
    tally = file.tally
    places = place_trips(file.trips, tally, scenario.map, scenario.cities, options)
    geography = Geography(scenario)
    line_between = np.full((len(scenario.cities),) * 2, -1)
    line_between[geography.line_origin, geography.line_destination] = range(len(scenario.lines))
    line = line_between[places.origin, places.destination]
    tally.skip(Reason.no_line, line < 0)
    skip_unseatable(file, scenario.fleet.seats)
    days = select_days(file, scenario.day, options)
    if (busiest := np.bincount(days.day).max()) > MAX_ORDERS_PER_DAY:
        raise InputError(
            f"{path}: {busiest:,} trips on one day are above the limit of {MAX_ORDERS_PER_DAY:,}"
        )
    _remark_on_sources(days.trips, tally, scenario)

    trips = days.trips._replace(
        pickup=places.pickup[tally.kept], dropoff=places.dropoff[tally.kept]
    )
    line = line[tally.kept]
    # So that what is drawn for a trip does not depend on the order of the file's rows.
    order = np.lexsort((trips.passengers, *trips.dropoff.T, *trips.pickup.T, trips.pickup_earliest))
    trips = Trips._make(column[order] for column in trips)
    notes = tally.account() + tally.remarks
    return TripDays(days.dates, notes, scenario, days.day[order], line[order], trips)


def _remark_on_sources(trips: Trips, tally: Tally, scenario: Scenario) -> None:
    missing = {label: np.isnan(getattr(trips, name)) for name, label in _DRAWN.items()}
    drawn = [
        label if rows.all() else f"{label} (of {rows.sum():,} trips)"
        for label, rows in missing.items()
        if rows.any()
    ]
    if drawn:
        tally.remarks.append(f"Not in the file, so taken from the scenario: {', '.join(drawn)}.")
    if not missing["fare"].all():
        tally.remarks.append("Trips pay their own fare; --column fare= charges the line's instead.")
    if scenario.demand.scale != 1 or scenario.demand.surprise != 1:
        tally.remarks.append("demand.scale and demand.surprise do not change replayed trips.")
