"""Every setting of a scenario, validated and frozen. docs/scenarios.md describes the format."""

import math
from collections import Counter
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    model_validator,
)

from intercity_env.errors import did_you_mean
from intercity_env.scenario.base import Count, Name, NonNegative, Number, Point, Positive, Settings
from intercity_env.scenario.road_file import NamedRoadFile
from intercity_env.scenario.source import SourceSettings

FORMAT_VERSION = 1
MAX_CITIES = 200
MAX_VEHICLES = 50_000
MAX_ORDERS_PER_DAY = 1_000_000
MAX_ORDERS_PER_LINE_HOUR = 2_000
# Rounded coordinates of a point on the rim may fall just outside it.
RIM_TOLERANCE_KM = 0.01
HOURS = 24
# The settings of `travel` that a road table replaces.
STRAIGHT_LINE_KEYS = ("urban_speed_kmh", "intercity_speed_kmh", "urban_detour", "intercity_detour")


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _for_each_hour(factors: tuple[float, ...]) -> tuple[float, ...]:
    if len(factors) not in (1, HOURS):
        raise ValueError(
            f"it has {len(factors)} values; give one number, or {HOURS}: one for each hour "
            "from midnight"
        )
    return factors


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise ValueError(f"{name!r} is no time zone; expected one such as Asia/Shanghai") from None
    return name


Share = Annotated[NonNegative, Field(le=1)]
TimeFactor = Annotated[Positive, Field(ge=0.1, le=10)]
Slowdown = Annotated[
    tuple[TimeFactor, ...], BeforeValidator(_as_list), AfterValidator(_for_each_hour)
]


class DaySettings(Settings):
    horizons: Annotated[Count, Field(ge=1, le=1440)] = 40
    horizon_minutes: Annotated[Positive, Field(ge=1)] = 20.0
    matching_minutes: Annotated[Positive, Field(ge=0.05)] = 1.0
    start_hour: Annotated[NonNegative, Field(lt=24)] = 0.0

    @property
    def minutes(self) -> float:
        return self.horizons * self.horizon_minutes

    @model_validator(mode="after")
    def _fits_two_days(self) -> Self:
        if self.minutes > 2880:
            raise ValueError("horizons x horizon_minutes is above the limit of 48 hours")
        return self


class FleetSettings(Settings):
    sparse = ("boarding_minutes", "no_show_minutes", "breakdown_share")

    scale: NonNegative = 1.0
    seats: Annotated[Count, Field(ge=1, le=60)] = 6
    rest_minutes: NonNegative = 20.0
    trip_slack_minutes: NonNegative = 120.0
    limit_shifts: Annotated[bool, Field(strict=True)] = True
    shift_minutes: Positive = 600.0
    boarding_minutes: Annotated[NonNegative, Field(le=60)] = 0.0
    no_show_minutes: Annotated[NonNegative, Field(le=60)] = 5.0
    breakdown_share: Share = 0.0


class TravelSettings(Settings):
    sparse = ("slowdown", "delay_sd")

    urban_speed_kmh: Annotated[Positive, Field(ge=1)] = 60.0
    intercity_speed_kmh: Annotated[Positive, Field(ge=1)] = 60.0
    urban_detour: Annotated[Positive, Field(ge=1, le=10)] = 1.0
    intercity_detour: Annotated[Positive, Field(ge=1, le=10)] = 1.0
    slowdown: Slowdown = (1.0,)
    delay_sd: Share = 0.0


class RoadSettings(Settings):
    """Legs follow a table of roads, in place of straight lines."""

    table: NamedRoadFile
    time_scale: TimeFactor = 1.0


class MoneySettings(Settings):
    sparse = ("late_penalty_per_minute", "cost_per_shift")

    cost_per_km: NonNegative = 1.0
    penalty_rate: NonNegative = 0.5
    fare_scale: Positive = 1.0
    late_penalty_per_minute: NonNegative = 0.0
    cost_per_shift: NonNegative = 0.0


class Normal(Settings):
    """A normal distribution truncated to [min, max]."""

    mean: NonNegative
    sd: NonNegative
    min: NonNegative = 0.0
    max: NonNegative = 1440.0

    @model_validator(mode="after")
    def _mean_is_in_range(self) -> Self:
        if not self.min <= self.mean <= self.max:
            raise ValueError(f"mean {self.mean:g} is outside min {self.min:g} to max {self.max:g}")
        return self


