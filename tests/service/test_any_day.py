"""Random bookings, cancellations, reports and restarts, with the invariants checked after each."""

import shutil
import tempfile
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from agents.scheduler.policy import Scheduler
from experiments.audit import audit_day
from tests.service.checks import check_day
from tests.service.serving import DATE, OUTCOME, Office, export, towns

VANS = 3
vans = st.integers(0, VANS - 1)
PROMISE = ("fare", "pickup_earliest", "pickup_latest", "dropoff_latest", "passengers")


class AnyDay(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.office = Path(tempfile.mkdtemp()), None
        self.now, self.answers, self.unsent, self.over = 0.0, {}, [], {}

    @initialize(forecast=st.sampled_from([0, 2]), boarding=st.sampled_from([0, 1.5]))
    def open(self, forecast, boarding):
        scenario = towns(
            VANS,
            fleet__seats=4,
            fleet__rest_minutes=0,  # these drivers keep none
            fleet__boarding_minutes=boarding,
            service__promise_minutes=20,
            lines__0__orders_per_hour=forecast,
            lines__1__orders_per_hour=forecast,
        )
        self.office = Office(self.folder / "state", scenario, lambda: Scheduler(most_steps=30))
        for number in range(4):
            self.book(10 + 25 * number, 30, number, number == 3, 2)

    @rule(
        lead=st.integers(0, 150),
        width=st.sampled_from([10, 40]),
        km=st.integers(-9, 9),
        is_back=st.booleans(),
        party=st.integers(1, 3),
    )
    def book(self, lead, width, km, is_back, party):
        name, opens = f"b{len(self.answers)}", min(self.now + lead, 590)
        doors = (km, 60 - km)[:: -1 if is_back else 1]
        self.answers[name] = self.office.book(name, opens, opens + width, *doors, party)

    @rule(pick=st.randoms())
    def cancel(self, pick):
        name = pick.choice(list(self.answers))
        answer = self.office.client.delete(f"/v1/bookings/{name}")
        assert answer.status_code in (200, 409)
        if answer.status_code == 200:
            self.answers[name]["status"] = answer.json()["status"]

    @rule(pick=st.randoms())
    def erase(self, pick):
        answer = self.office.client.post(f"/v1/bookings/{pick.choice(list(self.answers))}/erasure")
        assert answer.status_code == 409 or answer.json()["pickup"] is None

    @rule(minutes=st.sampled_from([1, 8, 35]), search=st.sampled_from(["once", "all"]))
    def wait(self, minutes, search):
        self.now = min(self.now + minutes, 580)
        self.office.clock(self.now, search)

    @rule(van=vans, count=st.integers(1, 5), pick=st.randoms(), is_online=st.booleans())
    def drive(self, van, count, pick, is_online):
        """The driver goes by the list on the phone, and what they say may be held up."""
        for stop in self.office.stops(van)[:count]:
            outcome = OUTCOME[stop["kind"]]
            if outcome == "picked_up" and pick.random() < 0.2:
                outcome = "no_show"
            for kind in [*pick.sample(["left", "arrived"], pick.randint(0, 2)), outcome]:
                self.unsent.append((van, kind, self.now - pick.choice([0, 0, 3]), stop))
        if is_online:
            self.deliver(pick, 99)

    @precondition(lambda self: self.unsent)
    @rule(pick=st.randoms(), count=st.integers(1, 4))
    def deliver(self, pick, count):
        pick.shuffle(self.unsent)
        for said in self.unsent[:count]:
            assert self.office.send(*said).status_code in (201, 409)
        del self.unsent[:count]

    @rule(van=vans, kind=st.sampled_from(["out_of_service", "back"]))
    def take_out_or_bring_back(self, van, kind):
        self.office.report(van, kind, self.now)

    @rule()
    def restart(self):
        under_way = [self._fixed(van) for van in range(VANS)]
        self.office.restart()
        for van, stop in enumerate(under_way):
            if stop and not self.office.service.fleet.day_of(van).vans_with_waiting_reports:
                assert self._fixed(van) == stop

    def _fixed(self, van):
        return [stop["id"] for stop in self.office.stops(van)[:1] if stop["state"] != "planned"]

    @invariant()
    def every_answer_stands(self):
        bookings = check_day(self.office, DATE)
        assert bookings.keys() == self.answers.keys()
        for name, booking in bookings.items():
            assert all(booking[key] == self.answers[name][key] for key in (*PROMISE, "status"))
            if booking["progress"] in ("served", "no_show") or name in self.over:
                ended = booking["progress"], booking["van"]
                assert self.over.setdefault(name, ended) == ended
        metrics = self.office.service.metrics.registry
        assert metrics.get_sample_value("intercity_dispatcher_faults_total") == 0

    def teardown(self):
        try:
            if self.office:
                self.office.clock(1100)
                self.every_answer_stands()
                assert audit_day(export(self.office, self.folder / "log")) == []
        finally:
            if self.office:
                self.office.close()
            shutil.rmtree(self.folder)


TestAnyDay = AnyDay.TestCase
# To shrink a failure would take many minutes.
TestAnyDay.settings = settings(max_examples=15, stateful_step_count=30, phases=[Phase.generate])
