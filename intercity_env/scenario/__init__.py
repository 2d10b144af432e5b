"""Scenarios: validated, frozen settings, and their TOML form."""

from intercity_env.scenario.loading import builtin_names, from_toml, load_scenario
from intercity_env.scenario.settings import Scenario
from intercity_env.scenario.writing import to_toml, write_scenario

__all__ = ["Scenario", "builtin_names", "from_toml", "load_scenario", "to_toml", "write_scenario"]