class DemandSettings(Settings):
    sparse = ("cancel_share", "no_show_share", "advance_share", "price_elasticity")

    scale: NonNegative = 1.0
    surprise: NonNegative = 1.0
    bin_minutes: Annotated[Positive, Field(ge=1)] = 60.0
    party_weights: tuple[NonNegative, ...] = (1.0, 1.0, 1.0)
    lead_minutes: Normal = Normal(mean=40, sd=30, max=120)
    pickup_window_minutes: Normal = Normal(mean=40, sd=15)
    dropoff_window_minutes: Normal | None = None
    arrival_factor: Normal = Normal(mean=2, sd=0.25, max=10)
    cancel_share: Share = 0.0
    no_show_share: Share = 0.0
    advance_share: Share = 0.0
    price_elasticity: Annotated[Number, Field(ge=-10, le=10)] = 0.0

    @property
    def mean_party(self) -> float:
        weighted = sum(size * weight for size, weight in enumerate(self.party_weights, start=1))
        return weighted / sum(self.party_weights)

    @model_validator(mode="after")
    def _some_party_size_is_possible(self) -> Self:
        if not any(self.party_weights):
            raise ValueError("party_weights needs a weight above zero")
        return self


class AssignmentSettings(Settings):
    """The weights of (35), (36) and (37)."""

    count_weight: NonNegative = 5.0
    home_weight: NonNegative = 0.02
    fairness_weight: NonNegative = 1.0


class RouterSettings(Settings):
    """A preset of the ALNS schedule, and any of its values changed."""

    preset: Literal["paper", "standard", "strong"] = "standard"
    start_temperature: Positive | None = None
    end_temperature: Positive | None = None
    cooling_rate: Annotated[Positive, Field(lt=1)] | None = None
    segment_iterations: Annotated[Count, Field(le=100_000)] | None = None
    removal_share: Annotated[Positive, Field(le=1)] | None = None


class ServiceSettings(Settings):
    promise_minutes: Positive | None = None


class SchedulerSettings(Settings):
    preset: Literal["standard", "strong"] = "standard"
    caution: Annotated[NonNegative, Field(le=10)] = 1.0


class ObservationSettings(Settings):
    supply_horizons: Annotated[Count, Field(le=100)] = 3
    demand_horizons: Annotated[Count, Field(le=100)] = 5


class MapSettings(Settings):
    """Where on Earth the plane's (0, 0) lies."""

    sparse = ("timezone",)

    latitude: Annotated[Number, Field(ge=-90, le=90)]
    longitude: Annotated[Number, Field(ge=-180, le=180)]
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None


class Shift(Settings):
    start: NonNegative = 0.0
    vehicles: Count


class City(Settings):
    name: Name
    x: Number
    y: Number
    radius_km: Positive
    shifts: tuple[Shift, ...] = ()
    slots: Annotated[Count, Field(ge=1, le=MAX_VEHICLES)] | None = None


class Peak(Settings):
    """Extra demand on some days. Each day has one of the scenario's peaks, at equal chance."""

    start: NonNegative
    minutes: Positive
    orders_per_hour: NonNegative


class Line(Settings):
    sparse = ("peaks", "slowdown")

    origin: Name
    destination: Name
    fare: Positive
    orders_per_hour: Annotated[tuple[NonNegative, ...], BeforeValidator(_as_list)]
    peaks: tuple[Peak, ...] = ()
    slowdown: Slowdown = (1.0,)
    pickup_points: tuple[Point, ...] = ()
    dropoff_points: tuple[Point, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.origin}->{self.destination}"


