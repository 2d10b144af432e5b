from collections import Counter
from itertools import pairwise, product

import pytest

from agents.algorithms import ALGORITHMS
from experiments.studies.catalogue import FULL, studies
from intercity_env.demand.forecast import kinds_of_day, orders_per_bin
from intercity_env.simulation.world import World

STUDIES = studies()


def scenarios(study):
    return [case.load() for case in STUDIES[study].cases.values()]


def test_the_protocol_is_the_papers():
    assert (FULL.training_days, FULL.test_days, FULL.matching) == (3000, 20, "online")


def test_each_learner_has_three_seeds_but_for_plain_on_xiamen():
    runs = [run for run in STUDIES["architectures"].runs if run.preset]
    seeds = Counter((run.case.name, run.preset, run.policy) for run in runs)
    assert len(seeds) == 3 * 2 * 4
    for (case, preset, _), count in seeds.items():
        assert count == (1 if (case, preset) == ("xiamen_friday", "plain") else 3)


def test_the_levels_change_what_they_say():
    def fares_and_km(study):
        return [
            ({line.fare for line in scenario.lines}, set(World(scenario).line_km))
            for scenario in scenarios(study)
        ]

    assert fares_and_km("fare") == [({fare}, {60}) for fare in (30, 45, 60, 75, 90)]
    assert fares_and_km("distance") == [({30}, {km}) for km in (60, 70, 80)]
    assert [scenario.vehicles for scenario in scenarios("supply")] == [133, 177, 221, 265, 309]
    orders = [orders_per_bin(scenario).sum() for scenario in scenarios("demand")]
    assert orders / orders[2] == pytest.approx([0.6, 0.8, 1, 1.2, 1.4])


def test_the_ladder_leads_from_paper_to_tuned_and_changes_each_setting_once():
    rungs = [run.settings() for run in STUDIES["ladder_friday"].runs if run.seed == 0]
    presets = ALGORITHMS["mfun"].presets
    assert (rungs[0], rungs[-1]) == (presets["paper"], presets["tuned"])
    steps = [set(above) - set(below) for below, above in pairwise(rungs)]
    assert all(steps) and steps[-2:] == [{("acting", "round")}, {("line_scorer", True)}]
    assert sum(map(len, steps)) == len(set(rungs[-1]) - set(rungs[0]))


def test_the_peak_differs_in_line_time_and_size():
    (scenario,) = scenarios("peak_goals")
    peaks = set()
    for orders in kinds_of_day(scenario):
        extra = orders - orders.min()
        line, first_bin = (places[0] for places in extra.nonzero())
        peaks.add((scenario.lines[line].name, 50 * first_bin, round(extra.sum())))
    assert peaks == set(product(("B->A", "C->A"), (200, 350, 500), (30, 60)))


def test_a_name_means_one_case_since_it_names_the_training_folder():
    cases = {case for study in STUDIES.values() for case in study.cases.values()}
    assert len({case.name for case in cases}) == len(cases)


def test_the_help_lists_every_study(intercity):
    text = intercity("reproduce", "--help").out
    assert all(name in text for name in STUDIES)
