"""A driver with a phone, in headless Chromium."""

import pytest

from tests.service.serving import DATE, minute_of, place, towns

expect = pytest.importorskip("playwright.sync_api", reason="needs the dev extra").expect
expect.set_options(timeout=30_000)

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
NOTE = "<script>document.title=1</script><i>blue door</i>" + "x" * 300

pytestmark = pytest.mark.parametrize("site", [towns(1)], indirect=True, ids=["one van"])


@pytest.fixture
def phone(site, visit):
    token = site.token(van=0)["token"]
    page = visit("/driver", token, geolocation=place(2), permissions=["geolocation"], **PHONE)
    expect(page.locator("#name")).to_have_text("Van 0")
    site.book("rider", 5, 15, passengers=4, note=NOTE)
    expect(page.locator("#stop h1")).to_have_text("Pick up 4 passengers")
    return page


def tap(page, label):
    button = page.locator("#step")
    expect(button).to_have_text(label)
    expect(button).to_be_in_viewport(ratio=1)
    button.tap()


def drive_there(site, page):
    tap(page, "Set off")
    while (stop := site.stops()[0])["state"] != "left":
        page.wait_for_timeout(50)
    time = site.clock(minute_of(stop["at"]), "none")["time"]
    expect(page.locator("#clock")).to_have_text(time[11:16])
    tap(page, "I have arrived")


def trips(site):
    return site.get(f"/v1/days/{DATE}")["vans"][0]["trips"]


def test_a_driver_finishes_a_trip_with_one_button(site, phone):
    expect(phone.locator("#stop .note")).to_have_text(NOTE)
    expect(phone.locator("#stop .note *")).to_have_count(0)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360

    drive_there(site, phone)
    tap(phone, "Picked up")
    expect(phone.locator("#load")).to_have_text("4 on board")
    drive_there(site, phone)
    tap(phone, "Dropped off")
    expect(phone.locator("#stop h1")).to_have_text("Go to the depot")
    with phone.expect_response(lambda answer: "arrived" in (answer.request.post_data or "")):
        drive_there(site, phone)
    assert site.booking("rider")["progress"] == "served"
    assert trips(site)[0]["state"] == "done"


def test_reports_made_in_a_dead_spot_are_sent_afterwards(site, phone):
    phone.context.set_offline(True)
    for label in ("Set off", "I have arrived", "Picked up"):
        tap(phone, label)
    expect(phone.locator("#connection")).to_contain_text("Connection lost. Carry on: 3 reports")
    expect(phone.locator("#stop h1")).to_have_text("Drop off 4 passengers")
    assert site.booking("rider")["progress"] != "on_board"
    phone.context.set_offline(False)
    expect(phone.locator("#connection")).to_be_hidden()
    assert site.booking("rider")["progress"] == "on_board"


def test_a_driver_shares_a_position_and_reports_a_no_show(site, phone):
    with phone.expect_response("**/events/*"):
        phone.get_by_label("Share my position").check()
    van = site.get(f"/v1/days/{DATE}")["vans"][0]
    assert {name: van[name] for name in place(2)} == pytest.approx(place(2))
    drive_there(site, phone)
    with phone.expect_response(lambda answer: "no_show" in (answer.request.post_data or "")):
        phone.get_by_text("The rider is not here").tap()
    assert site.booking("rider")["progress"] == "no_show"
