"""Every release's days are played again, to the last digit. record.py records a release."""

from importlib.util import find_spec

import pytest

from tests.release import cases


@pytest.mark.parametrize("arguments", cases.DAYS)
def test_the_whole_day_log_is_the_same(release, arguments, tmp_path):
    if ("@" in arguments or "trained_" in arguments) and not find_spec("torch"):
        pytest.skip("needs the train extra")
    if arguments not in release["days"]:
        pytest.skip("this case is newer than the release")
    expected = release["days"][arguments]
    assert expected["served"] > 0
    found = cases.day_log(arguments, tmp_path / "log", cases.columns_of("day"))
    if "--orders" in arguments:
        # The last digit of a projected door depends on the processor, in the release itself too.
        expected = {
            key: pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
            for key, value in expected.items()
            if not key.startswith(("by_", "orders.csv", "stops.csv"))
        }
    assert {key: found[key] for key in expected} == expected, f"recorded with {release['versions']}"


def test_evaluate_plays_the_same_test_days(release):
    assert cases.daily_profits() == release["daily_profits"]


@pytest.mark.parametrize("kind", cases.ENVIRONMENTS)
def test_an_environment_returns_the_same(release, kind):
    assert cases.episodes(kind) == release["episodes"][kind]
