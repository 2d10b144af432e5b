import numpy as np
import pytest

from intercity_env.routing.weights import end_segment, even_wheel, reward, spin


def test_weights_move_halfway_to_the_mean_score_and_set_the_odds():
    wheel = even_wheel(3)
    reward(wheel, 0, 20.0)
    reward(wheel, 0, 2.0)
    reward(wheel, 2, 5.0)
    end_segment(wheel, 0.5)
    assert wheel.weight.tolist() == [6.0, 1.0, 3.0]
    rng = np.array([1], np.uint64)
    shares = np.bincount([spin(wheel, rng) for _ in range(5000)]) / 5000
    assert shares == pytest.approx([0.6, 0.1, 0.3], abs=0.02)