class Scenario(Settings):
    """A city cluster with its lines, demand, fleet and prices."""

    sparse = ("service", "scheduler", "roads", "source")

    format_version: Literal[1] = 1
    name: Name = "unnamed"
    description: str = ""
    day: DaySettings = DaySettings()
    fleet: FleetSettings = FleetSettings()
    travel: TravelSettings = TravelSettings()
    money: MoneySettings = MoneySettings()
    demand: DemandSettings = DemandSettings()
    assignment: AssignmentSettings = AssignmentSettings()
    router: RouterSettings = RouterSettings()
    service: ServiceSettings = ServiceSettings()
    scheduler: SchedulerSettings = SchedulerSettings()
    observation: ObservationSettings = ObservationSettings()
    map: MapSettings | None = None
    roads: RoadSettings | None = None
    source: SourceSettings | None = None
    cities: Annotated[tuple[City, ...], Field(max_length=MAX_CITIES)]
    lines: tuple[Line, ...]

    @property
    def demand_bins(self) -> int:
        return math.ceil(self.day.minutes / self.demand.bin_minutes - 1e-9)

    @property
    def demand_factor(self) -> float:
        """What multiplies every rate of orders. Elasticities are quoted with either sign."""
        fares = max(self.money.fare_scale, 1e-9)  # so that the power cannot overflow
        return self.demand.scale * math.pow(fares, -abs(self.demand.price_elasticity))

    @property
    def vehicles(self) -> int:
        listed = sum(shift.vehicles for city in self.cities for shift in city.shifts)
        return round(min(listed, 10**18) * self.fleet.scale)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.lines:
            raise ValueError("a scenario needs at least one line")
        _refuse_repeats("city", [city.name for city in self.cities])
        _refuse_repeats("line", [line.name for line in self.lines])
        cities = {city.name: city for city in self.cities}
        for line in self.lines:
            _check_ends(line, cities)
        self._check_demand()
        self._check_roads()
        if self.vehicles > MAX_VEHICLES:
            raise ValueError(f"{self.vehicles:,} vehicles are above the limit of {MAX_VEHICLES:,}")
        return self

    def _check_roads(self) -> None:
        for key in STRAIGHT_LINE_KEYS if self.roads else ():
            if getattr(self.travel, key) != TravelSettings.model_fields[key].default:
                raise ValueError(
                    f"travel.{key} is for straight lines, and this scenario has a road table; "
                    "change its times with roads.time_scale or travel.slowdown"
                )

    def _check_demand(self) -> None:
        factor = self.demand_factor * max(self.demand.surprise, 1.0)
        orders = 0.0
        for line in self.lines:
            rates = line.orders_per_hour[: self.demand_bins]
            if len(rates) not in (1, self.demand_bins):
                raise ValueError(
                    f"line {line.name}: orders_per_hour has {len(rates)} values, but the day has "
                    f"{self.demand_bins} bins of demand.bin_minutes = {self.demand.bin_minutes:g}; "
                    "give a value per bin, or one number"
                )
            extra = max((peak.orders_per_hour for peak in line.peaks), default=0.0)
            rates = tuple(rate + extra for rate in rates)
            if max(rates) * factor > MAX_ORDERS_PER_LINE_HOUR:
                raise ValueError(
                    f"line {line.name}: orders_per_hour reaches {max(rates) * factor:,.0f} after "
                    "demand.scale and demand.price_elasticity, "
                    f"above the limit of {MAX_ORDERS_PER_LINE_HOUR:,}"
                )
            orders += sum(rates) / len(rates) * self.day.minutes / 60 * factor
        if orders > MAX_ORDERS_PER_DAY:
            raise ValueError(
                f"orders_per_hour adds up to {orders:,.0f} orders a day, "
                f"above the limit of {MAX_ORDERS_PER_DAY:,}"
            )


def _refuse_repeats(kind: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{kind} {name} is listed {count} times")


def _check_ends(line: Line, cities: dict[str, City]) -> None:
    for name, key in ((line.origin, "pickup_points"), (line.destination, "dropoff_points")):
        if name not in cities:
            raise ValueError(
                f"line {line.name}: unknown city {name!r}; {did_you_mean(name, cities)}"
            )
        city = cities[name]
        for point in getattr(line, key):
            if math.dist(point, (city.x, city.y)) > city.radius_km + RIM_TOLERANCE_KM:
                raise ValueError(f"line {line.name}: {key} has {list(point)}, outside {name}")
    origin, destination = cities[line.origin], cities[line.destination]
    if (origin.x, origin.y) == (destination.x, destination.y):
        raise ValueError(f"line {line.name}: it must join two cities with different centres")
