"""A dispatcher at the console, in headless Chromium."""

import re

import pytest

from intercity_env.scenario import load_scenario
from intercity_env.travel.on_roads import with_roads
from tests.road_tables import table_for
from tests.service.serving import DATE, TOKEN, minute_of, place, towns

expect = pytest.importorskip("playwright.sync_api", reason="needs the dev extra").expect
expect.set_options(timeout=30_000)

MARKUP = '<img src=x onerror="document.title=1"><b>gate & 门</b>'


@pytest.fixture
def console(visit):
    page = visit("/", TOKEN, viewport={"width": 1280, "height": 720})
    expect(page.locator("#clock")).to_have_text("06:00")
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def click_door(page, city, share_east):
    """Zooms to the city, and clicks so far from its centre to its edge."""
    page.locator("#views button", has=page.get_by_text(city, exact=True)).click()
    box = page.locator(f'[data-city="{city}"] ellipse').bounding_box()
    page.mouse.click(box["x"] + box["width"] * (1 + share_east) / 2, box["y"] + box["height"] / 2)


def type_ride(page, time):
    for name, text in {"pickup": "A", "dropoff": "B", "earliest": f"{DATE}T{time}"}.items():
        page.fill(f"[name={name}]", text)


def bookings(site):
    return site.get(f"/v1/days/{DATE}/bookings")["bookings"]


def test_a_dispatcher_books_by_clicking_the_map_and_cancels(site, console):
    click_door(console, "A", 0.5)
    click_door(console, "B", -0.5)
    console.fill("[name=passengers]", "3")
    press(console, "Book")
    expect(console.locator("#answer")).to_contain_text("A → B. Pickup Fri 5 Mar, 06:30\u201307:15")

    [booking] = bookings(site)
    expect(console.locator("#answer")).to_contain_text(f"Confirmed: {booking['id']}")
    radius = towns().cities[0].radius_km
    assert booking["pickup"] == pytest.approx(place(radius / 2), abs=0.002)
    assert booking["dropoff"] == pytest.approx(place(60 - radius / 2), abs=0.002)
    assert (booking["passengers"], minute_of(booking["pickup_earliest"])) == (3, 30)
    expect(console.locator(".trip:not(.empty)")).to_have_text("3 → B")

    press(console, "Cancel booking")
    expect(console.locator("#bookings .badge")).to_have_text("cancelled")
    assert site.booking(booking["id"])["status"] == "cancelled"
    expect(console.locator(".trip:not(.empty)")).to_have_count(0)


def test_a_refusal_offers_the_nearest_times_and_one_click_books_one(site, console):
    type_ride(console, "16:20")
    press(console, "Book")
    expect(console.locator("#answer")).to_contain_text("the hours are 06:00 to 16:00")
    offer = console.locator("#answer button").first
    opens = re.search(r"\d\d:\d\d", offer.inner_text())[0]
    offer.click()
    expect(console.locator("#answer")).to_contain_text("Confirmed")
    [booking] = bookings(site)
    assert (booking["status"], booking["pickup_earliest"][11:16]) == ("confirmed", opens)


def test_a_van_taken_out_shows_where_its_riders_went(site, console):
    site.book("rider", 120, passengers=4)
    site.clock(0, "all")
    van = site.booking("rider")["van"]
    console.locator(f'.row[data-van="{van}"]').click()
    press(console, "Take out")
    expect(console.locator("#moved")).to_contain_text("rider moved to van")
    other = site.booking("rider")["van"]
    assert other not in (van, None)
    expect(console.locator("#moved")).to_have_text(f"rider moved to van {other}")
    expect(console.locator(f'.row[data-van="{other}"]')).to_contain_text("4 → B")
    expect(console.locator(f'.row[data-van="{van}"]')).to_contain_text("out of service")
    site.clock(1)
    press(console, "Bring back")
    expect(console.locator("#details .badge")).to_have_text("standing")


def test_it_shows_by_itself_a_new_booking_and_then_a_silent_van(site, console):
    site.book("rider", 10, 20, passengers=4, note=MARKUP)
    console.locator("#bookings button", has_text="rider").click()
    expect(console.locator("#details .note")).to_have_text(MARKUP)
    expect(console.locator("#details img, #details .note *")).to_have_count(0)
    site.clock(45)
    expect(console.locator("#risks button")).to_contain_text(["Silent van"])


def test_a_lost_connection_is_said_and_a_booking_sent_again_is_made_once(site, console):
    type_ride(console, "08:00")
    console.route("**/v1/bookings/*", lambda route: (route.fetch(), route.abort()), times=1)
    press(console, "Book")
    expect(console.locator("#answer")).to_contain_text("Not confirmed")
    site.fall_silent()
    expect(console.locator("#connection")).to_contain_text("Connection lost. This is how things")
    site.listen()
    expect(console.locator("#connection")).to_be_hidden()
    press(console, "Send it again")
    expect(console.locator("#answer")).to_contain_text("Confirmed")
    assert len(bookings(site)) == 1


def test_a_wrong_token_is_asked_for_again_and_the_right_one_outlives_a_reload(visit):
    page = visit("/", "not-the-token")
    expect(page.locator("#sign-in")).to_contain_text("wrong or revoked")
    assert "token" not in page.url
    page.fill("#sign-in input", TOKEN)
    press(page, "Sign in")
    expect(page.locator("#clock")).to_have_text("06:00")
    page.reload()
    expect(page.locator("#clock")).to_have_text("06:00")


def test_a_drivers_link_opens_that_vans_page_until_it_is_revoked(console, visit):
    console.locator('.row[data-van="1"]').click()
    console.get_by_role("button", name="Driver").click()
    phone = visit("/driver", console.input_value("#driver-link").split("/driver#token=")[1])
    expect(phone.locator("#name")).to_have_text("Van 1")
    press(console, "Revoke 1 link")
    expect(phone.locator("#sign-in")).to_be_visible()


@pytest.mark.parametrize("site", [with_roads(towns(), table_for(towns()))], indirect=True, ids=[""])
def test_a_scenario_on_roads_shows_its_streets_where_its_cities_are(console):
    expect(console.locator("#streets")).to_have_attribute("d", re.compile("^M"))
    expect(console.locator("#credit")).to_contain_text("OpenStreetMap")
    streets, cities = (console.locator(name).bounding_box() for name in ("#streets", "#cities"))
    assert streets["x"] == pytest.approx(cities["x"], abs=cities["width"] / 6)
    assert streets["width"] == pytest.approx(cities["width"], rel=1 / 3)


ON_EARTH = {"latitude": 24.49, "longitude": 118.13, "timezone": "Asia/Shanghai"}
FRIDAY = load_scenario("xiamen_friday", {"map": ON_EARTH, "demand.scale": 0.05})


@pytest.mark.parametrize("site", [FRIDAY], indirect=True, ids=["friday"])
def test_215_vans_fit_a_laptop_and_any_one_is_found(console):
    console.select_option("#span", "day")
    expect(console.locator(".row")).to_have_count(215)
    size = console.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
    assert size == [1280, 720]
    assert console.locator(".row").first.bounding_box()["height"] >= 18
    console.fill("#van-number", "214")
    console.locator(".row").click()
    expect(console.locator("#details h2")).to_contain_text("Van 214")
