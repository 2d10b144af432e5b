import numpy as np
import pytest

from experiments.evaluation.intervals import Estimate, estimate, estimate_over_seeds
from experiments.studies.claims import Finding, wobble


@pytest.mark.parametrize(
    ("difference", "options", "verdict"),
    [
        ((5, 4), {}, "holds"),
        ((-5, 4), {}, "does not hold"),
        ((5, 6), {}, "cannot tell"),
        ((0, 0), {}, "cannot tell"),
        ((5, None), {}, "cannot tell"),
        ((5, 4), {"claimed_sign": -1}, "does not hold"),
        ((-5, 4), {"claimed_sign": -1}, "holds"),
        ((5, 4), {"is_decisive": False}, "cannot tell"),
    ],
)
def test_the_interval_decides(difference, options, verdict):
    assert Finding("", "", Estimate(*difference), **options).verdict == verdict


def test_shares_are_shown_in_hundredths():
    assert Finding("", "", Estimate(0.168, 0.02), "points").measured == "+16.8 ± 2.0 points"


@pytest.mark.parametrize(("seed_sd", "day_sd"), [(5, 0), (0, 5), (1, 3), (0, 0)])
def test_the_interval_over_seeds_covers_the_truth_whichever_luck_is_larger(seed_sd, day_sd):
    rng = np.random.default_rng(0)
    covered = 0
    for _ in range(1000):
        luck = rng.normal(0, seed_sd, (3, 1)) + rng.normal(0, day_sd, 20)
        mean, half_width = estimate_over_seeds(luck + rng.normal(size=(3, 20)))
        covered += abs(mean) <= half_width
    assert covered >= 935


def test_one_seed_gives_the_interval_over_days():
    assert estimate_over_seeds(np.array([[1.0, 4, 2]])) == estimate([1, 4, 2])


def test_a_steady_climb_has_no_wobble():
    assert wobble(np.array([[0, 10, 20, 30, 40], [0, 12, 20, 32, 40]])).tolist() == [0, 2]
