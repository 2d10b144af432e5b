"""A scenario whose best policy is known, and short runs on it."""

from experiments.interface.training import default_config
from intercity_env.scenario import Scenario

# Each vehicle can make one trip. Only Hub->Busy has orders, always enough to fill both of Hub's
# vehicles, so the best policy sends them there and keeps Quiet's at home.
BEST_DEPARTURES = [2, 0, 0]
_LAST_HORIZON = [{"start": 80, "vehicles": 2}]
TINY = Scenario.model_validate(
    {
        "name": "tiny",
        "day": {"horizons": 5, "matching_minutes": 10},
        "fleet": {"limit_shifts": False, "seats": 1},
        "money": {"penalty_rate": 0},
        "demand": {"party_weights": [1]},
        "router": {"preset": "paper"},
        "cities": [
            {"name": "Hub", "x": 0, "y": 0, "radius_km": 1, "shifts": [{"vehicles": 2}]},
            {"name": "Busy", "x": 100, "y": 0, "radius_km": 1},
            {"name": "Quiet", "x": 0, "y": 100, "radius_km": 1, "shifts": _LAST_HORIZON},
        ],
        "lines": [
            {"origin": "Hub", "destination": "Busy", "fare": 200, "orders_per_hour": 12},
            {"origin": "Hub", "destination": "Quiet", "fare": 200, "orders_per_hour": 0},
            {"origin": "Quiet", "destination": "Hub", "fare": 200, "orders_per_hour": 0},
        ],
    }
)


def tiny_config(algorithm="mfun", preset="tuned", **settings):
    config = default_config(algorithm).preset(preset).environment(env_config={"scenario": TINY})
    return config.training(**settings)


def contents(folder):
    """The files that must be the same for the same run."""
    names = ("state.safetensors", "policy.safetensors", "policy.json", "curve.csv")
    return {name: (folder / name).read_bytes() for name in names}
