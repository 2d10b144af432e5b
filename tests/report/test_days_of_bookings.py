"""The page of the troubled day that was worked out on paper."""

import html
import json
import re

import pytest

from experiments.report import report_html
from intercity_env.daylog.folder import write_day_log
from tests.pages import words
from tests.troubled_day import troubled_day


@pytest.fixture
def day(tmp_path):
    write_day_log(tmp_path, troubled_day(), {"policy": "mine"})
    return tmp_path


def test_it_shows_the_troubles_the_shifts_and_the_refusals(day):
    text = words(day)
    assert "Profit -144 180 in fares, less 60 for driving, 100 for shifts and 164 in" in text
    assert "On time 50.0% of the pickups; 22 passenger-minutes late" in text
    assert all(f"{name} 1 " in text for name in ("Refused", "Abandoned", "Cancelled", "No-shows"))
    assert "Cancellations 10 % of riders (assumed)" in text
    row = re.search('<table class="heat">.*?A-&gt;B</th>(.*?)</tr>', report_html(day), re.DOTALL)
    assert re.findall(">([^<]*)</td>", row[1]) == ["", "", "1", "", "1"]


def test_each_vehicle_has_a_lane_with_its_trips(day):
    spans = re.findall(r'<i class="(\w+)" style="left: ([\d.]+)%.*?title="(.*?)"', report_html(day))
    assert [(colour, float(left), html.unescape(hint)) for colour, left, hint in spans[:4]] == [
        ("duty", 0, "00:00 to 04:00: the shift of vehicle 0"),
        ("waiting", 4.17, "00:10 to 01:20: A->B, 3 passengers, a pickup 7 minutes late"),
        ("duty", 0, "00:00 to 04:00: the shift of vehicle 1"),
        ("lost", 16.67, "00:40 to 04:00: out of service"),
    ]


def test_on_the_map_nobody_boards_at_a_no_show_and_only_lost_orders_are_lost(day):
    data = json.loads(re.search('type="application/json">(.*?)</script>', report_html(day))[1])
    assert [place[4] for place in data["vehicles"][0]["places"]] == [-1, 0, 0, 0, 2, 2, 3, 1, 0, -1]
    assert [(closed, lost) for _, closed, _, _, lost in data["orders"]] == [
        *((25, 0), (21, 0), (32, 0)),
        *((90, 1), (14, 1)),
    ]


def test_a_live_day_is_not_called_a_replay(tmp_path):
    write_day_log(tmp_path, troubled_day(), {"live": True, "date": "2026-05-01"})
    assert "2026-05-01, as the service ran it" in words(tmp_path)
