"""A store in the middle of a day. The simulator gets there far sooner than the routes would."""

import datetime as dt
from contextlib import closing
from itertools import groupby
from pathlib import Path

import numpy as np

from agents.scheduler.policy import Scheduler
from intercity_env.operations.records import REFUSED
from intercity_env.scenario import Scenario
from intercity_env.seeds import stream
from intercity_env.service import asking
from intercity_env.service.calendar import Calendar
from intercity_env.service.courses import LogRow, Visit
from intercity_env.service.day import LiveDay
from intercity_env.service.demo.riders import Rider, riders_of, simulated_day
from intercity_env.service.entries import Entry
from intercity_env.service.service import Service
from intercity_env.simulation.records import DROPOFF, END, PICKUP
from intercity_env.travel.legs import places_of

_OUTCOMES = {PICKUP: "picked_up", DROPOFF: "dropped_off", END: "arrived"}


def store_day_until(scenario: Scenario, state: Path, date: dt.date, minute: int) -> None:
    """For a day with no cancellations or no-shows."""
    hours = Calendar(scenario).hours(date)
    with closing(Service(scenario, state, Scheduler, hours.time(minute))) as service:
        simulated, scheduler = simulated_day(service.world, date), Scheduler()
        scheduler.reset(service.world.as_forecast, stream(simulated.seed, "policy"))
        simulated.play(scheduler, until=minute + 1e-9)
        day = service.days.empty(date, service.store.number_of(scenario)[0])
        service.days.hold(day)
        day.desk = simulated.desk
        for number, rider in enumerate(riders_of(simulated, hours)[: len(day.desk.view.bookings)]):
            _enter(day, number, rider)
        _trace_courses(day)
        day.changed_entries.update(day.entries)
        day.changed_vans.update(range(len(day.courses)))
        service.days.save(day)


def _enter(day: LiveDay, number: int, rider: Rider) -> None:
    row = day.desk.state.bookings[number]
    booked_at = day.hours.time(rider.books_at)
    names = {"id": rider.id, "reference": f"{number:016x}", "channel": None, "note": None}
    entry = Entry.model_validate(rider.request | names | {"number": number, "booked_at": booked_at})
    entry.origin, entry.destination = asking.ends_of(day.world, row["line"])
    entry.date, entry.fare = day.hours.date, float(row["fare"] * row["passengers"])
    entry.reason = asking.NO_VAN if row["status"] == REFUSED else None
    day.enter(entry)


def _trace_courses(day: LiveDay) -> None:
    """What the drivers would have reported, from the desk's log."""
    state = day.desk.state
    log = state.log[: state.clock[0]["logged"]]
    state.clock[0]["logged"] = 0
    for van, course in enumerate(day.courses):
        course.log = list(
            map(LogRow._make, log[log["vehicle"] == van][list(LogRow._fields)].tolist())
        )
        legs = zip(course.log, course.log[1:], strict=False)
        stops = [(row, before.depart) for before, row in legs if row.kind in _OUTCOMES]
        for trip, own in groupby(stops, key=lambda stop: stop[0].trip):
            course.trips.append([])
            for row, left in own:
                is_end = row.kind == END
                name = day.end_id(trip, row.line) if is_end else day.door_id(row.kind, row.order)
                [place] = places_of(day.world.travel, np.array([row.x]), np.array([row.y])).tolist()
                course.trips[-1].append(
                    Visit(name, row.kind, row.order, row.line, place, row.x, row.y)
                )
                course.facts[name] = {"left": left, "arrived": row.arrive}
                course.facts[name][_OUTCOMES[row.kind]] = row.depart
