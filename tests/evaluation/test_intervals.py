import pandas as pd

from experiments.evaluation.intervals import measured


def test_a_day_counts_in_a_mean_only_if_it_has_what_is_measured():
    days = pd.DataFrame(
        {"orders": [4, 2, 0], "served": [4, 0, 0], "fulfilment": [1, 0, 0], "on_time": [0.75, 0, 0]}
    )
    assert measured(days).mean()[["fulfilment", "on_time"]].tolist() == [0.5, 0.75]
