"""The dates of a trip file as days of orders."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from intercity_env.arrays import Ints
from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler, complete_orders
from intercity_env.errors import InputError
from intercity_env.scenario.settings import MAX_ORDERS_PER_DAY, Scenario
from intercity_env.seeds import stream
from intercity_env.travel.geography import Geography
from intercity_env.trips.options import ReadOptions, TableSource, name_of
from intercity_env.trips.placing import place_trips
from intercity_env.trips.reading.trip_file import Trips, read_trips
from intercity_env.trips.selection import select_days, skip_unseatable
from intercity_env.trips.tally import Reason, Tally, some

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
    dates: list[
        datetime.date
    ]  # in order from the first with a trip; quiet ones before it come last
    notes: list[str]  # for the user: rows skipped by reason, and what was assumed
    account: dict[str, Any]  # for a report: rows, used, skipped, what is drawn, and fitted dates
    _scenario: Scenario
    _day: Ints
    _line: Ints
    _trips: Trips  # with both ends in km

    def orders(self, index: int, seed: int) -> Orders:
        """Day `index`: the dates come in turn. The day's `seed` draws what the file leaves out."""
        rows = np.flatnonzero(self._day == index % len(self.dates))
        trips = Trips._make(column[rows] for column in self._trips)
        rng = stream(seed, "demand")
        if not trips.has_door.all():
            drawn = OrderSampler(self._scenario).doors(rng, self._line[rows])
            for given, doors, has_door in zip(
                (trips.pickup, trips.dropoff), drawn, trips.has_door.T, strict=True
            ):
                given[~has_door] = doors[~has_door]
        orders = complete_orders(
            self._scenario,
            rng,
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
    options, path = (options or ReadOptions()).remembering(scenario), name_of(source, "trips")
    if scenario.map is None:
        raise InputError(
            f"scenario {scenario.name} has no [map], so the trips of {path} cannot be placed in "
            "its cities; make a scenario for them with `intercity fit`"
        )
    if scenario.demand.price_elasticity:
        raise InputError(
            "demand.price_elasticity is for drawn demand, and the trips of a file do not react to "
            "fares; set it to 0"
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
    days = select_days(file, places, scenario.day, options)
    if (busiest := np.bincount(days.day).max()) > MAX_ORDERS_PER_DAY:
        raise InputError(
            f"{path}: {busiest:,} trips on one day are above the limit of {MAX_ORDERS_PER_DAY:,}"
        )
    account = {
        "rows": tally.rows,
        "used": tally.used,
        "skipped": tally.skipped,
        "drawn": _remark_on_sources(days.trips, tally, scenario),
        "fitted_dates": _warn_of_fitted_dates(days.dates, tally, scenario),
    }

    trips = days.trips._replace(
        pickup=places.pickup[tally.kept], dropoff=places.dropoff[tally.kept]
    )
    line = line[tally.kept]
    # So that what is drawn for a trip does not depend on the order of the file's rows.
    order = np.lexsort((trips.passengers, *trips.dropoff.T, *trips.pickup.T, trips.pickup_earliest))
    trips = Trips._make(column[order] for column in trips)
    notes = tally.account() + tally.remarks
    first = days.day.min()
    dates = days.dates[first:] + days.dates[:first]
    return TripDays(dates, notes, account, scenario, days.day[order] - first, line[order], trips)


def _warn_of_fitted_dates(dates: list[datetime.date], tally: Tally, scenario: Scenario) -> int:
    source = scenario.source
    if source is None or source.first_date is None or source.last_date is None:
        return 0
    fitted = [
        str(date)
        for date in dates
        if source.first_date <= date <= source.last_date
        and date.weekday() in (source.weekdays or range(7))
    ]
    if fitted:
        later = source.last_date + datetime.timedelta(days=1)
        advice = f"add --from-date {later}" if dates[-1] >= later else "fit and replay other dates"
        tally.remarks.append(
            f"Warning: the scenario was fitted to {some(fitted, 3)}, so a policy that looks ahead "
            f"knows when those orders come. For a fair test, {advice}."
        )
    return len(fitted)


def _remark_on_sources(trips: Trips, tally: Tally, scenario: Scenario) -> list[str]:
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
    return drawn
