import csv
import io
import json

import pytest

from experiments.audit import audit_day
from intercity_env.scenario import load_scenario
from intercity_env.service.store import FILE_NAME
from tests.service.serving import DATE, export, place, ride, towns

# As sent, and as exported.
EXPORTED = {
    **{note: f"'{note}" for note in ("=1+1", "+1", "-1", "@SUM(A1)")},
    **{f"a{gap}=1": f"a{gap}'=1" for gap in ";\t\r\n"},
    **{note: note for note in ("a\rb", 'a",=1', "<b>厦门</b>", "a\0b")},
}
NOTES = list(EXPORTED)


def trips(office):
    text = office.client.get("/v1/trips.csv").content.decode("utf-8-sig")
    return {row["id"]: row for row in csv.DictReader(io.StringIO(text, newline=""))}


def finish(office, vans=1, minute=700):
    office.drive(vans)
    office.clock(minute)


def test_a_finished_day_passes_the_audit_and_makes_a_report(open_office, intercity, tmp_path):
    office = open_office(towns(money__cost_per_km=1, money__penalty_rate=0.5))
    office.book("served", 30, 40, passengers=4)
    office.book("refused", 30, 40, passengers=3)
    office.book("cancelled", 30, 40)
    office.book("nowhere", pickup=-99)
    office.call("DELETE", "/v1/bookings/cancelled")
    assert office.client.get(f"/v1/days/{DATE}/log").status_code == 409
    finish(office)
    log = export(office, tmp_path / "log")
    assert intercity("audit", log).status == 0
    assert intercity("report", log, "--out", "day.html").status == 0
    summary = json.loads((log / "summary.json").read_text())
    # Four fares, 5 + 60 + 5 km, and half of the three fares refused.
    assert summary["profit"] == pytest.approx(4 * 60 - 70 - 0.5 * 3 * 60)
    assert [summary[name] for name in ("orders", "served", "refused", "cancelled")] == [3, 1, 1, 1]


def test_fit_reads_past_bookings_whatever_their_notes(open_office, intercity, tmp_path):
    office = open_office()
    for number in range(20):
        opens, doors = 1440 * (number % 2) + 30 + 20 * number, (number % 7, 60 - number % 5)
        doors = doors[:: -1 if number % 4 == 3 else 1]
        office.book(f"b{number}", opens, opens + 30, *doors, 3, note=NOTES[number % len(NOTES)])
    office.book("not-yet-past", 2 * 1440 + 30)
    finish(office, minute=1440)
    finish(office, minute=1440 + 700)
    assert {row["status"] for row in trips(office).values()} == {"served", "refused"}

    (tmp_path / "trips.csv").write_bytes(office.client.get("/v1/trips.csv").content)
    cities = [
        f"{name},{place(x)['latitude']},{place(x)['longitude']},15"
        for name, x in (("A", 0), ("B", 60))
    ]
    (tmp_path / "cities.csv").write_text("\n".join(["name,lat,lon,radius_km", *cities]))
    flags = "--cities", "cities.csv", "--timezone", "Asia/Shanghai", "--out", "new.toml", "--json"
    fit = intercity("fit", "trips.csv", *flags)
    assert fit.status == 0, fit.err
    assert (fit.json["rows"], fit.json["used"], fit.json["days"]) == (20, 20, 2)
    fitted = load_scenario(tmp_path / "new.toml")
    assert [line.fare for line in fitted.lines] == [60, 60]
    office.restart(fitted)
    assert office.booking("not-yet-past")["progress"] == "waiting"


def test_a_note_stays_text_in_the_trip_file(office):
    for number, note in enumerate(NOTES):
        assert office.book(f"-{number}", note=note)["note"] == note
    finish(office)
    rows = trips(office)
    assert list(rows) == [f"'-{number}" for number in range(len(NOTES))]
    assert [row["note"] for row in rows.values()] == list(EXPORTED.values())


def stored(office):
    files = b"".join(file.read_bytes() for file in office.folder.glob(f"{FILE_NAME}*"))
    return files + office.client.get("/v1/backup").content


@pytest.mark.parametrize("fate", ["served", "no_show", "cancelled", "turned", "refused", "outside"])
def test_an_erased_rider_leaves_no_place_or_note_on_the_disk(office, tmp_path, fate):
    x, y = (-99 if fate == "outside" else 7) + 0.1234567, 3.7654321
    body = ride(30, 30, passengers=7 if fate == "refused" else 1, note="Ring twice")
    body |= {"pickup": place(x, y), "dropoff": place(52.2345678, -4.8765432)}
    office.call("PUT", "/v1/bookings/a", body)
    office.book("other", 30, 90, note="Gate 4")
    office.clock(0 if fate == "cancelled" else 29.5)
    if fate in ("cancelled", "turned"):
        office.call("DELETE", "/v1/bookings/a")
    elif fate == "no_show":
        office.report(0, "no_show", 29.5, office.stops()[0])
    degrees = [str(value)[:9] for end in ("pickup", "dropoff") for value in body[end].values()]
    traces = [text.encode() for text in ("Ring twice", "7.12345", "3.76543", "52.2345", *degrees)]
    assert sum(trace in stored(office) for trace in traces) >= 5
    if fate in ("served", "no_show", "turned"):
        assert office.client.post("/v1/bookings/a/erasure").status_code == 409
    finish(office)

    before = office.booking("a")
    erased = office.call("POST", "/v1/bookings/a/erasure")
    gone = dict.fromkeys(("pickup", "dropoff", "note"))
    assert erased | {"reason": None} == before | gone | {"reason": None}
    assert "km" not in (erased["reason"] or "")
    assert [trace for trace in traces if trace in stored(office)] == []
    office.restart()
    assert office.call("POST", "/v1/bookings/a/erasure") == erased
    assert [row["note"] for row in trips(office).values()] == ["Gate 4"]
    assert audit_day(export(office, tmp_path / "log")) == []
