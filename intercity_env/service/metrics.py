"""What /metrics shows. Counters start again with the process."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Histogram(
            "intercity_request_seconds",
            "Time to answer a request",
            ["route", "status"],
            buckets=_SECONDS,
            registry=registry,
        )
        self.bookings = Counter(
            "intercity_bookings", "Bookings answered", ["answer"], registry=registry
        )
        self.searches = Counter("intercity_search_slices", "Calls to plan again", registry=registry)
        self.dispatcher_faults = Counter(
            "intercity_dispatcher_faults", "Plans that the desk turned down", registry=registry
        )
        self.at_risk = Gauge(
            "intercity_promises_at_risk", "On all unfinished days", registry=registry
        )
        self.store_failing = Gauge(
            "intercity_store_failing", "1 while the disk takes no writes", registry=registry
        )
