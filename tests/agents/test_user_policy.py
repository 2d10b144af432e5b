"""A user's policy can neither spoil anything nor learn the day's seed."""

import pickle
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from experiments import evaluate
from intercity_env import load_scenario
from intercity_env.seeds import day_seed, stream
from intercity_env.travel.on_roads import with_roads
from tests.road_tables import table_for

SHORT = load_scenario("two_city", {"day.horizons": 12})


def scribble(thing, seen):
    """Overwrite every array, list and dict that can be reached and written."""
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    if isinstance(thing, np.ndarray):
        with suppress(ValueError):
            thing[...] = 0
    elif isinstance(thing, tuple | list | dict):
        for part in list(thing.values() if isinstance(thing, dict) else thing):
            scribble(part, seen)
        if not isinstance(thing, tuple):
            thing.clear()
    elif type(thing).__module__.startswith("intercity_env"):
        for part in list(vars(thing).values()):
            scribble(part, seen)


@pytest.mark.parametrize("on_roads", [False, True])
def test_edits_reach_neither_the_day_nor_a_later_day_nor_another_policy(on_roads):
    scenario = with_roads(SHORT, table_for(SHORT)) if on_roads else SHORT
    mornings = []

    def vandal(view):
        if view.horizon == 0:
            mornings.append((view.world, view.world.fare.tolist(), hasattr(view.world, "mark")))
        scribble(view, {})
        view.world.mark = True
        return [1, 1]

    def by_fare(view):
        return view.world.fare // 30

    others = {"planner": "planner", "by_fare": by_fare}
    clean = evaluate(scenario, {"first": lambda view: [1, 1], **others}, days=3, workers=1)
    spoilt = evaluate(scenario, {"first": vandal, **others}, days=3, workers=1)
    pd.testing.assert_frame_equal(spoilt.days, clean.days, check_exact=True)
    assert mornings == [(mornings[0][0], [60, 60], False)] * 3


def test_global_generators_follow_the_day_and_are_put_back():
    def noisy(view):
        return [np.random.randint(3), random.randrange(3)]

    np.random.seed(1), random.seed(1)
    alone = evaluate(SHORT, [noisy], days=3, workers=1).days["profit"].tolist()
    assert np.random.random() == np.random.RandomState(1).random()
    assert random.random() == random.Random(1).random()
    assert evaluate(SHORT, [noisy, noisy], days=3, workers=1).days["profit"].tolist() == alone * 2


def test_the_generator_holds_no_trace_of_the_seed_and_yet_follows_it():
    class Keeper:
        def reset(self, world, rng):
            kept.append(pickle.loads(pickle.dumps(rng)))

        def act(self, view):
            return [0, 0]

    kept, seed = [], 1_234_567_890
    evaluate(SHORT, [Keeper, Keeper], days=2, seed=seed, workers=1)
    first, twin, second, _ = kept
    assert first.bit_generator.state == twin.bit_generator.state != second.bit_generator.state
    for index, rng in enumerate((first, second)):
        told = stream(day_seed("test", seed, index), "policy").bit_generator
        assert seed.to_bytes(4, "little") in pickle.dumps(told)
        assert seed.to_bytes(4, "little") not in pickle.dumps([rng, *rng.spawn(2)])
        # The increment is the same all along a stream, so it is not that stream moved on.
        assert rng.bit_generator.state["state"]["inc"] != told.state["state"]["inc"]
