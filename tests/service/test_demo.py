"""Simulated riders and drivers, who play through the routes."""

import datetime as dt
import io
import json
import re
import time
import zipfile
from contextlib import closing

import httpx
import pandas as pd
import pytest

from experiments import simulate
from experiments.audit import audit_day
from experiments.benchmarks.serving.head_start import store_day_until
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.service.demo.client import Client
from intercity_env.service.demo.day import PlayedDay
from intercity_env.service.demo.show import check_folder
from tests.service.serving import DATE, TOKEN, bearer, running
from tests.service.sites import Site

SHORT = {"day.start_hour": 6, "day.horizons": 8, "demand.scale": 0.7}
TROUBLES = {
    "travel.delay_sd": 0.25,
    "demand.cancel_share": 0.15,
    "demand.no_show_share": 0.15,
    "fleet.breakdown_share": 0.2,
}


@pytest.mark.parametrize("troubles", [{}, TROUBLES], ids=["calm, taken over", "troubled"])
def test_a_played_day_has_the_simulators_riders_and_passes_the_audit(tmp_path, troubles):
    scenario, date = load_scenario("xiamen_live", SHORT | troubles), dt.date.fromisoformat(DATE)
    if not troubles:  # as in the benchmark
        store_day_until(scenario, tmp_path / "state", date, 100)
    with closing(Site(tmp_path / "state", scenario)) as site:
        with closing(Client(site.url, TOKEN)) as client:
            day = PlayedDay(client, site.service.world, date)
            while day.play_minute():
                pass
        archive = site.client.get(f"/v1/days/{DATE}/log").content
    zipfile.ZipFile(io.BytesIO(archive)).extractall(log := tmp_path / "log")
    assert audit_day(log) == []

    orders = pd.read_csv(log / "orders.csv")
    simulated = simulate(scenario, "insertion", seed=date.toordinal()).orders
    same = ["passengers", "pickup_x", "dropoff_y", "pickup_latest", "dropoff_latest"]
    assert orders[same].to_numpy() == pytest.approx(simulated[same].to_numpy(float), abs=1e-3)
    assert (orders["status"] == "served").mean() > 0.4
    assert ({"cancelled", "no_show"} <= set(orders["status"])) == bool(troubles)
    if not troubles:
        assert json.loads((log / "summary.json").read_text())["late_minutes"] < 1e-3


def test_the_command_prints_a_link_to_a_day_that_plays_itself(tmp_path):
    with running("xiamen_live", tmp_path / "state", "--demo", token="") as server:
        token = re.search(r"/#token=(\S+)", server.output.read_text())[1]
        with httpx.Client(base_url=server.url, headers=bearer(token), trust_env=False) as client:
            assert client.get("/v1/network").json()["is_demo"]
            date, deadline = client.get("/v1/clock").json()["date"], time.monotonic() + 120
            while not client.get(f"/v1/days/{date}").json()["totals"]["served"]:
                assert time.monotonic() < deadline, server.output.read_text()
                time.sleep(0.2)
    with pytest.raises(InputError, match="holds a demo"):
        check_folder(tmp_path / "state", is_demo=False)
    check_folder(tmp_path / "state", is_demo=True)


def test_a_demo_leaves_a_real_folder_alone(office, intercity):
    office.book("real")
    office.close()
    before = office.service.store.path.read_bytes()
    result = intercity("serve", "xiamen_live", "--state", office.folder, "--demo")
    assert result.status == 2 and "holds a real service" in " ".join(result.err.split())
    assert office.service.store.path.read_bytes() == before


def test_only_a_demo_goes_without_a_folder(intercity):
    result = intercity("serve", "xiamen_live")
    assert result.status == 2 and "--state" in result.err
