"""A timeline of each vehicle's day."""

from collections.abc import Iterator

from experiments.audit.log import Log, Row, Trip
from experiments.report.blocks import Fold, Key, Legend, Note, Section
from experiments.report.charts import Lanes, Span, clock_axis
from experiments.report.wording import clock, counted
from intercity_env.daylog.figures import ON_TIME_MINUTES
from intercity_env.scenario import Scenario

_KEYS = {
    "duty": "on duty",
    "served": "a trip with passengers",
    "reference": "an empty drive",
    "waiting": f"a trip with a pickup over {ON_TIME_MINUTES} minutes late",
    "lost": "out of service",
}
_MOST_DRAWN = 1000
_LANES_UNFOLDED = 100


def vans(log: Log, scenario: Scenario) -> Section:
    drawn = sorted(log.vehicles.values(), key=lambda van: van.shift_start)[:_MOST_DRAWN]
    spans = {van.vehicle: list(_spans(log, scenario, van)) for van in drawn}
    everything = [span for own in spans.values() for span in own]
    axis = clock_axis(scenario, max([log.day_minutes, *(span.end for span in everything)]), 8)
    used = {span.colour for span in everything}
    keys = [Key(name, colour, "columns") for colour, name in _KEYS.items() if colour in used]
    blocks: list[object] = [Legend(keys)]
    shown = 0
    for city in log.cities:
        if lanes := [(str(van.vehicle), spans[van.vehicle]) for van in drawn if van.home == city]:
            title = f"{city}, {counted(len(lanes), 'vehicle')}"
            is_open = not shown or shown + len(lanes) <= _LANES_UNFOLDED
            blocks.append(Fold(title, [Lanes(title, axis, lanes)], is_open))
            shown += len(lanes)
    if len(drawn) < len(log.vehicles):
        blocks.append(Note(f"stops.csv has all {len(log.vehicles):,} vehicles."))
    text = "By home city, in the order in which shifts start. Point at a trip for its details."
    return Section("Each vehicle's day", text, blocks)


def _spans(log: Log, scenario: Scenario, van: Row) -> Iterator[Span]:
    def span(colour: str, start: float, end: float, what: str) -> Span:
        hint = f"{clock(scenario, start)} to {clock(scenario, end)}: {what}"
        return Span(colour, max(start, 0), max(end, 0), hint)  # a live trip may precede the day

    yield span("duty", van.shift_start, van.shift_end, f"the shift of vehicle {van.vehicle}")
    if log.is_instant and van.out_of_service is not None and van.out_of_service < van.shift_end:
        yield span("lost", max(van.out_of_service, van.shift_start), van.shift_end, _KEYS["lost"])
    last = log.cities[van.home]
    for trip in log.trips[van.vehicle]:
        first, end = trip[0], trip[-1].arrive
        if first.kind == "home":
            yield span("reference", log.travel.left_for_home(last, first), end, "the drive home")
        else:
            colour, load = _load(log, trip)
            yield span(colour, first.depart, end, f"{first.origin}->{first.destination}, {load}")
        last = trip[-1]


def _load(log: Log, trip: Trip) -> tuple[str, str]:
    """The trip's colour, and in words whom it carried."""
    pickups = [(stop, log.orders[stop.order]) for stop in trip if stop.kind == "pickup"]
    if not pickups:
        return "reference", "empty"
    load = counted(sum(order.passengers for _, order in pickups), "passenger")
    late = max(log.served_at(stop) - log.window(order, "pickup")[1] for stop, order in pickups)
    if late > ON_TIME_MINUTES:
        return "waiting", f"{load}, a pickup {late:.0f} minutes late"
    return "served", load
