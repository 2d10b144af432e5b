"""What a van has done today, and all that its driver has said."""

from dataclasses import dataclass, field
from typing import NamedTuple

from intercity_env.simulation.records import END

# Not a report: the stop is taken to have been made, at a time that nobody gave.
ASSUMED = "assumed"
OUTCOMES = ("picked_up", "dropped_off", "no_show")

Facts = dict[str, float]  # the minute of each kind of report on one stop


class LogRow(NamedTuple):
    """The fields of a STOP record that are the van's own."""

    trip: int
    kind: int
    order: int
    line: int
    x: float
    y: float
    arrive: float
    depart: float
    km: float


class Visit(NamedTuple):
    """A stop, made or planned."""

    id: str
    kind: int
    booking: int
    line: int
    place: int
    x: float
    y: float
    leave: float = 0.0


@dataclass
class Course:
    facts: dict[str, Facts] = field(default_factory=dict)  # by stop id
    trips: list[list[Visit]] = field(default_factory=list)  # the stops made; the last may be open
    log: list[LogRow] = field(default_factory=list)  # the desk's rows for them
    turn: str | None = None  # the id of the door that it is driving to for nobody
    duty: tuple[float, str] | None = None  # the latest report of out_of_service or back

    @property
    def open_trip(self) -> list[Visit]:
        return self.trips[-1] if self.trips and self.trips[-1][-1].kind != END else []

    @property
    def trips_ended(self) -> int:
        return len(self.trips) - bool(self.open_trip)

    def trip_of(self, stop: str) -> int | None:
        """The trip on which it made that stop, if it did."""
        for number, trip in enumerate(self.trips):
            if any(visit.id == stop for visit in trip):
                return number
        return None

    @property
    def heard_at(self) -> float | None:
        times = [at for own in self.facts.values() for kind, at in own.items() if kind != ASSUMED]
        return max([*times, *(self.duty or ())[:1]], default=None)
