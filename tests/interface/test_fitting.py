import datetime

import pandas as pd
import pytest

from experiments.interface.fitting import fit
from intercity_env.errors import InputError
from intercity_env.trips.replay import load_trip_days
from tests.trips.files import CITIES, TRIPS, write

FRAME = pd.DataFrame(TRIPS[1:], columns=TRIPS[0])
CITY_FRAME = pd.DataFrame(CITIES[1:], columns=CITIES[0])


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype(str),
        FRAME.astype("category"),
        FRAME.convert_dtypes(),
        FRAME.set_index("pickup_time"),
        FRAME.assign(pickup_time=FRAME.pickup_time.dt.tz_localize("+08:00")),
        FRAME.assign(passengers=[1, "2", 3.0, "1 "], note=[{}, [], None, 0]),
    ],
    ids=["typed", "text", "categories", "nullable", "index", "zoned", "mixed"],
)
def test_a_frame_gives_the_scenario_of_its_file(tmp_path, frame):
    before = frame.copy()
    scenario = fit(frame, CITY_FRAME)
    assert scenario == fit(write(tmp_path, TRIPS), write(tmp_path, CITIES, "cities.csv"))
    assert load_trip_days(frame, scenario).orders(0, seed=0).passengers.sum() == 3
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("date", ["2022-06-13", datetime.date(2022, 6, 13), FRAME.pickup_time[0]])
def test_keywords(date, capsys):
    scenario = fit(FRAME, CITY_FRAME, to_date=date, hours="6-20", changes={"lines.*.fare": 12})
    assert (scenario.day.start_hour, scenario.lines[0].fare, len(scenario.cities)) == (6, 12, 2)
    out, err = capsys.readouterr()
    assert not out and "the table of trips: 4 rows, 2 used" in err


def test_mistakes_are_named():
    with pytest.raises(InputError, match="did you mean 'to_date'"):
        fit(FRAME, CITY_FRAME, todate="2022-06-13")
    with pytest.raises(InputError, match="DataFrame is needed, not a list"):
        fit(TRIPS)
    with pytest.raises(InputError, match=r"the table of cities: .*no rows"):
        fit(FRAME, CITY_FRAME[:0])
