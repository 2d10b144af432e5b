import numpy as np
import pytest

from intercity_env import highs

# Maximise 3x + 2y with x + y <= 4 and x + 3y <= 6, x <= 3: the optimum is (3, 1).
PROGRAMME = highs.LinearProgramme(
    cost=np.array([-3.0, -2.0]),
    upper=np.array([3.0, np.inf]),
    row_lower=np.full(2, -np.inf),
    row_upper=np.array([4.0, 6.0]),
    start=np.array([0, 2, 4], np.int32),
    row=np.array([0, 1, 0, 1], np.int32),
    value=np.array([1.0, 1.0, 1.0, 3.0]),
)


def test_a_stalled_solve_is_tried_again_with_the_default_settings(monkeypatch):
    stalling = highs.quiet_solver(highs._SMALL | {"simplex_iteration_limit": 0})
    monkeypatch.setattr(highs._per_thread, "highs", stalling, raising=False)
    assert highs.minimise(PROGRAMME).values == pytest.approx([3, 1])
    assert "limit" in stalling.modelStatusToString(stalling.getModelStatus())


def test_a_programme_without_a_solution_raises():
    with pytest.raises(RuntimeError, match="Infeasible"):
        highs.minimise(PROGRAMME._replace(row_upper=np.array([-1.0, 6.0])))
